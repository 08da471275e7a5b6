"""The Lasso on the factor: minimise ½·MSE + alpha·‖β‖₁, as scikit-learn states it."""

import numpy as np

from dagsim.regression.arrays import Floats, Ints
from dagsim.regression.compiled import inner, kernel
from dagsim.regression.least_squares import Fit, regress

_EPSILON = float(np.finfo(float).eps)


def default_lasso(columns: Floats, target: int, placed: Ints, alpha: float) -> tuple[Floats, float]:
    """The coefficients and MSE at which scikit-learn's `Lasso` stops, converged or not.

    Its coordinate descent sees the data through inner products alone, so it takes the same steps
    on the factor as on the samples. The path function is the same solver without the checks.
    """
    from sklearn.linear_model import enet_path

    design, response = columns[placed].T, columns[target]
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


@kernel
def exact_lasso(
    columns: Floats, target: int, placed: Ints, alpha: float, coefficients: Floats, fit: Fit
) -> float:
    """Move `coefficients` to the optimum by an active-set method, and return the MSE there.

    Ends when the KKT conditions hold up to rounding; returns NaN if they never do.
    """
    count, length = len(placed), columns.shape[1]
    active, members = np.empty(count, np.int64), np.empty(count, np.int64)
    signs, step, shift = np.empty(count), np.empty(count), np.empty(count)
    residual, norms = np.empty(length), np.zeros(count)
    size = 0
    for i in range(count):
        for x in range(length):
            norms[i] += columns[placed[i], x] ** 2
        if coefficients[i] != 0:
            active[size], signs[size] = i, 1.0 if coefficients[i] > 0 else -1.0
            size += 1
    for _ in range(100 + 50 * count):
        for j in range(size):
            members[j] = placed[active[j]]
        regress(columns, target, members, size, fit)
        pivot = fit.triangle[size - 1, size - 1] if size else 1.0
        spanned = size > length or (
            size > 0 and not _EPSILON**2 * 100 * norms[active[size - 1]] < pivot**2 < np.inf
        )
        _find_step(fit, alpha, signs, size, spanned, shift, step)
        if not spanned:
            for j in range(size):
                step[j] += fit.coefficients[j] - coefficients[active[j]]

        # Go all the way, or to where the first coefficient would change its sign.
        share, blocker = np.inf if spanned else 1.0, -1
        for j in range(size):
            if step[j] * signs[j] < 0 and -coefficients[active[j]] / step[j] < share:
                share, blocker = -coefficients[active[j]] / step[j], j
        if share == np.inf:
            break
        for j in range(size):
            coefficients[active[j]] += share * step[j]
        if blocker >= 0:
            coefficients[active[blocker]] = 0.0
            size -= 1
            for j in range(blocker, size):
                active[j], signs[j] = active[j + 1], signs[j + 1]
            continue

        for x in range(length):
            residual[x] = fit.residuals[size, x]
        for j in range(size):
            # Rounding left a trace of each basis vector, which a huge column would magnify.
            trace = 0.0
            for x in range(length):
                trace += residual[x] * fit.basis[j, x]
            for x in range(length):
                residual[x] -= trace * fit.basis[j, x]
        mse = 0.0
        for x in range(length):
            for j in range(size):
                residual[x] += shift[j] * fit.basis[j, x]
            mse += residual[x] ** 2
        worst, excess, sign = -1, 0.0, 0.0
        for i in range(count):
            if coefficients[i] == 0:
                slope = 0.0
                for x in range(length):
                    slope += columns[placed[i], x] * residual[x]
                limit = alpha * (1 + 1e-9) + 16 * _EPSILON * np.sqrt(norms[i] * mse)
                if abs(slope) - limit > excess:
                    worst, excess, sign = i, abs(slope) - limit, 1.0 if slope > 0 else -1.0
        if worst < 0 or size == count:
            return mse
        active[size], signs[size] = worst, sign
        size += 1
    return np.nan


@inner
def _find_step(
    fit: Fit, alpha: float, signs: Floats, size: int, spanned: bool, shift: Floats, step: Floats
) -> None:
    """What the penalty adds to the least-squares coefficients, and to the residual (`shift`).

    If the others span the newest member, as happens when m < n, the step instead trades them for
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
