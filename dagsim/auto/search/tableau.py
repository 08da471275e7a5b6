"""One node's regression on its regressors, kept up as regressors join and leave.

A narrow tableau is that regression alone. A wide one also regresses every other node on the
regressors, which tells what any of them would bring. A change costs a k-th of a new start.
"""

from typing import NamedTuple

import numpy as np

from dagsim.auto.search.problem import Problem
from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.jit.inner import inner
from dagsim.core.regression.least_squares import (
    Regression,
    dot,
    find_precisions,
    new_regression,
    regress,
    solve_coefficients,
    take_regressor,
)

SPANNED = 1e-12  # the share of a variance below which the Gram matrix holds only rounding


class Scratch(NamedTuple):
    """Scratch space."""

    fit: Regression
    loadings: Floats  # [regressor, node]: along the orthonormal basis of the regressors
    slopes: Floats  # [regressor, node]
    variances: Floats  # given the regressors
    covariances: Floats  # with the target, given the regressors
    changes: Floats  # the change in cost if the node joined, at best in place of a regressor
    leavers: Ints  # that regressor's index, or -1
    available: Flags  # the nodes that may be parents
    work: Ints  # one entry: roughly the multiplications so far
    # For any function to use until it returns or chooses parents.
    flags: Flags
    values: Floats  # two rows
    nodes: Ints  # two rows


def new_scratch(vectors: Floats, capacity: int) -> Scratch:
    n = len(vectors)
    return Scratch(
        fit=new_regression(vectors, capacity),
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
    gram: Floats, triangle: Floats, along: Floats, node: int, regressors: Ints, i: int
) -> float:
    """Row i of the Cholesky factor. Returns what that regressor takes off the MSE."""
    regressor = regressors[i]
    pivot, covariance = gram[regressor, regressor], gram[regressor, node]
    for j in range(i):
        value = gram[regressor, regressors[j]]
        for k in range(j):
            value -= triangle[i, k] * triangle[j, k]
        value = triangle[i, j] = value / triangle[j, j]
        pivot -= value * value
        covariance -= value * along[j]
    triangle[i, i] = np.sqrt(max(pivot, SPANNED * gram[regressor, regressor]))
    along[i] = covariance / triangle[i, i]
    return along[i] * along[i]


@inner
def fit_regressors(
    problem: Problem, fit: Regression, node: int, regressors: Ints, size: int
) -> float:
    """Start a narrow tableau: fill the coefficients and precisions, and return the MSE."""
    if problem.use_gram:
        mse = problem.gram[node, node]
        for i in range(size):
            mse -= _extend(problem.gram, fit.triangle, fit.along, node, regressors, i)
        solve_coefficients(fit.triangle, fit.along, size, fit.coefficients)
    else:
        mse = regress(problem.vectors, node, regressors, size, fit)
    find_precisions(fit.triangle, size, fit.precisions, fit.spare)
    return max(mse, 1e-300)


@inner
def gain_of(problem: Problem, fit: Regression, node: int, regressors: Ints, size: int) -> float:
    """What `regressors[size]` would take off the MSE of a narrow tableau, which stays as it is."""
    if problem.use_gram:
        return _extend(problem.gram, fit.triangle, fit.along, node, regressors, size)
    take_regressor(problem.vectors, regressors[size], size, fit)
    return fit.along[size] ** 2


@inner
def refit_regressors(
    problem: Problem, scratch: Scratch, node: int, regressors: Ints, size: int, shared: int
) -> float:
    """`fit_regressors`, where the first `shared` regressors are those of the last call to this.

    Keeps the precisions given each leading set of regressors in `scratch.slopes`.
    """
    fit, sums = scratch.fit, scratch.slopes
    if not problem.use_gram:
        return fit_regressors(problem, fit, node, regressors, size)
    for i in range(shared, size):
        _extend(problem.gram, fit.triangle, fit.along, node, regressors, i)
        _inverse_column(fit.triangle, i + 1, i, fit.spare)
        for j in range(i + 1):
            sums[i, j] = (sums[i - 1, j] if j < i else 0.0) + fit.spare[j] ** 2 / fit.spare[i]
    mse = problem.gram[node, node]
    for i in range(size):
        fit.precisions[i] = sums[size - 1, i]
        mse -= fit.along[i] ** 2
    solve_coefficients(fit.triangle, fit.along, size, fit.coefficients)
    scratch.work[0] += (size + 4) ** 2 * (size - shared + 4)
    return max(mse, 1e-300)


