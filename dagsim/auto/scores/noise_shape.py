"""What a residual costs if its noise may have any shape, and a spread that follows the parents.

With an edge the wrong way round, a residual is a mixture of two noises. It is then nearer to a
normal distribution, which has the highest entropy for its variance.
"""

from math import e, log, pi, sqrt
from typing import Literal, NamedTuple

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.regression.on_rows import residuals_on

# Penalties are multiples of log m. On normal noise a kernel density gains about 1.5 of those.
_SHAPE_PENALTY, _SPREAD_PENALTY, _TERM_PENALTY = 4.0, 3.0, 0.7
_STRATUM_PENALTY = 4.0  # for each condition's own spread, which gains about 1 by chance
_BINS_A_WIDTH = 4  # of the usual kernel. One of a single bin suits noise that ends sharply
_REACH = 3 * _BINS_A_WIDTH
_USUAL, _SHARP = (
    kernel / kernel.sum()
    for kernel in np.exp(-0.5 * np.square(np.arange(-_REACH, _REACH + 1) / [[_BINS_A_WIDTH], [1]]))
)
_TAIL_START = 2.5  # mean deviations; tails past it are drawn in, so one bandwidth suits them too
_LEAST_VARIANCE = 1e-9  # of a column that follows from its parents
_SHARP_END = 2.3  # mean deviations; uniform noise ends at 2, and exponential noise at 1.4
_SPREAD_STEPS = 3
_MOST_SPREAD = 2.5  # in logs, either way; more would follow single rows


class Noise(NamedTuple):
    cost: float  # −2 log likelihood beyond that of a standard normal, with the penalties
    residuals: Floats  # each over its row's spread
    form: Literal["normal", "shaped", "uneven"]  # uneven: the spread follows the parents


def fit_noise(
    residuals: Floats, regressors: Floats, plainest: Floats, strata: Ints | None
) -> Noise:
    """`residuals` are by least squares. The parents' `plainest` terms may set their spread."""
    m, penalty = len(residuals), 0.0
    if strata is not None:
        counts = np.bincount(strata)
        spreads = _stratum_spreads(residuals, strata, counts)
        if misfit(residuals) - misfit(residuals / spreads) > (
            penalty := _STRATUM_PENALTY * len(counts)
        ):
            residuals = _reweighted(residuals, regressors, spreads) * spreads
            spreads = _stratum_spreads(residuals, strata, counts)
            residuals, regressors = residuals / spreads, regressors / spreads
        else:
            penalty = 0.0
    cost = _shaped_cost(residuals)
    noise = Noise(cost + penalty, residuals, "shaped" if cost < misfit(residuals) else "normal")
    more = (_SPREAD_PENALTY + _TERM_PENALTY * len(plainest)) * log(m)
    if len(plainest) and (logs := _log_spreads(residuals, plainest, more / 2)) is not None:
        even = _reweighted(residuals, regressors, np.exp(logs - logs.mean()))
        if (cost := _shaped_cost(even) + penalty + more) < noise.cost:
            return Noise(cost, even, "uneven")
    return noise


def misfit(residuals: Floats) -> float:
    """Spreads have the product 1, so residuals that were divided by them need no other change."""
    return len(residuals) * log(max(float(residuals @ residuals) / len(residuals), _LEAST_VARIANCE))


def _shaped_cost(residuals: Floats) -> float:
    gain = shape_gain(residuals) - _SHAPE_PENALTY * log(len(residuals))
    return misfit(residuals) - max(gain, 0)


def _stratum_spreads(residuals: Floats, strata: Ints, counts: Ints) -> Floats:
    sizes = np.abs(residuals)
    logs = np.log((np.bincount(strata, sizes) + sizes.mean()) / (counts + 1) + 1e-300)
    return np.asarray(np.exp(logs - logs @ counts / len(sizes))[strata])


def _reweighted(residuals: Floats, regressors: Floats, spreads: Floats) -> Floats:
    """The residuals of weighted least squares, each over its spread."""
    terms = np.vstack([regressors, np.ones(len(spreads))])
    return residuals_on(terms / spreads, residuals / spreads)


def shape_gain(residuals: Floats) -> float:
    """By how much −2 log likelihood is lower under a kernel density than under a normal one."""
    m, scale = len(residuals), _TAIL_START * float(np.abs(residuals).mean()) + 1e-300
    ratios = residuals / scale
    squares, drawn_in = ratios * ratios, np.arcsinh(ratios)
    deviation = sqrt(drawn_in @ drawn_in / m) + 1e-12
    step = 0.9 * deviation * m**-0.2 / _BINS_A_WIDTH  # Silverman's rule
    places = (drawn_in - drawn_in.min()) / step
    bins = places.astype(np.int64)
    # Each value is shared between its two bins, so that the cost is continuous in it.
    upper = np.bincount(bins, places - bins)
    counts = np.append(np.bincount(bins) - upper, 0)
    counts[1:] += upper
    cost = _kernel_cost(counts, _USUAL)
    if min(-ratios.min(), ratios.max()) < _SHARP_END / _TAIL_START:
        freedom = _SHARP[_REACH] * np.count_nonzero(counts)
        cost = min(cost, _kernel_cost(counts, _SHARP) + 2 * freedom)  # as in AIC
    normal = m * log(2 * pi * e * squares.mean() + 1e-300)
    return float(normal - cost - 2 * m * log(m * step) - np.log1p(squares).sum())


def _kernel_cost(counts: Floats, kernel: Floats) -> float:
    return float(-2 * counts @ np.log(np.convolve(counts, kernel)[_REACH:-_REACH] + 1e-300))


def _log_spreads(residuals: Floats, terms: Floats, least: float) -> Floats | None:
    """Each row's, by a gamma regression of the residuals' sizes; None for a χ² under `least`."""
    sizes, m = np.abs(residuals), len(residuals)
    inverse = np.linalg.inv(terms @ terms.T + 1e-6 * m * np.eye(len(terms)))
    if (overlaps := terms @ sizes) @ inverse @ overlaps <= least * sizes.var():
        return None
    solver = inverse @ terms
    fitted = solver @ np.log(sizes + 0.1 * sizes.mean()) @ terms
    for _ in range(_SPREAD_STEPS):
        ratios = sizes * np.exp(-fitted.clip(-_MOST_SPREAD, _MOST_SPREAD))
        fitted += solver @ (ratios / ratios.mean()) @ terms
    return np.asarray(fitted.clip(-_MOST_SPREAD, _MOST_SPREAD))
