"""Whether a fitted graph's residuals bear out the equal-variance assumption."""

from collections.abc import Iterator, Sequence
from math import log
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dagsim.auto.fit import Fit
from dagsim.core.array_types import Floats
from dagsim.core.findings import Finding
from dagsim.core.graphs.edges import Node
from dagsim.core.regression.prefix import call_place, new_prefix

LEVEL = 0.005  # two tests must both reject, so false alarms are rarer still
SCARCE_LEVEL = 1e-5  # with under two rows a column, errors in the order pass for unequal noise
# With very many rows the test sees differences that are too small to turn an edge.
HARMLESS_RATIO = 1.05
_FEWEST_DOF = 10  # a variance from fewer says nothing
_MOST_NAMED = 5


def check(fit: Fit) -> Iterator[Finding]:
    samples = fit.statistic.samples
    graph = fit.graph
    mse = fit.regression.mse
    names = fit.table.names
    if samples.n < 2:
        return
    if samples.is_standardised:
        yield _finding(mse, names, None)
        return
    dof = np.full(samples.n, float(samples.dof))
    for _, child in graph.edges:
        dof[child] -= 1
    if _chance(mse * samples.m, dof, 1.0) >= LEVEL:
        return

    # An edge that the learner missed also raises a residual. All predecessors make up for that.
    prefix = new_prefix(samples.factor.vectors)
    order = graph.order or []
    judged = order[: max(samples.dof // 2, samples.dof - _FEWEST_DOF)]
    for node in judged:
        call_place(prefix, node)
    squares, dof = prefix.mse[judged] * samples.m, samples.dof - np.arange(len(judged))
    chance = _chance(squares, dof, _tail_factor(fit))
    if chance < (LEVEL if samples.m >= 2 * samples.n else SCARCE_LEVEL):
        yield _finding(squares / dof, fit.table.named(judged), chance)


def _chance(squares: Floats, dof: NDArray[Any], tail_factor: float) -> float:
    """The p-value of Bartlett's test on sums of squares, with Box's allowance for heavy tails."""
    from scipy.special import chdtrc

    if len(squares) < 2 or dof.min() < 1 or squares.min() <= 0:
        return 1.0
    variances, total, freedom = squares / dof, dof.sum(), len(squares) - 1
    if variances.max() < HARMLESS_RATIO * variances.min():
        return 1.0
    statistic = total * log(squares.sum() / total) - dof @ np.log(variances)
    statistic /= 1 + ((1 / dof).sum() - 1 / total) / (3 * freedom)
    return float(chdtrc(freedom, statistic / tail_factor))


def _tail_factor(fit: Fit) -> float:
    """How much more a sample variance scatters than under Gaussian noise."""
    if fit.statistic.rows is None:
        return 1.0
    squares = np.square(fit.residuals)
    squares /= squares.mean(axis=1, keepdims=True)
    return max(1.0, (float(np.square(squares).mean()) - 1) / 2)


def _finding(variances: Floats, names: Sequence[Node], p_value: float | None) -> Finding:
    """Names the columns farthest from the median. Standardised ones need no `p_value`."""
    ratios = variances / np.median(variances)
    farthest = np.argsort(-np.abs(np.log(ratios)), kind="stable")[:_MOST_NAMED]
    farthest = farthest[ratios[farthest] != 1]
    figures = {"ratios": ratios[farthest].tolist(), "p_value": p_value}
    return Finding("equal-variances", tuple(names[i] for i in farthest), figures, "warning", ())
