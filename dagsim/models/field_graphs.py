"""The random graphs of the field's benchmark, as in the code of NOTEARS and DAGMA."""

from numbers import Real

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import InputError, unknown
from dagsim.models.family import Family, Shape
from dagsim.models.weights import uniform_weights

_DIRECTIONS = ("new_to_old", "old_to_new", "random")


def _er(shape: Shape, rng: np.random.Generator, k: float) -> NDArray:
    n = shape.n
    chosen = np.zeros(n * (n - 1) // 2, bool)
    chosen[rng.choice(len(chosen), round(k * n), replace=False)] = True
    edges = np.zeros((n, n), bool)
    edges[~np.tri(n, dtype=bool)] = chosen
    return uniform_weights(edges, shape, rng)


def _check_er(n: int, k: object) -> None:
    if isinstance(k, bool) or not isinstance(k, Real) or not 0 < float(k) < 1e9:
        raise InputError(f"k: must be a number above 0, not {k!r}")
    if (count := round(float(k) * n)) > n * (n - 1) // 2:
        raise InputError(
            f"k: {k} means {count} edges, and {n} nodes have only {n * (n - 1) // 2} pairs; "
            "lower k or raise n"
        )


def _sf(shape: Shape, rng: np.random.Generator, k: float, direction: str) -> NDArray:
    """As in igraph, a node attracts links in proportion to one plus those that it has received."""
    edges, appeal = np.zeros((shape.n, shape.n), bool), np.ones(shape.n)
    for new in range(1, shape.n):
        chance = appeal[:new] / appeal[:new].sum()
        old = rng.choice(new, min(new, int(k)), replace=False, p=chance)
        edges[old, new] = True
        appeal[old] += 1
    if direction != "old_to_new":
        order = rng.permutation(shape.n) if direction == "random" else np.arange(shape.n)[::-1]
        edges = np.triu((edges | edges.T)[order][:, order])
    return uniform_weights(edges, shape, rng)


def _check_sf(n: int, k: object, direction: object) -> None:
    if isinstance(k, bool) or not isinstance(k, Real) or not 1 <= float(k) < 1e9 or k % 1:
        raise InputError(f"k: must be a whole number of 1 or more, not {k!r}")
    if direction not in _DIRECTIONS:
        raise InputError(unknown("direction", direction, _DIRECTIONS))


ER = Family(
    _er, "the field's ER-k: exactly k·n edges", uses_d=False, options={"k": 2}, check=_check_er
)
SF = Family(
    _sf,
    "the field's SF-k: k links for each new node, and hubs are children",
    uses_d=False,
    options={"k": 2, "direction": "new_to_old"},
    check=_check_sf,
)
