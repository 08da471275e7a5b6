"""One node's regression on its members, kept up as members join and leave.

A narrow tableau is that regression alone. A wide one also regresses every other node on the
members, which tells what any of them would bring. A change costs a k-th of a new start.
"""

from typing import NamedTuple

import numpy as np

from dagsim.jit.kernels import inner
from dagsim.regression.arrays import Flags, Floats, Ints
from dagsim.regression.least_squares import (
    Fit,
    dot,
    find_precisions,
    new_fit,
    regress,
    solve_coefficients,
    take_member,
)
from dagsim.search.problem import Problem

SPANNED = 1e-12  # the share of a variance below which the Gram matrix holds only rounding


class Room(NamedTuple):
    """Scratch space."""

    fit: Fit
    loadings: Floats  # [member, node]: along the orthonormal basis of the members
    slopes: Floats  # [member, node]
    variances: Floats  # given the members
    covariances: Floats  # with the target, given the members
    changes: Floats  # the change in cost if the node joined, at best in place of a member
    leavers: Ints  # that member's index, or -1
    available: Flags  # the nodes that may be parents
    work: Ints  # one entry: roughly the multiplications so far
    # For any function to use until it returns or chooses parents.
    flags: Flags
    values: Floats  # two rows
    nodes: Ints  # two rows


def new_room(columns: Floats, capacity: int) -> Room:
    n = len(columns)
    return Room(
        fit=new_fit(columns, capacity),
        loadings=np.zeros((capacity, n)),
        slopes=np.zeros((capacity, n)),
        variances=np.zeros(n),
        covariances=np.zeros(n),
        changes=np.zeros(n),
        leavers=np.zeros(n, np.int64),
        available=np.zeros(n, bool),
        work=np.zeros(1, np.int64),
        flags=np.zeros(n, bool),
        values=np.zeros((2, n)),
        nodes=np.zeros((2, 3 * n), np.int64),
    )


@inner
def add_multiple(row: Floats, weight: float, other: Floats) -> None:
    for x in range(len(row)):
        row[x] += weight * other[x]


@inner
def _extend(
    gram: Floats, triangle: Floats, along: Floats, node: int, members: Ints, i: int
) -> float:
    """Row i of the Cholesky factor. Returns what that member takes off the MSE."""
    member = members[i]
    pivot, covariance = gram[member, member], gram[member, node]
    for j in range(i):
        value = gram[member, members[j]]
        for k in range(j):
            value -= triangle[i, k] * triangle[j, k]
        value = triangle[i, j] = value / triangle[j, j]
        pivot -= value * value
        covariance -= value * along[j]
    triangle[i, i] = np.sqrt(max(pivot, SPANNED * gram[member, member]))
    along[i] = covariance / triangle[i, i]
    return along[i] * along[i]


@inner
def fit_members(problem: Problem, fit: Fit, node: int, members: Ints, size: int) -> float:
    """Start a narrow tableau: fill the coefficients and precisions, and return the MSE."""
    if problem.use_gram:
        mse = problem.gram[node, node]
        for i in range(size):
            mse -= _extend(problem.gram, fit.triangle, fit.along, node, members, i)
        solve_coefficients(fit.triangle, fit.along, size, fit.coefficients)
    else:
        mse = regress(problem.columns, node, members, size, fit)
    find_precisions(fit.triangle, size, fit.precisions, fit.spare)
    return max(mse, 1e-300)


@inner
def gain_of(problem: Problem, fit: Fit, node: int, members: Ints, size: int) -> float:
    """What `members[size]` would take off the MSE of a narrow tableau, which stays as it is."""
    if problem.use_gram:
        return _extend(problem.gram, fit.triangle, fit.along, node, members, size)
    take_member(problem.columns, members[size], size, fit)
    return fit.along[size] ** 2


@inner
def refit_members(
    problem: Problem, room: Room, node: int, members: Ints, size: int, shared: int
) -> float:
    """`fit_members`, where the first `shared` members are those of the last call to this.

    Keeps the precisions given each leading set of members in `room.slopes`.
    """
    fit, sums = room.fit, room.slopes
    if not problem.use_gram:
        return fit_members(problem, fit, node, members, size)
    for i in range(shared, size):
        _extend(problem.gram, fit.triangle, fit.along, node, members, i)
        _inverse_column(fit.triangle, i + 1, i, fit.spare)
        for j in range(i + 1):
            sums[i, j] = (sums[i - 1, j] if j < i else 0.0) + fit.spare[j] ** 2 / fit.spare[i]
    mse = problem.gram[node, node]
    for i in range(size):
        fit.precisions[i] = sums[size - 1, i]
        mse -= fit.along[i] ** 2
    solve_coefficients(fit.triangle, fit.along, size, fit.coefficients)
    room.work[0] += (size + 4) ** 2 * (size - shared + 4)
    return max(mse, 1e-300)


@inner
def _load(gram: Floats, room: Room, member: int, i: int) -> None:
    loadings, triangle = room.loadings[i], room.fit.triangle
    scale, along = 1 / triangle[i, i], room.fit.along[i]
    for c in range(len(loadings)):
        loadings[c] = gram[member, c] * scale
    for j in range(i):
        add_multiple(loadings, -triangle[i, j] * scale, room.loadings[j])
    for c in range(len(loadings)):
        room.variances[c] -= loadings[c] * loadings[c]
        room.covariances[c] -= loadings[c] * along


