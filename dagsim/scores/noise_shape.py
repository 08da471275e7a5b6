"""What noise that is not Gaussian says about the direction of edges.

With an edge the wrong way round, each residual is a mixture of two noises, and so nearer to a
normal distribution. The distance is Hyvärinen's approximation of the negentropy, as in
DirectLiNGAM.
"""

from collections.abc import Mapping
from math import sqrt

import numpy as np

from dagsim.array_types import Floats

_NORMAL_LOG_COSH, _TAIL_WEIGHT, _SKEW_WEIGHT = 0.37457, 79.047, 7.4129  # Hyvärinen's (1998)
# Curved effects and unequal spreads also shape residuals, so more rows than this prove no more.
_TRUSTED_ROWS = 100
_CHANCE = 2.0  # the mean distance of Gaussian noise
_CLEAR = 10 * _CHANCE
_SUSPECT_Z = 4.0  # chance passes it in under 1 table of 100
_FARTHEST = 700.0  # cosh overflows past this
_MOST_NODES = 25  # so many show what the typical one is like


def distances(residuals: Floats) -> Floats:
    """Of each node's centred residuals: about χ² with two degrees of freedom, if Gaussian."""
    u = residuals / (residuals.std(axis=-1, keepdims=True) + 1e-300)
    tails = np.log(np.cosh(u.clip(-_FARTHEST, _FARTHEST))).mean(axis=-1) - _NORMAL_LOG_COSH
    skews = (u * np.exp(-u * u / 2)).mean(axis=-1)
    return np.asarray(2 * u.shape[-1] * (_TAIL_WEIGHT * tails**2 + _SKEW_WEIGHT * skews**2))


def is_suspect(residuals: Floats) -> bool:
    """Whether the nodes' residuals are not all Gaussian. That shows in any DAG of the class."""
    found = distances(residuals[:: 1 + (len(residuals) - 1) // _MOST_NODES])
    return bool(found.sum() > _CHANCE * (len(found) + _SUSPECT_Z * sqrt(len(found))))


class NoiseShape:
    def __init__(self, scores: Floats) -> None:
        """`scores` is [column, row], standardised."""
        self._scores = scores

    def _distance(self, node: int, parents: frozenset[int]) -> float:
        own, regressors = self._scores[node], self._scores[sorted(parents)].T
        if parents:
            own = own - regressors @ np.linalg.lstsq(regressors, own, rcond=None)[0]
        return float(distances(own))

    def is_clear(self, parents: Mapping[int, frozenset[int]]) -> bool:
        """Whether the noise of the typical one of these nodes is far from Gaussian."""
        some = list(parents)[:: 1 + (len(parents) - 1) // _MOST_NODES]
        return bool(np.median([self._distance(node, parents[node]) for node in some]) > _CLEAR)

    def cost(self, node: int, parents: frozenset[int]) -> float:
        return -self._distance(node, parents) * min(_TRUSTED_ROWS / self._scores.shape[1], 1)
