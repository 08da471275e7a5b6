"""Noise whose size depends on the node's parents: a location-scale model."""

import numpy as np
from numpy.typing import NDArray

from dagsim.models.scenarios.scenario import Equations, Number, Scenario


def _heteroscedastic(equations: Equations, rng: np.random.Generator, strength: float) -> None:
    seed = int(rng.integers(2**63))

    def scale(node: int, parents: NDArray) -> NDArray:
        deviations = parents.std(axis=0)
        scores = (parents - parents.mean(axis=0)) / np.where(deviations, deviations, 1)
        mix = scores @ np.random.default_rng([seed, node]).standard_normal(parents.shape[1])
        factors = np.exp(strength * np.tanh(mix / (mix.std() or 1)))
        return np.asarray(factors / np.sqrt(np.square(factors).mean()))

    equations.noise_scales.append(scale)


HETEROSCEDASTIC = Scenario(
    "heteroscedastic",
    "the size of a node's noise depends on its parents",
    _heteroscedastic,
    {"strength": Number(1.0, 0, 10)},
    keeps=("b_min",),
)
