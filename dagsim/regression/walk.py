"""A depth-first walk over subsets on the Gram matrix, one elimination step a subset.

The Gram matrix is fast but squares the condition number, so the walk only screens: its callers
allow for `Factor.gram_error` and settle each close call on the factor.

A walk covers the subsets of `nodes[:count]` of a given size that hold the last `fixed` nodes and
at least one of the `special` nodes just before those. It stops at each stem, a subset short of its
last regressor, with tables from which a caller scores every last regressor in one vector loop.
"""

from typing import NamedTuple

import numpy as np

from dagsim.array_types import Floats, Ints
from dagsim.jit.inner import inner


class Walk(NamedTuple):
    """Row `level` of a table is conditional on the first `level` picks."""

    nodes: Ints
    picks: Ints  # indices into `nodes`, descending
    floors: Ints  # the lowest index that each level may pick
    variances: Floats
    covariances: Floats  # with the target
    slopes: Floats  # of each node on the pick of this level
    mse: Floats
    coefficients: Floats  # [level, last regressor], for callers to fill
    regressors: Ints


def new_walk(n: int, size: int) -> Walk:
    picks, floors, regressors = np.zeros((3, size + 1), np.int64)
    variances, covariances, slopes, coefficients = np.zeros((4, size + 1, n))
    nodes, mse = np.zeros(n, np.int64), np.zeros(size + 1)
    return Walk(nodes, picks, floors, variances, covariances, slopes, mse, coefficients, regressors)


@inner
def start_walk(
    gram: Floats, target: int, walk: Walk, count: int, fixed: int, special: int, size: int
) -> None:
    """Set up a walk; `size` must exceed `fixed`."""
    for i in range(count):
        node = walk.nodes[i]
        walk.variances[0, i], walk.covariances[0, i] = gram[node, node], gram[target, node]
    walk.mse[0] = gram[target, target]
    for level in range(size):
        walk.floors[level] = count - 1 - level if level < fixed else size - 1 - level
    walk.floors[fixed] = max(walk.floors[fixed], count - fixed - special)
    walk.picks[0], walk.picks[size] = count, -1


@inner
def next_stem(gram: Floats, walk: Walk, size: int) -> int:
    """Move to the next stem. Its last regressors run from `floors[size - 1]` to below the result.

    Returns 0 when no stem is left.
    """
    nodes, picks, floors, variances, covariances, slopes, mse, _, _ = walk
    level = 0 if picks[size] < 0 else size - 2
    picks[size] = 0
    while 0 <= level < size - 1:
        pick = picks[level] = picks[level] - 1
        if pick < floors[level]:
            level -= 1
            continue
        node = nodes[pick]
        for i in range(pick):
            slopes[level, i] = gram[node, np.uint64(nodes[i])]
        for earlier in range(level):
            weight = slopes[earlier, pick] * variances[earlier, picks[earlier]]
            for i in range(pick):
                slopes[level, i] -= weight * slopes[earlier, i]
        inverse, covariance = 1 / variances[level, pick], covariances[level, pick]
        for i in range(pick):
            variances[level + 1, i] = variances[level, i] - slopes[level, i] ** 2 * inverse
        for i in range(pick):
            slopes[level, i] *= inverse
        for i in range(pick):
            covariances[level + 1, i] = covariances[level, i] - slopes[level, i] * covariance
        mse[level + 1] = mse[level] - covariance * covariance * inverse
        level += 1
        picks[level] = pick
    return picks[level] if level >= 0 else 0


@inner
def list_regressors(walk: Walk, size: int, last: int) -> None:
    """Write the current stem and `last` to `walk.regressors`."""
    for level in range(size - 1):
        walk.regressors[level] = walk.nodes[walk.picks[level]]
    walk.regressors[size - 1] = walk.nodes[last]
