"""Nodes that are categories: each takes one of a few levels, which have no order."""

import numpy as np
from numpy.typing import NDArray

from dagsim.models.scenarios.scenario import Category, Equations, Number, Range, Scenario


def _categories(
    equations: Equations, rng: np.random.Generator, share: float, levels: list[int]
) -> None:
    m, n = equations.noise.shape
    sigmas = equations.sigmas
    nodes = rng.permutation(n)[: round(share * n)].tolist()
    for node, own in zip(nodes, rng.spawn(len(nodes)), strict=True):
        count = int(own.integers(levels[0], levels[1] + 1))
        pulls, shifts = _standard(own.standard_normal((2, n, count)))
        # The highest of utilities with Gumbel noise follows a multinomial logit.
        chance = own.gumbel(size=(m, count))
        equations.categories[node] = Category(chance, pulls, sigmas[node] * shifts)


def _standard(values: NDArray) -> NDArray:
    """With mean 0 and variance 1 over the levels, so that no edge is weak by chance."""
    values = values - values.mean(axis=-1, keepdims=True)
    return np.asarray(values / values.std(axis=-1, keepdims=True))


CATEGORIES = Scenario(
    "categories",
    "some nodes are categories without an order",
    _categories,
    {"share": Number(0.33, 0, 1), "levels": Range([2, 4], Number(2, 2, 20))},
)
