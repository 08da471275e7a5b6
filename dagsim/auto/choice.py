"""The steps that adjust a table, in their order. None changes a table that does not need it."""

from collections.abc import Callable

from numpy.linalg import LinAlgError

from dagsim.auto.fit import Fit
from dagsim.auto.linear.missing_cells import imputed_by_graph
from dagsim.auto.linear.noise import directed_by_noise
from dagsim.auto.linear.nonlinearity import NO_NONLINEARITY, nonlinearity_of
from dagsim.auto.linear.reduction import statistic_of
from dagsim.auto.posterior.mode import best_graph
from dagsim.auto.search.settings import Settings
from dagsim.auto.steps.additive_model import MOST_COLUMNS, is_beyond_lines, widened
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
MODEL_STEPS: dict[str, Callable[[Fit], Fit]] = {
    "noisy-rows": discount_noisy_rows,
    "hidden-causes": allow_for_hidden_causes,
    "measurement-error": allow_for_measurement_error,
    "shifts": direct_by_shifts,
}
STEPS = (*ROW_STEPS, "ordered-answers", *MODEL_STEPS)


def adjusted_fit(given: Table, samples: Samples, settings: Settings) -> Fit:
    """`samples` are those of the `given` table."""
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
    fit = imputed_by_graph(Fit(given, table, statistic, graph, settings, (*findings, *found)))
    plain = _tried("ordered-answers", read_ordered_answers, fit)
    shaped = plain if settings.linear else directed_by_noise(plain)
    nonlinearity = (
        nonlinearity_of(shaped)
        if settings.allows_curves and samples.n <= MOST_COLUMNS
        else NO_NONLINEARITY
    )
    fit = plain
    if not is_beyond_lines(plain, nonlinearity):
        for name, model_step in MODEL_STEPS.items():
            fit = _tried(name, model_step, fit) if settings.runs(name) else fit
    if fit is not plain and not settings.linear:
        fit = directed_by_noise(fit)
    return widened(shaped if fit is plain else fit, shaped, nonlinearity)


def _tried(name: str, step: Callable[[Fit], Fit], fit: Fit) -> Fit:
    try:
        return step(fit)
    except LinAlgError:
        return fit.with_findings(failure_of(name))


def failure_of(name: str) -> Finding:
    """A step or a check met a matrix that has no inverse."""
    return Finding("numerical-failure", (), {"step": name}, "warning")


def checked_steps(names: object) -> list[str]:
    """The option `skip`, as one name or several."""
    given = list(names) if isinstance(names, list | tuple | set) else [names]
    for name in given:
        if name not in STEPS:
            raise InputError(unknown("step", name, STEPS))
    return [step for step in STEPS if step in given]
