"""From a table to candidate fits, and one choice. No step changes a table that is clean."""

from collections.abc import Callable

from numpy.linalg import LinAlgError

from dagsim.auto.fit import Fit
from dagsim.auto.linear.fit import LinearFit
from dagsim.auto.linear.missing_cells import imputed_by_graph
from dagsim.auto.linear.reduction import statistic_of
from dagsim.auto.nonlinearity import NO_NONLINEARITY, Nonlinearity, nonlinearity_of
from dagsim.auto.posterior.mode import best_graph
from dagsim.auto.search.settings import Settings
from dagsim.auto.steps.additive_model import MOST_COLUMNS, additive_fit, is_possible, needs_levels
from dagsim.auto.steps.hidden_causes import allow_for_hidden_causes
from dagsim.auto.steps.logarithms import take_logarithms
from dagsim.auto.steps.measurement_error import allow_for_measurement_error
from dagsim.auto.steps.noisy_rows import discount_noisy_rows
from dagsim.auto.steps.ordered_answers import read_ordered_answers
from dagsim.auto.steps.outliers import empty_outliers
from dagsim.auto.steps.shifts import direct_by_shifts
from dagsim.core.errors import InputError, unknown
from dagsim.core.findings import Finding
from dagsim.core.regression.factor import Samples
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
STEPS = (*ROW_STEPS, "ordered-answers", *MODEL_STEPS)
# The mean share of the residuals that curves explain. Unmarked batches gave up to 0.03, so under
# this a hidden cause gets its chance first.
_DECISIVE = 0.05


def adjusted_fit(given: Table, samples: Samples, settings: Settings) -> Fit:
    """`samples` are those of the `given` table."""
    plain = _plain_fit(given, samples, settings)
    shaped = _shaped(plain)
    curves = NO_NONLINEARITY
    if settings.allows_curves and samples.n <= MOST_COLUMNS:
        curves = nonlinearity_of(shaped)

    # The candidates. Each is made only where it has a chance.
    mended = plain if _is_beyond_lines(plain.table, curves) else _mended(plain)
    linear = shaped if mended is plain else _shaped(mended)
    additive = additive_fit(shaped, linear.findings) if _may_lose(linear, shaped, curves) else None
    return additive or linear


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


def _may_lose(linear: LinearFit, shaped: LinearFit, curves: Nonlinearity) -> bool:
    """To the additive model. `shaped` is the fit before anything unmeasured was considered."""
    if not is_possible(shaped.table) or _unmeasured(linear, curves):
        return False
    # A curve the wrong way round may show only as uneven noise. And logarithms that leave the noise
    # far from normal may have been the wrong remedy.
    shapes = linear.found("noise-shape")
    is_odd = any(shaped.table.logarithms or shape.figures["is_uneven"] for shape in shapes)
    return needs_levels(shaped) or (linear.settings.allows_curves and bool(curves or is_odd))


def _unmeasured(linear: LinearFit, curves: Nonlinearity) -> list[Finding]:
    """A hidden cause or measurement error, if it explains more than curves would."""
    found = linear.found("hidden-causes", "measurement-error")
    return [finding for finding in found if finding.figures["gain"] > curves.evidence]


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
