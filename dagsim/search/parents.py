"""One node's parents among the nodes available to it, by growing, shrinking and swapping."""

from typing import NamedTuple

import numpy as np

from dagsim.regression.arrays import Flags, Floats, Ints
from dagsim.regression.compiled import inner
from dagsim.regression.least_squares import (
    Fit,
    find_precisions,
    new_fit,
    regress,
    solve_coefficients,
)

# A node whose own residual variance is further than this factor from σ² is judged by its own.
# Otherwise a misplaced node would take every stray correlation for a parent.
_VARIANCE_BAND = 2.0
_IMPROVEMENT = 1e-6
_SPANNED = 1e-12


class Problem(NamedTuple):
    """Data in units of σ, so that a node's cost is `m`·MSE + `penalty`·(number of parents)."""

    columns: Floats
    gram: Floats
    use_gram: bool  # the columns are alike enough in size for the Gram matrix to be accurate
    m: float
    penalty: float
    d: int  # 0 if unknown
    b_min: float  # 0 if unknown
    b_max: float  # the largest weight that the prior expects
    told_penalty: float  # replaces `penalty` in the cost under d and b_min
    allowed: Flags  # [child, parent]
    required: Flags  # [child, parent]
    precedes: Flags  # [earlier, later]: what any order must respect
    dense: int  # so many nodes can be regressed on at once


class Room(NamedTuple):
    """Scratch space. After `scan`, the tables describe every node given the members."""

    fit: Fit
    slopes: Floats  # [member, node]
    variances: Floats
    covariances: Floats
    residuals: Floats
    changes: Floats  # the change in cost if the node joined, at best in place of a member
    leavers: Ints  # that member's index, or -1
    available: Flags  # the nodes that may be parents
    work: Ints  # one entry: roughly the multiplications so far
    # For any function to use until it returns or calls `choose`.
    flags: Flags
    values: Floats
    nodes: Ints  # two rows


def new_room(columns: Floats, capacity: int) -> Room:
    n = len(columns)
    variances, covariances, changes = np.zeros((3, n))
    return Room(
        new_fit(columns, capacity),
        np.zeros((capacity, n)),
        variances,
        covariances,
        np.zeros_like(columns),
        changes,
        np.zeros(n, np.int64),
        available=np.zeros(n, bool),
        work=np.zeros(1, np.int64),
        flags=np.zeros(n, bool),
        values=np.zeros(n),
        nodes=np.zeros((2, n), np.int64),
    )


@inner
def fit_members(problem: Problem, fit: Fit, node: int, members: Ints, size: int) -> float:
    """`regress_fully`, by Cholesky factorisation where the Gram matrix will do."""
    gram, triangle, along, coefficients = problem.gram, fit.triangle, fit.along, fit.coefficients
    if problem.use_gram:
        mse = gram[node, node]
        for i in range(size):
            member = members[i]
            pivot, covariance = gram[member, member], gram[member, node]
            for j in range(i):
                value = gram[member, members[j]]
                for k in range(j):
                    value -= triangle[i, k] * triangle[j, k]
                value = triangle[i, j] = value / triangle[j, j]
                pivot -= value * value
                covariance -= value * along[j]
            triangle[i, i] = np.sqrt(max(pivot, _SPANNED * gram[member, member]))
            along[i] = covariance / triangle[i, i]
            mse -= along[i] * along[i]
        solve_coefficients(triangle, along, size, coefficients)
    else:
        mse = regress(problem.columns, node, members, size, fit)
    find_precisions(triangle, size, fit.precisions, fit.spare)
    return max(mse, 1e-300)


@inner
def _misfit(mse: float) -> float:
    """The MSE itself near σ², continued smoothly as a logarithm on both sides."""
    edge = min(max(mse, 1 / _VARIANCE_BAND), _VARIANCE_BAND)
    return mse if mse == edge else edge * (1 + np.log(max(mse, 1e-300) / edge))


@inner
def selection_cost(problem: Problem, mse: float, size: int) -> float:
    return problem.m * _misfit(mse) + problem.penalty * size


@inner
def shrink(
    problem: Problem, fit: Fit, node: int, members: Ints, size: int, most: int
) -> tuple[int, float]:
    """Drop the weakest member while that pays, or more than `most` are left: (size, MSE)."""
    while True:
        mse = fit_members(problem, fit, node, members, size)
        weakest, least = -1, np.inf
        for i in range(size):
            rise = fit.coefficients[i] ** 2 / fit.precisions[i]
            if not rise >= least and not problem.required[node, members[i]]:
                weakest, least = i, rise
        if weakest < 0 or (
            size <= most and problem.m * (_misfit(mse + least) - _misfit(mse)) > problem.penalty
        ):
            return size, mse
        size -= 1
        for i in range(weakest, size):
            members[i] = members[i + 1]


