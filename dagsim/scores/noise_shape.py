"""What noise that is not Gaussian says about the direction of edges.

With an edge the wrong way round, each residual is a mixture of two noises, and so nearer to a
normal distribution. The distance is Hyvärinen's approximation of the negentropy, as in
DirectLiNGAM.
"""

import numpy as np

from dagsim.array_types import Floats
from dagsim.tables.subsets import some_rows

_MOST_ROWS = 10_000
_NORMAL_LOG_COSH, _TAIL_WEIGHT, _SKEW_WEIGHT = 0.37457, 79.047, 7.4129
# Curved effects and unequal spreads also shape residuals, so more rows than this prove no more.
_TRUSTED_ROWS = 100
_CLEAR = 10.0  # times what chance gives


class NoiseShape:
    def __init__(self, rows: Floats) -> None:
        """`rows` are centred."""
        self._rows = some_rows(rows, _MOST_ROWS)

    def _distance(self, node: int, parents: frozenset[int]) -> float:
        """About χ² with two degrees of freedom, if the noise is Gaussian."""
        residuals, regressors = self._rows[:, node], self._rows[:, sorted(parents)]
        if parents:
            residuals = (
                residuals - regressors @ np.linalg.lstsq(regressors, residuals, rcond=None)[0]
            )
        u = residuals / (residuals.std() + 1e-300)
        tails = np.logaddexp(u, -u).mean() - np.log(2) - _NORMAL_LOG_COSH
        skew = (u * np.exp(-u * u / 2)).mean()
        return float(2 * len(u) * (_TAIL_WEIGHT * tails**2 + _SKEW_WEIGHT * skew**2))

    def is_clear(self, parents: list[frozenset[int]]) -> bool:
        """Whether the typical node's noise is far from Gaussian."""
        some = list(enumerate(parents))[:: 1 + len(parents) // 50]
        return bool(np.median([self._distance(*family) for family in some]) > 2 * _CLEAR)

    def cost(self, node: int, parents: frozenset[int]) -> float:
        return -self._distance(node, parents) * min(_TRUSTED_ROWS / len(self._rows), 1)
