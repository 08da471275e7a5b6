"""Whether a fitted graph's residuals bear out the equal-variance assumption."""

from collections.abc import Sequence
from math import log
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dagsim.adjust.table import Adjusted
from dagsim.array_types import Floats
from dagsim.graphs.edges import Node
from dagsim.graphs.graph import Graph
from dagsim.regression.prefix import call_place, new_prefix

LEVEL = 0.005
SCARCE_LEVEL = 1e-5  # with under two rows a column, errors in the order pass for unequal noise
# With very many rows the test sees differences that are too small to turn an edge.
HARMLESS_RATIO = 1.05
_FEWEST_DOF = 10
_KURTOSIS_ROWS = 20_000
_ADVICE = (
    "Edge directions rest on that assumption and may be wrong. "
    "The default learner, auto, does without it unless it is told sigma; so do flop, ges and pc."
)


def assumption_problem(
    table: Adjusted, graph: Graph, mse: Floats, names: Sequence[Node]
) -> str | None:
    """Why not to trust `graph`, which has weights on column indices and residual MSEs `mse`."""
    if (samples := table.samples).n < 2:
        return None
    if samples.is_standardised:
        return (
            "every column has the same variance, as after standardising, which leaves the noise "
            f"without equal variance: {_extremes(mse, names)}. {_ADVICE}"
        )
    dof = np.full(samples.n, float(samples.dof))
    for _, child in graph.edges:
        dof[child] -= 1
    if _chance(mse * samples.m, dof, 1.0) >= LEVEL:
        return None

    # An edge that the learner missed also raises a residual. All predecessors make up for that.
    prefix = new_prefix(samples.factor.vectors)
    order = graph.order or []
    judged = order[: max(samples.dof // 2, samples.dof - _FEWEST_DOF)]
    for node in judged:
        call_place(prefix, node)
    squares, dof = prefix.mse[judged] * samples.m, samples.dof - np.arange(len(judged))
    chance = _chance(squares, dof, _tail_factor(table, graph))
    if chance >= (LEVEL if samples.m >= 2 * samples.n else SCARCE_LEVEL):
        return None
    shown = f"p = {chance:.1g}" if chance > 1e-12 else "p < 1e-12"
    return (
        f"the noise does not appear to have equal variance ({shown}): "
        f"{_extremes(squares / dof, [names[node] for node in judged])}. {_ADVICE}"
    )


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


def _tail_factor(table: Adjusted, graph: Graph) -> float:
    """How much more a sample variance scatters than under Gaussian noise."""
    if (data := table.rows(_KURTOSIS_ROWS)) is None:
        return 1.0
    residuals = data.copy(order="F")
    for (parent, child), weight in graph.weights.items():
        residuals[:, child] -= weight * data[:, parent]
    squares = np.square(residuals)
    squares /= squares.mean(axis=0)
    return max(1.0, (float(np.square(squares).mean()) - 1) / 2)


def _extremes(variances: Floats, names: Sequence[Node]) -> str:
    ratios = variances / np.median(variances)
    farthest = np.argsort(-np.abs(np.log(ratios)), kind="stable")[:5]
    shown = ", ".join(f"{names[i]!r} {ratios[i]:.3g}×" for i in farthest if ratios[i] != 1)
    return f"against the median residual variance, these columns stand out: {shown or 'none'}"
