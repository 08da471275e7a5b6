"""Common causes that were not measured, and that each reach several columns."""

from dataclasses import replace

from dagsim.adjust.cause_search import CauseSearch
from dagsim.adjust.fit import Fit
from dagsim.findings import Finding
from dagsim.scores.misfit import misfit_of
from dagsim.search.variance_prior import best_prior


def allow_for_hidden_causes(fit: Fit) -> Fit:
    samples, settings, count = fit.statistic.samples, fit.settings, fit.settings.hidden_count
    is_suspect = count or misfit_of(samples, fit.graph).is_suspect
    # A hidden cause would have made the residual variances unequal.
    if not is_suspect and best_prior(samples, fit.mse).is_firmer(samples.dof):
        return fit
    search = CauseSearch(settings.search(samples), samples, fit.graph)
    if not (count or search.is_promising()):
        return fit
    best, considered = search.best(settings.rng.spawn(1)[0], count), replace(fit, plain=fit)
    if not best.causes:
        if not (suspects := fit.table.named(search.rival(best))):
            return fit
        return considered.with_findings(Finding("possible-hidden-cause", suspects, {}, "warning"))
    reached = search.reached(best.causes)
    columns = fit.table.named(sorted({j for own in reached for j in own}))
    figures = {"causes": len(reached), "gain": float(search.plain.cost - best.cost)}
    fit = considered.searched(search.given(best.causes), search.graph(best))
    return replace(fit, hidden_causes=reached).with_findings(
        Finding("hidden-causes", columns, figures)
    )
