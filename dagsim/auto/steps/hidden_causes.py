"""Common causes that were not measured, and that each reach several columns.

A dense graph with weights of one sign has nearly the covariance of such a cause. So one is allowed
for only where the table can tell the two apart. Elsewhere it is named as a possibility.
"""

from dataclasses import replace

import numpy as np

from dagsim.auto.linear.fit import LinearFit
from dagsim.auto.scores.misfit import chi_square_z
from dagsim.auto.search.variance_prior import likeliest
from dagsim.auto.steps.cause_search import FEW_NODES, CauseSearch, outside_cliques
from dagsim.auto.steps.noisy_rows import inflation
from dagsim.core.array_types import Flags
from dagsim.core.findings import Finding
from dagsim.core.regression.least_squares import edge_array

_FEWEST_NODES = 13  # on fewer, dense graphs passed every other rule in half the simulations
_NEARLY_ALL = 0.75  # of the columns; a cause that spares fewer needs more than `FEW_NODES`
# Among the columns that it reaches, a true cause leaves about the dependence that chance would: up
# to 1.2 times that in simulations. One that stood in for a dense graph left 1.4 times or more.
_CHANCE_Z, _CHANCE_RATIO = 1.0, 1.3
_MANY_NODES = 50  # on more, even a first look for a cause takes long
_ROWS_A_NODE = 3  # with fewer, a cause can leave neither cliques nor a clear misfit
_CLIQUE_SHARE = 0.04  # edges in cliques for each node; fewer cannot pay a cause's penalty


def allow_for_hidden_causes(fit: LinearFit) -> LinearFit:
    samples, settings, count = fit.statistic.samples, fit.settings, fit.settings.hidden_count
    if not count and _is_beyond_suspicion(fit):
        return fit
    search = CauseSearch(settings.search(samples), samples, fit.graph)
    if not (count or search.is_promising()):
        return fit
    best, considered = search.best(settings.rng.spawn(1)[0], count), replace(fit, plain=fit)
    if not best.causes:
        return _as_possibility(considered, search.rival(best), 0.0)
    reached, gain = search.reached(best.causes), float(search.plain.cost - best.cost)
    columns = sorted({j for own in reached for j in own})
    if not count and (
        _has_equal_variances(fit) or not _are_columns_enough(samples.n, len(columns))
    ):
        return _as_possibility(considered, columns, gain)
    spared = _may_be_randomised(fit)
    found = considered.searched(search.given(best.causes, spared), search.graph(best))
    reached = [own for own in ([j for j in own if not spared[j]] for own in reached) if own]
    is_sparse = settings.d and settings.d < len(columns) - 1  # the user has ruled a dense graph out
    if not (reached and (count or is_sparse or _is_explained(found, columns))):
        return _as_possibility(considered, columns, gain)
    named = fit.table.named(j for j in columns if not spared[j])
    figures = {"causes": len(reached), "gain": gain}
    return replace(found, hidden_causes=reached).with_findings(
        Finding("hidden-causes", named, figures)
    )


def _has_equal_variances(fit: LinearFit) -> bool:
    """In a graph that fits. A cause would have made them unequal."""
    return not fit.misfit.is_suspect and likeliest(fit.priors).is_firmer(fit.statistic.samples.dof)


def _is_beyond_suspicion(fit: LinearFit) -> bool:
    """A cause leaves a misfit, or else cliques of edges that stand in for it."""
    n, edges = len(fit.graph.nodes), edge_array(fit.graph)
    if n <= _MANY_NODES or fit.misfit.is_suspect:
        return False
    has_rows = fit.statistic.samples.dof >= _ROWS_A_NODE * n
    in_cliques = len(edges) - len(outside_cliques(edges, n))
    return (has_rows and in_cliques < _CLIQUE_SHARE * n) or _has_equal_variances(fit)


def _as_possibility(fit: LinearFit, columns: list[int], gain: float) -> LinearFit:
    """`gain` is the cause's, in BIC."""
    spared = _may_be_randomised(fit)
    if not (named := fit.table.named(j for j in columns if not spared[j])):
        return fit
    finding = Finding("possible-hidden-cause", named, {"gain": gain}, "warning", ("shared-links",))
    return fit.with_findings(finding)


def _are_columns_enough(n: int, reached: int) -> bool:
    return n > FEW_NODES or (n >= _FEWEST_NODES and reached <= _NEARLY_ALL * n)


def _is_explained(fit: LinearFit, columns: list[int]) -> bool:
    samples, among = fit.statistic.samples, np.ix_(columns, columns)
    correlations = fit.misfit.correlations[among]
    pairs = len(columns) * (len(columns) - 1) // 2 - int(fit.graph.to_matrix()[among].sum())
    total = samples.dof * float(np.square(correlations).sum()) / 2
    total /= max(inflation(fit, columns), 1)
    return total < _CHANCE_RATIO * pairs or chi_square_z(total, pairs) < _CHANCE_Z


def _may_be_randomised(fit: LinearFit) -> Flags:
    """Columns of two values, and those that knowledge puts before all that they are linked to."""
    flags = fit.table.has_two_values
    if known := fit.settings.constraints:
        has = fit.graph.to_matrix() == 1
        links = has | has.T
        flags |= links.any(axis=1) & ~(links & known.allowed.T).any(axis=1)
    return flags
