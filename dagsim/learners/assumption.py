"""Whether a fitted graph's residuals bear out the equal-variance assumption."""

from collections.abc import Sequence
from math import log, sqrt

import numpy as np
from scipy.special import chdtrc

from dagsim.graphs.graph import Graph, Node
from dagsim.regression.compiled import Floats
from dagsim.regression.factor import Samples

LEVEL = 0.01
# With very many rows the test sees differences that are too small to turn an edge.
HARMLESS_RATIO = 1.05
_KURTOSIS_ROWS = 20_000
_ADVICE = (
    "Edge directions rest on that assumption and may be wrong. "
    "Use --learner flop, ges or pc, which do without it."
)


def assumption_problem(
    samples: Samples, graph: Graph, mse: Floats, names: Sequence[Node]
) -> str | None:
    """Why not to trust `graph`, which has weights on column indices and residual MSEs `mse`."""
    if samples.n < 2:
        return None
    if _is_standardised(samples):
        return (
            "every column has the same variance, as after standardising, which leaves the noise "
            f"without equal variance: {_extremes(mse, names)}. {_ADVICE}"
        )
    degrees = np.full(samples.n, float(samples.degrees))
    for _, child in graph.edges:
        degrees[child] -= 1
    if degrees.min() < 1 or mse.min() <= 0:
        return None
    variances = mse * samples.m / degrees
    if variances.max() < HARMLESS_RATIO * variances.min():
        return None
    # Bartlett's test, with Box's allowance for heavy tails.
    total = degrees.sum()
    statistic = total * log(variances @ degrees / total) - degrees @ np.log(variances)
    statistic /= 1 + ((1 / degrees).sum() - 1 / total) / (3 * (samples.n - 1))
    if chdtrc(samples.n - 1, statistic) >= LEVEL:
        return None
    chance = chdtrc(samples.n - 1, statistic / _tail_factor(samples, graph))
    if chance >= LEVEL:
        return None
    shown = f"p = {chance:.1g}" if chance > 1e-12 else "p < 1e-12"
    return (
        f"the noise does not appear to have equal variance ({shown}): "
        f"{_extremes(variances, names)}. {_ADVICE}"
    )


def _is_standardised(samples: Samples) -> bool:
    """Whether the variances agree far better than sampling error lets those of raw columns."""
    low, high = samples.variances.min(), samples.variances.max()
    tolerance = 0.05 * sqrt(2 / samples.m)
    if high > low * (1 + tolerance):
        return False
    return samples.n > 3 or abs(high - 1) < tolerance + 1 / samples.m


def _tail_factor(samples: Samples, graph: Graph) -> float:
    """How much more a sample variance scatters than under Gaussian noise."""
    data = samples.data[:: max(1, samples.m // _KURTOSIS_ROWS)]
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
