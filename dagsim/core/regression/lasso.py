"""The Lasso on the factor: minimise ½·MSE + alpha·‖β‖₁, as scikit-learn states it."""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.jit.inner import inner
from dagsim.core.jit.kernels import kernel
from dagsim.core.regression.least_squares import Regression, dot, regress

_EPSILON = float(np.finfo(float).eps)


def default_lasso(vectors: Floats, target: int, placed: Ints, alpha: float) -> tuple[Floats, float]:
    """The coefficients and MSE at which scikit-learn's `Lasso` stops, converged or not.

    Its coordinate descent sees the data through inner products alone, so it takes the same steps
    on the factor as on the samples. The path function is the same solver without the checks.
    """
    from sklearn.linear_model import enet_path

    design, response = vectors[placed].T, vectors[target]
    coefficients = enet_path(
        design,
        response,
        l1_ratio=1.0,
        alphas=np.array([alpha / len(response)]),
        precompute=False,
        check_input=False,
    )[1][:, 0]
    residual = response - design @ coefficients
    return coefficients, float(residual @ residual)


class _ActiveSet(NamedTuple):
    """The nonzero coefficients of a Lasso in progress. Each array has an entry a placed node."""

    indices: Ints  # into the placed nodes
    regressors: Ints
    signs: Floats
    step: Floats
    shift: Floats  # what the penalty adds to the residual, along each basis vector
    norms: Floats  # of all placed nodes, squared
    residual: Floats  # as long as a column


def exact_lasso(
    vectors: Floats, target: int, placed: Ints, alpha: float, coefficients: Floats, fit: Regression
) -> float:
    """Move `coefficients` to the optimum by an active-set method, and return the MSE there.

    Ends when the KKT conditions hold up to rounding; returns NaN if they never do.
    """
    whole, real = np.empty((2, len(placed)), np.int64), np.empty((5, max(vectors.shape)))
    return _solve(vectors, target, placed, alpha, coefficients, fit, whole, real)


@kernel
def _solve(
    vectors: Floats,
    target: int,
    placed: Ints,
    alpha: float,
    coefficients: Floats,
    fit: Regression,
    whole: Ints,
    real: Floats,
) -> float:
    count, length, size = len(placed), vectors.shape[1], 0
    active = _ActiveSet(whole[0], whole[1], real[0], real[1], real[2], real[3], real[4, :length])
    for i in range(count):
        active.norms[i] = dot(vectors[placed[i]], vectors[placed[i]])
        if coefficients[i] != 0:
            active.indices[size], active.signs[size] = i, 1.0 if coefficients[i] > 0 else -1.0
            size += 1
    for _ in range(100 + 50 * count):
        for j in range(size):
            active.regressors[j] = placed[active.indices[j]]
        regress(vectors, target, active.regressors, size, fit)
        kept = _advance(active, size, fit, alpha, coefficients)
        if kept < 0:
            break
        if kept < size:
            size = kept
            continue
        mse = _find_residual(active, size, fit)
        worst, sign = _worst_violation(active, vectors, placed, alpha, coefficients, mse)
        if worst < 0 or size == count:
            return mse
        active.indices[size], active.signs[size] = worst, sign
        size += 1
    return np.nan


@inner
def _advance(
    active: _ActiveSet, size: int, fit: Regression, alpha: float, coefficients: Floats
) -> int:
    """Go to the active set's optimum, or to where a coefficient would change its sign and leaves.

    Returns the set's new size, or -1 if the step has no end.
    """
    indices, _, signs, step, shift, norms, residual = active
    pivot = fit.triangle[size - 1, size - 1] if size else 1.0
    spanned = size > len(residual) or (
        size > 0 and not _EPSILON**2 * 100 * norms[indices[size - 1]] < pivot**2 < np.inf
    )
    _find_step(fit, alpha, signs, size, spanned, shift, step)
    if not spanned:
        for j in range(size):
            step[j] += fit.coefficients[j] - coefficients[indices[j]]
    share, blocker = np.inf if spanned else 1.0, -1
    for j in range(size):
        if step[j] * signs[j] < 0 and -coefficients[indices[j]] / step[j] < share:
            share, blocker = -coefficients[indices[j]] / step[j], j
    if share == np.inf:
        return -1
    for j in range(size):
        coefficients[indices[j]] += share * step[j]
    if blocker < 0:
        return size
    coefficients[indices[blocker]] = 0.0
    for j in range(blocker, size - 1):
        indices[j], signs[j] = indices[j + 1], signs[j + 1]
    return size - 1


@inner
def _find_residual(active: _ActiveSet, size: int, fit: Regression) -> float:
    """Fill `active.residual` at the active set's optimum, and return the MSE."""
    residual = active.residual
    for x in range(len(residual)):
        residual[x] = fit.residuals[size, x]
    for j in range(size):
        # Rounding left a trace of each basis vector, which a huge column would magnify.
        trace = dot(residual, fit.basis[j])
        for x in range(len(residual)):
            residual[x] -= trace * fit.basis[j, x]
    for j in range(size):
        for x in range(len(residual)):
            residual[x] += active.shift[j] * fit.basis[j, x]
    return dot(residual, residual)


@inner
def _worst_violation(
    active: _ActiveSet,
    vectors: Floats,
    placed: Ints,
    alpha: float,
    coefficients: Floats,
    mse: float,
) -> tuple[int, float]:
    """The zero coefficient that breaks its KKT condition most, or -1; and the sign it wants."""
    worst, excess, sign = -1, 0.0, 0.0
    for i in range(len(placed)):
        if coefficients[i] == 0:
            slope = dot(vectors[placed[i]], active.residual)
            limit = alpha * (1 + 1e-9) + 16 * _EPSILON * np.sqrt(active.norms[i] * mse)
            if abs(slope) - limit > excess:
                worst, excess, sign = i, abs(slope) - limit, 1.0 if slope > 0 else -1.0
    return worst, sign


@inner
def _find_step(
    fit: Regression,
    alpha: float,
    signs: Floats,
    size: int,
    spanned: bool,
    shift: Floats,
    step: Floats,
) -> None:
    """What the penalty adds to the least-squares coefficients, and to the residual (`shift`).

    If the others span the newest regressor, as happens when m < n, the step instead trades them for
    it, which leaves the fit as it is and lowers the penalty.
    """
    triangle, solved = fit.triangle, size - spanned
    for j in range(solved):
        if spanned:
            shift[j] = signs[solved] * triangle[solved, j]
        else:
            value = alpha * signs[j]
            for k in range(j):
                value -= triangle[j, k] * shift[k]
            shift[j] = value / triangle[j, j]
    for j in range(solved - 1, -1, -1):
        value = -shift[j]
        for k in range(j + 1, solved):
            value -= triangle[k, j] * step[k]
        step[j] = value / triangle[j, j]
    if spanned:
        step[solved] = signs[solved]
