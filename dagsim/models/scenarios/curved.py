"""Nonlinear effects: each parent also acts through its square."""

import numpy as np
from numpy.typing import NDArray

from dagsim.models.scenarios.scenario import Equations, Number, Scenario


def _curved(equations: Equations, rng: np.random.Generator, strength: float) -> None:
    def link(parent: NDArray) -> NDArray:
        deviation = parent.std()
        return parent + strength * (parent**2 / deviation - deviation) if deviation else parent

    equations.links.append(link)


CURVED = Scenario(
    "curved",
    "effects that are not linear",
    _curved,
    {"strength": Number(0.3, -100, 100)},
    keeps=("sigma",),
)
