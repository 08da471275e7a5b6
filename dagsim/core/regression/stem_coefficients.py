"""At a stem of a walk: the regressors' coefficients, for every last regressor at once."""

import numpy as np

from dagsim.core.jit.inner import inner
from dagsim.core.regression.walk import Walk, lowering


@inner
def _largest_precision(walk: Walk, lowest: int, last: int) -> float:
    """A bound on the precisions of the stem's regressors from level `lowest` on.

    One more regressor multiplies them by at most its variance before those over that after them.
    """
    variances, largest = walk.variances, 0.0
    for level in range(lowest, last):
        pick = walk.picks[level]
        largest = max(largest * variances[lowest, pick], 1.0) / variances[level, pick]
    return largest


@inner
def may_reach(walk: Walk, lowest: int, size: int, stop: int, mse: float, limit: float) -> bool:
    """A quick look at whether any coefficient from level `lowest` on may be as large as `limit`.

    Its square is at most its precision times what those regressors save of the `mse` without them.
    """
    variances, covariances, last = walk.variances, walk.covariances, size - 1
    largest, saved, cleared = _largest_precision(walk, lowest, last), mse - walk.mse[last], 0
    cap = walk.most_precision[0]
    for i in range(stop):
        variance = variances[last, i]
        gain = abs(saved * variance + covariances[last, i] ** 2)
        precision = min(max(largest * variances[lowest, i], 1.0), cap * abs(variance))
        cleared += gain * precision < limit * limit * variance * abs(variance)
    return cleared < stop


@inner
def fill_coefficients(walk: Walk, lowest: int, size: int, stop: int, margin: float) -> None:
    """Fill `walk.coefficients` from level `lowest` on: to within `margin`, or else with NaN."""
    picks, slopes, coefficients = walk.picks, walk.slopes, walk.coefficients
    variances, covariances, last = walk.variances, walk.covariances, size - 1
    largest = _largest_precision(walk, lowest, last)
    of_target, of_last = _amplitudes(walk, last)
    allowed = margin * margin / (4 * lowering(size))
    are_all_sure = walk.most_error[0] < margin  # the bounds of a stem alone worsen with its depth
    for i in range(stop):
        variance = variances[last, i]
        coefficient = covariances[last, i] / variance
        # As in `offence`: the error² is at most the precision times what rounding adds to the MSE.
        squares = of_target + of_last * coefficient * coefficient * variances[0, i]
        is_sure = squares * max(largest * variances[lowest, i], 1.0) < allowed * variance
        is_sure |= are_all_sure & (variance > 0)  # a node that the stem already holds has none left
        coefficients[last, i] = coefficient if is_sure else np.nan
    for level in range(last - 1, lowest - 1, -1):
        own = covariances[level, picks[level]] / variances[level, picks[level]]
        for i in range(stop):
            coefficients[level, i] = own - slopes[level, i] * coefficients[last, i]
        for later in range(level + 1, last):
            slope = slopes[level, picks[later]]
            for i in range(stop):
                coefficients[level, i] -= slope * coefficients[later, i]


@inner
def _amplitudes(walk: Walk, last: int) -> tuple[float, float]:
    """A residual is a sum of columns, and its rounding grows with the sum of those terms' sizes.

    Returns that sum² for the target; and a bound on it for any other node, over its own variance.
    """
    picks, variances, amplitudes = walk.picks, walk.variances, walk.amplitudes
    of_target, of_last = np.sqrt(walk.mse[0]), 1.0
    for level in range(last):
        pick = picks[level]
        amplitude = np.sqrt(variances[0, pick])
        for earlier in range(level):
            amplitude += abs(walk.slopes[earlier, pick]) * amplitudes[earlier]
        amplitudes[level] = amplitude
        share = amplitude / variances[level, pick]
        of_target += abs(walk.covariances[level, pick]) * share
        of_last += amplitude * share
    return of_target * of_target, (last + 1) * of_last
