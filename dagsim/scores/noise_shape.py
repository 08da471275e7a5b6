"""What noise that is not Gaussian says about the direction of edges.

With an edge the wrong way round, each residual is a mixture of two noises, and so nearer to a
normal distribution. The distance is Hyvärinen's approximation of the negentropy, as in
DirectLiNGAM.
"""

from math import sqrt

import numpy as np

from dagsim.array_types import Floats

MOST_ROWS = 10_000
_NORMAL_LOG_COSH, _TAIL_WEIGHT, _SKEW_WEIGHT = 0.37457, 79.047, 7.4129  # Hyvärinen's (1998)
# Curved effects and unequal spreads also shape residuals, so more rows than this prove no more.
_TRUSTED_ROWS = 100
_CHANCE = 2.0  # the mean distance of Gaussian noise
_CLEAR = 10 * _CHANCE
_SUSPECT_Z = 4.0
_MOST_NODES = 25  # so many show what the typical one is like


class NoiseShape:
    def __init__(self, rows: Floats) -> None:
        """`rows` are centred."""
        self._rows = rows

    def distance(self, node: int, parents: frozenset[int]) -> float:
        """About χ² with two degrees of freedom, if the noise is Gaussian."""
        residuals, regressors = self._rows[:, node], self._rows[:, sorted(parents)]
        if parents:
            regressors /= np.abs(regressors).max(axis=0) + 1e-300
            residuals = (
                residuals - regressors @ np.linalg.lstsq(regressors, residuals, rcond=None)[0]
            )
        u = residuals / (residuals.std() + 1e-300)
        tails = np.logaddexp(u, -u).mean() - np.log(2) - _NORMAL_LOG_COSH
        skew = (u * np.exp(-u * u / 2)).mean()
        return float(2 * len(u) * (_TAIL_WEIGHT * tails**2 + _SKEW_WEIGHT * skew**2))

    def _some_distances(self, parents: list[frozenset[int]]) -> list[float]:
        step = 1 + (len(parents) - 1) // _MOST_NODES
        return [self.distance(node, parents[node]) for node in range(0, len(parents), step)]

    def is_suspect(self, parents: list[frozenset[int]]) -> bool:
        """Whether the residuals are not all Gaussian. That shows in any DAG of the class."""
        distances = self._some_distances(parents)
        return sum(distances) > _CHANCE * (len(distances) + _SUSPECT_Z * sqrt(len(distances)))

    def is_clear(self, parents: list[frozenset[int]]) -> bool:
        """Whether the typical node's noise is far from Gaussian."""
        return bool(np.median(self._some_distances(parents)) > _CLEAR)

    def cost(self, node: int, parents: frozenset[int]) -> float:
        return -self.distance(node, parents) * min(_TRUSTED_ROWS / len(self._rows), 1)
