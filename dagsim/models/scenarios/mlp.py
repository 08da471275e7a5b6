"""Parents that act together, through a random network, as in Zheng et al. (2020)."""

import numpy as np
from numpy.typing import NDArray

from dagsim.models.scenarios.scenario import Equations, Number, Scenario

_WEIGHTS = 0.5, 2.0  # the range of their sizes in that paper


def _mlp(equations: Equations, rng: np.random.Generator, width: int) -> None:
    seed = int(rng.integers(2**63))

    def network(node: int, parents: NDArray) -> NDArray:
        own, shape = np.random.default_rng([seed, node]), (parents.shape[1] + 1, width)
        weights = own.uniform(*_WEIGHTS, shape) * own.choice([-1, 1], shape)
        sigma = equations.sigmas[node]
        units = np.tanh(parents / sigma @ weights[1:] / 2) / 2  # the sigmoid, less a half
        return np.asarray(sigma * units @ weights[0])

    equations.network = network


MLP = Scenario(
    "mlp",
    "a node is a random neural network of its parents",
    _mlp,
    {"width": Number(100, 1, 10_000)},
    keeps=("sigma",),
)
