"""The chance that a regression's weights all have a size within a range, by Genz's method."""

from functools import cache

import numpy as np
import scipy

from dagsim.core.array_types import Floats

_POINTS = 256


@cache
def _sobol_points(dimensions: int) -> Floats:
    points = scipy.stats.qmc.Sobol(dimensions, scramble=False).random(_POINTS)
    return np.asarray(points + 0.5 / _POINTS)


def log_chance_in_range(triangle: Floats, along: Floats, low: float, high: float) -> Floats:
    """For each regression of a batch, in which `triangle @ weights − along` is standard normal.

    The weights are drawn from last to first, each within its range and given the later ones. The
    chance is the mean product of the masses that those ranges had.
    """
    count, size = along.shape
    weights, chances = np.zeros((count, size, _POINTS)), np.ones((count, _POINTS))
    for i in reversed(range(size)):
        pivot = triangle[:, i, i, None]
        later = np.einsum("ks,ksp->kp", triangle[:, i], weights)
        mean, spread = (along[:, i, None] - later) / pivot, 1 / np.abs(pivot)
        ends = [scipy.special.ndtr((end - mean) / spread) for end in (-high, -low, low, high)]
        negative, positive = ends[1] - ends[0], ends[3] - ends[2]
        chances *= negative + positive
        if i:
            mass = _sobol_points(size)[:, size - 1 - i] * (negative + positive)
            level = np.where(mass < negative, ends[0] + mass, ends[2] + mass - negative)
            weights[:, i] = (mean + spread * scipy.special.ndtri(level.clip(0, 1))).clip(
                -high, high
            )
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(chances.mean(axis=1)))