@inner
def _condition(problem: Problem, room: Room, node: int, members: Ints, size: int) -> None:
    """Regress every node on the members, which `room.fit` must have just fitted."""
    fit, slopes, variances, covariances, residuals = room[:5]
    columns, gram, triangle = problem.columns, problem.gram, fit.triangle
    n, length = columns.shape
    if problem.use_gram:
        for c in range(n):
            variances[c], covariances[c] = gram[c, c], gram[node, c]
        for i in range(size):
            member, scale, along = members[i], 1 / triangle[i, i], fit.along[i]
            for c in range(n):
                slopes[i, c] = gram[member, c] * scale
            for j in range(i):
                weight = triangle[i, j] * scale
                for c in range(n):
                    slopes[i, c] -= weight * slopes[j, c]
            for c in range(n):
                variances[c] -= slopes[i, c] * slopes[i, c]
                covariances[c] -= slopes[i, c] * along
    else:
        for c in range(n):
            for x in range(length):
                residuals[c, x] = columns[c, x]
            for i in range(size):
                overlap = 0.0
                for x in range(length):
                    overlap += residuals[c, x] * fit.basis[i, x]
                slopes[i, c] = overlap
                for x in range(length):
                    residuals[c, x] -= overlap * fit.basis[i, x]
            squares = overlap = 0.0
            for x in range(length):
                squares += residuals[c, x] * residuals[c, x]
                overlap += residuals[c, x] * fit.residuals[size, x]
            variances[c], covariances[c] = squares, overlap
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            weight = triangle[j, i]
            for c in range(n):
                slopes[i, c] -= weight * slopes[j, c]
        scale = 1 / triangle[i, i]
        for c in range(n):
            slopes[i, c] *= scale


@inner
def scan(problem: Problem, room: Room, node: int, members: Ints, size: int, mse: float) -> None:
    """Fill `room.changes` and `room.leavers` for every node, available or not."""
    _condition(problem, room, node, members, size)
    fit, slopes, variances, covariances, _, changes, leavers = room[:7]
    n, gram, allowed = len(changes), problem.gram, problem.allowed
    room.work[0] += n * (size + 4) * (size + 4 if problem.use_gram else problem.columns.shape[1])
    for c in range(n):
        variances[c] = 1 / variances[c]
        changes[c], leavers[c] = np.inf, -1
    for i in range(size):
        if problem.required[node, members[i]]:
            continue
        coefficient, precision = fit.coefficients[i], fit.precisions[i]
        for c in range(n):
            shifted = coefficient - slopes[i, c] * covariances[c] * variances[c]
            rise = shifted * shifted / (precision + slopes[i, c] * slopes[i, c] * variances[c])
            leavers[c] = i if rise < changes[c] else leavers[c]
            changes[c] = rise if rise < changes[c] else changes[c]
    misfit, has_room = _misfit(mse), size < len(fit.along)
    spanned = _SPANNED if problem.use_gram else 0.0
    for c in range(n):
        if not (allowed[node, c] and variances[c] > 0 and spanned * gram[c, c] * variances[c] < 1):
            changes[c] = np.inf
            continue
        grown = mse - covariances[c] * covariances[c] * variances[c]
        changes[c] = problem.m * (_misfit(grown + changes[c]) - misfit)
        joined = problem.m * (_misfit(grown) - misfit) + problem.penalty
        if has_room and joined < changes[c]:
            changes[c], leavers[c] = joined, -1
    for i in range(size):
        changes[members[i]] = np.inf


@inner
def select(problem: Problem, room: Room, node: int, members: Ints, size: int) -> tuple[int, float]:
    """Improve the members in place until no single step pays: (size, MSE). Leaves a `scan`."""
    previous, available = np.inf, room.available
    while True:
        size, mse = shrink(problem, room.fit, node, members, size, size)
        scan(problem, room, node, members, size, mse)
        best, change = -1, -_IMPROVEMENT
        for c in range(len(available)):
            if available[c] and room.changes[c] < change:
                best, change = c, room.changes[c]
        cost = selection_cost(problem, mse, size)
        # A step that rounding alone promised would otherwise repeat for ever.
        if best < 0 or not cost < previous:
            return size, mse
        previous = cost
        if room.leavers[best] < 0:
            members[size] = best
            size += 1
        else:
            members[room.leavers[best]] = best
