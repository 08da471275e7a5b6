"""A depth-first walk over subsets on the Gram matrix, one elimination step a subset.

The Gram matrix is fast but squares the condition number, so the walk only screens. It lowers the
diagonal by more than all rounding can add. Then its MSEs and variances are never too large,
whatever the other columns or the number of rows. A subset that is too badly conditioned gets a
variance of 0 or less, or NaN. Callers settle those, and each close call, on the factor.

A walk covers the subsets of `nodes[:count]` of a given size that hold the last `fixed` nodes and
at least one of the `special` nodes just before those. It stops at each stem, a subset short of its
last regressor, with tables from which a caller scores every last regressor in one vector loop.
"""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.jit.inner import inner
from dagsim.core.regression.factor import ROUNDING


class Walk(NamedTuple):
    """Row `level` of a table is conditional on the first `level` picks."""

    nodes: Ints
    picks: Ints  # indices into `nodes`, descending
    floors: Ints  # the lowest index that each level may pick
    variances: Floats
    covariances: Floats  # with the target
    slopes: Floats  # of each node on the pick of this level
    mse: Floats
    regressors: Ints
    # For `stem_coefficients`.
    coefficients: Floats  # [level, last regressor]
    amplitudes: Floats
    # One entry each, for all of a target's fits. They are infinite where nothing is known.
    most_precision: Floats
    most_error: Floats  # of a coefficient


def new_walk(count: int, size: int) -> Walk:
    picks, floors, regressors = np.zeros((3, size + 1), np.int64)
    variances, covariances, slopes, coefficients = np.zeros((4, size + 1, count))
    mse, amplitudes = np.zeros((2, size + 1))
    tables = variances, covariances, slopes, mse
    for_coefficients = coefficients, amplitudes, np.full(1, np.inf), np.full(1, np.inf)
    return Walk(np.zeros(count, np.int64), picks, floors, *tables, regressors, *for_coefficients)


@inner
def lowering(size: int) -> float:
    """The share of the diagonal that covers the rounding of so many regressors and their target."""
    return (size + 1) * ROUNDING


@inner
def start_walk(
    gram: Floats, target: int, walk: Walk, count: int, fixed: int, special: int, size: int
) -> None:
    """Set up a walk; `size` must exceed `fixed`."""
    kept = 1 - lowering(size)
    for i in range(count):
        node = walk.nodes[i]
        walk.variances[0, i] = gram[node, node] * kept
        walk.covariances[0, i] = gram[target, node]
    walk.mse[0] = gram[target, target] * kept
    for level in range(size):
        walk.floors[level] = count - 1 - level if level < fixed else size - 1 - level
    walk.floors[fixed] = max(walk.floors[fixed], count - fixed - special)
    walk.picks[0], walk.picks[size] = count, -1


@inner
def next_stem(gram: Floats, walk: Walk, size: int) -> int:
    """Move to the next stem. Its last regressors run from `floors[size - 1]` to below the result.

    Returns 0 when no stem is left.
    """
    picks = walk.picks
    level = 0 if picks[size] < 0 else size - 2
    picks[size] = 0
    while 0 <= level < size - 1:
        pick = picks[level] - 1
        if pick < walk.floors[level]:
            level -= 1
            continue
        eliminate(gram, walk, level, pick)
        level += 1
        picks[level] = pick
    return picks[level] if level >= 0 else 0


@inner
def eliminate(gram: Floats, walk: Walk, level: int, pick: int) -> None:
    """Make `pick` that of this level, and fill the next level's row for the nodes below it."""
    nodes, picks, slopes, mse = walk.nodes, walk.picks, walk.slopes, walk.mse
    variances, covariances = walk.variances, walk.covariances
    picks[level] = pick
    node = nodes[pick]
    for i in range(pick):
        slopes[level, i] = gram[node, np.uint64(nodes[i])]
    for earlier in range(0, level, 2):  # two at a time, since most loops are short
        later = min(earlier + 1, level - 1)
        first = slopes[earlier, pick] * variances[earlier, picks[earlier]]
        second = slopes[later, pick] * variances[later, picks[later]] if later > earlier else 0.0
        for i in range(pick):
            slopes[level, i] -= first * slopes[earlier, i] + second * slopes[later, i]
    inverse = 1 / variances[level, pick] if variances[level, pick] > 0 else np.nan
    covariance = covariances[level, pick]
    for i in range(pick):
        variances[level + 1, i] = variances[level, i] - slopes[level, i] ** 2 * inverse
    for i in range(pick):
        slopes[level, i] *= inverse
    for i in range(pick):
        covariances[level + 1, i] = covariances[level, i] - slopes[level, i] * covariance
    mse[level + 1] = mse[level] - covariance * covariance * inverse


@inner
def retarget(walk: Walk, size: int, stop: int, products: Floats, square: float) -> None:
    """At a stem, fill the last row for another target, without eliminating again.

    `products` are its entries of the Gram matrix with `walk.nodes`, and `square` is its own.
    """
    picks, slopes, covariances = walk.picks, walk.slopes, walk.covariances
    last, left = size - 1, square * (1 - lowering(size))
    for i in range(stop):
        covariances[last, i] = products[i]
    for level in range(last):
        pick, covariance = picks[level], products[picks[level]]
        for earlier in range(level):
            covariance -= slopes[earlier, pick] * covariances[earlier, picks[earlier]]
        covariances[level, pick] = covariance
        left -= covariance * covariance / walk.variances[level, pick]
        for i in range(stop):
            covariances[last, i] -= slopes[level, i] * covariance
    walk.mse[last] = left


@inner
def list_regressors(walk: Walk, size: int, last: int) -> None:
    """Write the current stem and `last` to `walk.regressors`."""
    for level in range(size - 1):
        walk.regressors[level] = walk.nodes[walk.picks[level]]
    walk.regressors[size - 1] = walk.nodes[last]
