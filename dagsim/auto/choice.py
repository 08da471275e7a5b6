"""From a table to candidate fits, and one choice. No step changes a table that is clean."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.linalg import LinAlgError

from dagsim.auto.bans import lifted, plain_links, strained_bans
from dagsim.auto.fit import Fit
from dagsim.auto.linear.fit import LinearFit
from dagsim.auto.linear.missing_cells import imputed_by_graph
from dagsim.auto.linear.reduction import statistic_of
from dagsim.auto.nonlinearity import NO_NONLINEARITY, Nonlinearity, nonlinearity_of
from dagsim.auto.posterior.mode import best_graph
from dagsim.auto.search.settings import Settings
from dagsim.auto.steps.additive_model import (
    MOST_COLUMNS,
    MOST_ROWS,
    additive_fit,
    is_possible,
    needs_levels,
)
from dagsim.auto.steps.hidden_causes import allow_for_hidden_causes
from dagsim.auto.steps.logarithms import take_logarithms
from dagsim.auto.steps.measurement_error import allow_for_measurement_error
from dagsim.auto.steps.noisy_rows import discount_noisy_rows
from dagsim.auto.steps.ordered_answers import read_ordered_answers
from dagsim.auto.steps.outliers import empty_outliers
from dagsim.auto.steps.shared_cause import shared_cause
from dagsim.auto.steps.shifts import direct_by_shifts
from dagsim.auto.steps.unrelated import seem_unrelated, show_in
from dagsim.core.errors import InputError, unknown
from dagsim.core.findings import Finding
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.subsets import rows_by_group
from dagsim.core.tables.table import Table

ROW_STEPS: dict[str, Callable[[Table, Settings], tuple[Table, list[Finding]]]] = {
    "logarithms": take_logarithms,
    "outliers": empty_outliers,
}
# These mend the linear model. The additive one competes with what they make of it.
MODEL_STEPS: dict[str, Callable[[LinearFit], LinearFit]] = {
    "noisy-rows": discount_noisy_rows,
    "hidden-causes": allow_for_hidden_causes,
    "measurement-error": allow_for_measurement_error,
    "shifts": direct_by_shifts,
}
STEPS = ("unrelated", *ROW_STEPS, "ordered-answers", *MODEL_STEPS, "trends", "differences")
UNMEASURED = ("hidden-causes", "measurement-error")
# The mean share of the residuals that curves explain. Unmarked batches gave up to 0.03, so under
# this a hidden cause gets its chance first.
_DECISIVE = 0.05


class Lines(NamedTuple):
    """The candidates under the linear model."""

    shaped: LinearFit  # before anything unmeasured was considered
    curves: Nonlinearity  # that it leaves
    mended: LinearFit


def adjusted_fit(given: Table, samples: Samples, settings: Settings) -> Fit:
    """`samples` are those of the `given` table. The fit may be of fewer columns than that has."""
    fit = _chosen_fit(given, samples, settings)
    if not (settings.constraints and (strained := strained_bans(fit.plain or fit, given.names))):
        return fit
    # Something unmeasured may explain such a pair. Only a fit without its ban can tell.
    known = lifted(settings.constraints, strained)
    free = _chosen_fit(given, samples, replace(settings, constraints=known))
    links = plain_links(free)
    if not (pairs := [own for x in strained if frozenset(own := given.named(x)) in links]):
        return fit
    if fit.found(*UNMEASURED) and not free.found(*UNMEASURED):
        fit = _chosen_fit(given, samples, replace(settings, skip=(*settings.skip, *UNMEASURED)))
    columns = tuple(dict.fromkeys(name for pair in pairs for name in pair))
    return fit.with_findings(Finding("contradicted-bans", columns, {"pairs": pairs}, "warning"))


def _chosen_fit(given: Table, samples: Samples, settings: Settings) -> Fit:
    return _without_unrelated(given, samples, settings) or _best_fit(given, samples, settings)


def _best_fit(given: Table, samples: Samples, settings: Settings) -> Fit:
    lines = linear_candidates(given, samples, settings)
    additive = additive_fit(lines.shaped, lines.mended.findings) if _may_lose(lines) else None
    return additive or lines.mended


def _without_unrelated(given: Table, samples: Samples, settings: Settings) -> Fit | None:
    """None unless some categories are unrelated, and the rest is then linear."""
    if not (settings.runs("unrelated") and is_possible(given)):
        return None
    if not given.is_of_kind(Kind.CATEGORY).any() or given.is_of_kind(Kind.CATEGORY).all():
        return None
    is_apart = seem_unrelated(given.part(rows_by_group(given.groups, MOST_ROWS)))
    if known := settings.constraints:
        is_apart &= ~(known.required | known.required.T).any(axis=0)
    apart, kept = np.flatnonzero(is_apart).tolist(), np.flatnonzero(~is_apart).tolist()
    if not apart or len(kept) < 2 or given.is_unordered[kept].any():
        return None
    rest = given.only(kept)
    if rest.has_two_values.any() and not given.is_unordered.any():
        return None  # those would choose the same model
    own = Samples(rest.cells, center=samples.dof < samples.m)
    fit = _best_fit(rest, own, replace(settings, constraints=known and known.only(kept)))
    if "levels" in fit.parts or show_in(fit, given, apart):
        return None
    return fit.with_findings(Finding("unrelated", given.named(apart)))


def linear_candidates(given: Table, samples: Samples, settings: Settings) -> Lines:
    plain = _plain_fit(given, samples, settings)
    shaped, curves = _shaped(plain), NO_NONLINEARITY
    if settings.allows_curves and samples.n <= MOST_COLUMNS:
        curves = nonlinearity_of(shaped)
    mended = plain if _is_beyond_lines(plain.table, curves) else _mended(plain)
    return Lines(shaped, curves, shaped if mended is plain else _shaped(mended))


def _plain_fit(given: Table, samples: Samples, settings: Settings) -> LinearFit:
    """Straight lines, after the steps on rows."""
    table, findings = given, []
    for name, row_step in ROW_STEPS.items():
        if given.has_rows and settings.runs(name):
            try:
                table, found = row_step(table, settings)
            except LinAlgError:
                found = [failure_of(name)]
            findings += found
    statistic, found = statistic_of(table, given, samples, settings.progress)
    graph = best_graph(statistic.samples, settings)
    fit = LinearFit(given, table, statistic, graph, settings, (*findings, *found))
    return _tried("ordered-answers", read_ordered_answers, imputed_by_graph(fit))


def _shaped(fit: LinearFit) -> LinearFit:
    return fit if fit.settings.linear else fit.directed_by_noise()


def _mended(fit: LinearFit) -> LinearFit:
    for name, step in MODEL_STEPS.items():
        if fit.settings.runs(name):
            fit = _tried(name, step, fit)
    return fit


def _is_beyond_lines(table: Table, curves: Nonlinearity) -> bool:
    """Whether no step on the linear model could mend it."""
    return is_possible(table) and bool(curves.shares.mean() > _DECISIVE or table.is_unordered.any())


def _may_lose(lines: Lines) -> bool:
    """To the additive model, which is searched only then."""
    table = lines.shaped.table
    gains = [rival.figures["gain"] for rival in lines.mended.found(*UNMEASURED)]
    if not is_possible(table) or max(gains, default=0) > lines.curves.evidence:
        return False
    # A curve the wrong way round may show only as uneven noise. And logarithms that leave the noise
    # far from normal may have been the wrong remedy.
    shapes = lines.mended.found("noise-shape")
    is_odd = any(table.logarithms or shape.figures["is_uneven"] for shape in shapes)
    is_curved = lines.shaped.settings.allows_curves and bool(lines.curves or is_odd)
    if needs_levels(lines.shaped) or not is_curved:
        return needs_levels(lines.shaped)
    rival = shared_cause(lines.shaped) if lines.shaped.settings.lags else None
    return not rival or rival.figures["gain"] <= lines.curves.evidence


def _tried(name: str, step: Callable[[LinearFit], LinearFit], fit: LinearFit) -> LinearFit:
    try:
        return step(fit)
    except LinAlgError:
        return fit.with_findings(failure_of(name))


def failure_of(name: str) -> Finding:
    """A step or a check met a matrix that has no inverse."""
    return Finding("numerical-failure", (), {"step": name}, "warning", ())


def checked_steps(names: object) -> list[str]:
    """The option `skip`, as one name or several."""
    given = list(names) if isinstance(names, list | tuple | set) else [names]
    for name in given:
        if name not in STEPS:
            raise InputError(unknown("step", name, STEPS))
    return [step for step in STEPS if step in given]