@inner
def _load(gram: Floats, scratch: Scratch, regressor: int, i: int) -> None:
    loadings, triangle = scratch.loadings[i], scratch.fit.triangle
    scale, along = 1 / triangle[i, i], scratch.fit.along[i]
    for c in range(len(loadings)):
        loadings[c] = gram[regressor, c] * scale
    for j in range(i):
        add_multiple(loadings, -triangle[i, j] * scale, scratch.loadings[j])
    for c in range(len(loadings)):
        scratch.variances[c] -= loadings[c] * loadings[c]
        scratch.covariances[c] -= loadings[c] * along


@inner
def widen(problem: Problem, scratch: Scratch, node: int, regressors: Ints, size: int) -> None:
    """Make the narrow tableau of these regressors a wide one."""
    fit, loadings, slopes = scratch.fit, scratch.loadings, scratch.slopes
    variances, covariances = scratch.variances, scratch.covariances
    vectors, gram = problem.vectors, problem.gram
    n, length = vectors.shape
    scratch.work[0] += n * (size + 4) * (size + 4 if problem.use_gram else length)
    if problem.use_gram:
        for c in range(n):
            variances[c], covariances[c] = gram[c, c], gram[node, c]
        for i in range(size):
            _load(gram, scratch, regressors[i], i)
    else:
        residual = scratch.values[0, :length]
        for c in range(n):
            for x in range(length):
                residual[x] = vectors[c, x]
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
def join(
    problem: Problem, scratch: Scratch, node: int, regressors: Ints, size: int, mse: float
) -> float:
    """Take `regressors[size]` into a wide tableau on the Gram matrix; returns the MSE."""
    fit, slopes, regressor = scratch.fit, scratch.slopes, regressors[size]
    mse -= _extend(problem.gram, fit.triangle, fit.along, node, regressors, size)
    solve_coefficients(fit.triangle, fit.along, size + 1, fit.coefficients)
    _load(problem.gram, scratch, regressor, size)
    scale = 1 / fit.triangle[size, size]
    fit.precisions[size] = scale * scale
    for c in range(slopes.shape[1]):
        slopes[size, c] = scratch.loadings[size, c] * scale
    for i in range(size):
        fit.precisions[i] += (slopes[i, regressor] * scale) ** 2
        add_multiple(slopes[i], -slopes[i, regressor], slopes[size])
    scratch.work[0] += 4 * slopes.shape[1] * size
    return max(mse, 1e-300)


@inner
def leave(scratch: Scratch, size: int, i: int, is_wide: bool) -> float:
    """Take the i-th regressor out of a tableau on the Gram matrix; returns the rise in MSE."""
    fit, slopes, loadings = scratch.fit, scratch.slopes, scratch.loadings
    shares, last = fit.spare, size - 1
    _inverse_column(fit.triangle, size, i, shares)
    for j in range(size):
        if j != i:
            fit.precisions[j - (j > i)] = fit.precisions[j] - shares[j] ** 2 / shares[i]
            if is_wide:
                add_multiple(slopes[j], -shares[j] / shares[i], slopes[i])
    cosines, sines = scratch.values[0], scratch.values[1]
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
            scratch.variances[c] += loadings[last, c] * loadings[last, c]
            scratch.covariances[c] += loadings[last, c] * along
    return along * along


@inner
def _inverse_column(triangle: Floats, size: int, i: int, column: Floats) -> None:
    """Column i of the regressors' inverse Gram matrix."""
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
