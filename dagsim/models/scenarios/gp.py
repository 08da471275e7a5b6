"""Smooth effects of any shape: each edge has its own draw of a Gaussian process."""

import numpy as np
from numpy.typing import NDArray

from dagsim.core.graphs.edges import Edge
from dagsim.models.scenarios.scenario import Equations, Number, Scenario

_WAVES = 100  # random cosines stand in for the process, so a curve is the same at every m
_GRID = np.linspace(-12, 12, 4801)  # in deviations; past its ends a curve is flat


def _gp(equations: Equations, rng: np.random.Generator, length: float) -> None:
    seed = int(rng.integers(2**63))

    def curve(edge: Edge, parent: NDArray) -> NDArray:
        if not (deviation := parent.std()):
            return parent
        own, scores = np.random.default_rng([seed, *edge]), (parent - parent.mean()) / deviation
        frequencies, sizes = own.standard_normal((2, _WAVES))
        phases = own.uniform(0, 2 * np.pi, _WAVES)
        first, last = np.searchsorted(_GRID, [scores.min(), scores.max()])
        grid = _GRID[max(first - 1, 0) : last + 1]
        heights = np.cos(np.outer(grid, frequencies / length) + phases) @ sizes
        values = np.interp(scores, grid, heights)
        return np.asarray((values - values.mean()) * deviation / values.std())

    equations.curves.append(curve)


GP = Scenario(
    "gp",
    "each edge is a random smooth curve",
    _gp,
    {"length": Number(1.0, 0.1, 100)},
    keeps=("sigma",),
)