@inner
def widen(problem: Problem, room: Room, node: int, members: Ints, size: int) -> None:
    """Make the narrow tableau of these members a wide one."""
    fit, loadings, slopes = room.fit, room.loadings, room.slopes
    variances, covariances = room.variances, room.covariances
    columns, gram = problem.columns, problem.gram
    n, length = columns.shape
    room.work[0] += n * (size + 4) * (size + 4 if problem.use_gram else length)
    if problem.use_gram:
        for c in range(n):
            variances[c], covariances[c] = gram[c, c], gram[node, c]
        for i in range(size):
            _load(gram, room, members[i], i)
    else:
        residual = room.values[0, :length]
        for c in range(n):
            for x in range(length):
                residual[x] = columns[c, x]
            for i in range(size):
                loadings[i, c] = dot(residual, fit.basis[i])
                add_multiple(residual, -loadings[i, c], fit.basis[i])
            variances[c] = dot(residual, residual)
            covariances[c] = dot(residual, fit.residuals[size])
    for i in range(size - 1, -1, -1):
        scale = 1 / fit.triangle[i, i]
        for c in range(n):
            slopes[i, c] = loadings[i, c] * scale
        for j in range(i + 1, size):
            add_multiple(slopes[i], -fit.triangle[j, i] * scale, slopes[j])


@inner
def join(problem: Problem, room: Room, node: int, members: Ints, size: int, mse: float) -> float:
    """Take `members[size]` into a wide tableau on the Gram matrix; returns the MSE."""
    fit, slopes, member = room.fit, room.slopes, members[size]
    mse -= _extend(problem.gram, fit.triangle, fit.along, node, members, size)
    solve_coefficients(fit.triangle, fit.along, size + 1, fit.coefficients)
    _load(problem.gram, room, member, size)
    scale = 1 / fit.triangle[size, size]
    fit.precisions[size] = scale * scale
    for c in range(slopes.shape[1]):
        slopes[size, c] = room.loadings[size, c] * scale
    for i in range(size):
        fit.precisions[i] += (slopes[i, member] * scale) ** 2
        add_multiple(slopes[i], -slopes[i, member], slopes[size])
    room.work[0] += 4 * slopes.shape[1] * size
    return max(mse, 1e-300)


@inner
def leave(room: Room, size: int, i: int, is_wide: bool) -> float:
    """Take the i-th member out of a tableau on the Gram matrix; returns the rise in MSE."""
    fit, slopes, loadings = room.fit, room.slopes, room.loadings
    shares, last = fit.spare, size - 1
    _inverse_column(fit.triangle, size, i, shares)
    for j in range(size):
        if j != i:
            fit.precisions[j - (j > i)] = fit.precisions[j] - shares[j] ** 2 / shares[i]
            if is_wide:
                add_multiple(slopes[j], -shares[j] / shares[i], slopes[i])
    cosines, sines = room.values[0], room.values[1]
    _rotate_out(fit.triangle, fit.along, size, i, cosines, sines)
    solve_coefficients(fit.triangle, fit.along, last, fit.coefficients)
    along = fit.along[last]
    if is_wide:
        for j in range(i, last):
            cosine, sine, upper, lower = cosines[j], sines[j], loadings[j], loadings[j + 1]
            for c in range(len(upper)):
                a, b = upper[c], lower[c]
                upper[c], lower[c] = cosine * a + sine * b, cosine * b - sine * a
            for c in range(len(upper)):
                slopes[j, c] = slopes[j + 1, c]
        for c in range(slopes.shape[1]):
            room.variances[c] += loadings[last, c] * loadings[last, c]
            room.covariances[c] += loadings[last, c] * along
    return along * along


@inner
def _inverse_column(triangle: Floats, size: int, i: int, column: Floats) -> None:
    """Column i of the members' inverse Gram matrix."""
    for j in range(size):
        value = 1.0 if j == i else 0.0
        for k in range(i, j):
            value -= triangle[j, k] * column[k]
        column[j] = value / triangle[j, j]
    for j in range(size - 1, -1, -1):
        value = column[j] = column[j] / triangle[j, j]
        for k in range(j):
            column[k] -= value * triangle[j, k]


@inner
def _rotate_out(
    triangle: Floats, along: Floats, size: int, i: int, cosines: Floats, sines: Floats
) -> None:
    """Drop row i of a Cholesky factor, and make the rest triangular again by Givens rotations."""
    for row in range(i, size - 1):
        for j in range(i):
            triangle[row, j] = triangle[row + 1, j]
        a = triangle[row + 1, i]
        for j in range(i, row):
            b = triangle[row + 1, j + 1]
            triangle[row, j], a = cosines[j] * a + sines[j] * b, cosines[j] * b - sines[j] * a
        b = triangle[row + 1, row + 1]
        length = triangle[row, row] = np.sqrt(a * a + b * b)
        cosine, sine = cosines[row], sines[row] = a / length, b / length
        a, b = along[row], along[row + 1]
        along[row], along[row + 1] = cosine * a + sine * b, cosine * b - sine * a
