"""What an effect would be under one of auto's adjustments. The estimate itself makes none."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dagsim.analysis.effects.adjusted import Adjusted
from dagsim.analysis.effects.effect import Estimate
from dagsim.analysis.effects.matrix import matrix_estimate
from dagsim.analysis.effects.question import Question
from dagsim.core.errors import InputError
from dagsim.core.findings import Finding
from dagsim.core.tables.table import Table

if TYPE_CHECKING:
    from dagsim.auto.fit import Fit

_MOVED = 1.0  # in the smaller of the two standard errors
_FAR = 5.0  # deviations; with no cell or residual so far out, there is no outlier to look for


def by_row_steps(adjusted: Adjusted, skip: set[str]) -> Iterator[Finding]:
    question = adjusted.question
    columns = [question.cause, question.outcome, *adjusted.used]
    own = question._replace(table=question.table.only(columns), cause=0, outcome=1)
    for step, other in (("outliers", _without_outliers), ("logarithms", _with_logarithms)):
        with suppress(InputError, np.linalg.LinAlgError):
            if step not in skip and (found := other(own, adjusted)):
                yield from _if_moved(step, adjusted.estimates[0], *found)


def _without_outliers(
    question: Question, adjusted: Adjusted
) -> tuple[Estimate, tuple[object, ...]] | None:
    table, regression = question.table, adjusted.straight
    gaps = np.abs(table.cells - table.summary.centres) / table.summary.spreads
    left = np.vstack(
        [regression.residuals, regression.cause_left[: not table.summary.is_coarse[0]]]
    )
    if max(gaps.max(), (np.abs(left).max(axis=1) / (left.std(axis=1) + 1e-300)).max()) < _FAR:
        return None
    from dagsim.auto.steps.outliers import find_outliers

    if (is_wrong := find_outliers(table).is_wrong) is None:
        return None
    rest = question.part(np.flatnonzero(~is_wrong.any(axis=1)))
    return _estimate(rest), table.named(np.flatnonzero(is_wrong.any(axis=0)))


def _with_logarithms(
    question: Question, adjusted: Adjusted
) -> tuple[Estimate, tuple[object, ...]] | None:
    """At the medians. A curve of the cause shows more, and a contrast does not lie there."""
    table = question.table
    if not table.summary.is_skewed[:2].any() or question.contrast or adjusted.curve is not None:
        return None
    from dagsim.auto.search.settings import Settings
    from dagsim.auto.steps.logarithms import take_logarithms

    logged: Table = take_logarithms(table, Settings())[0]
    if not (ends := [j for j in (0, 1) if j in logged.logarithms]):
        return None
    slopes = {j: logged.logarithms[j].slope(float(np.median(table.cells[:, j]))) for j in ends}
    found = _estimate(question._replace(table=replace(logged, logarithms={})))
    unit = slopes.get(0, 1) / slopes.get(1, 1)
    return _scaled(found, unit), table.named(ends)


def _estimate(question: Question) -> Estimate:
    return Adjusted.of(question, list(range(2, len(question.table.names)))).estimates[0]


def by_model_steps(
    question: Question, columns: list[int], estimate: Estimate, fit: "Fit"
) -> Iterator[Finding]:
    """From the covariance that is left once something unmeasured is allowed for."""
    samples, slopes, names = fit.statistic.samples, fit.slopes(), fit.table.names
    if not {*question.names} <= {*names}:  # it was set aside as unrelated
        return
    columns = [names.index(x) for x in question.table.named(columns) if x in names]
    cause, outcome = map(names.index, question.names)
    question = question._replace(table=fit.given, cause=cause, outcome=outcome)
    unit = float(slopes[question.cause] / slopes[question.outcome])
    if question.has_levels:  # there are two, or the graph would not be linear
        levels = question.table.levels(question.cause)
        question = question._replace(contrast=question.contrast or (levels[0], levels[1]))
    for step in fit.found("hidden-causes", "measurement-error"):
        found = matrix_estimate(question, samples.factor.vectors, samples.dof + 1, columns)
        yield from _if_moved(step.name, estimate, _scaled(found, unit), step.columns)


def _scaled(x: Estimate, unit: float) -> Estimate:
    return x._replace(
        value=x.value * unit,
        standard_error=x.standard_error * unit,
        low=x.low * unit,
        high=x.high * unit,
    )


def _if_moved(
    step: str, own: Estimate, other: Estimate, columns: tuple[object, ...]
) -> Iterator[Finding]:
    if abs(other.value - own.value) > _MOVED * min(own.standard_error, other.standard_error):
        figures = {"step": step, "parts": [other._replace(label=f"with auto's step {step}")]}
        yield Finding("moved-by-step", columns, figures, "warning")
