"""The built-in families of graphs. Each draws weights with the nodes in topological order."""

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import InputError, unknown
from dagsim.models.family import Family, Shape
from dagsim.models.field_graphs import ER, SF
from dagsim.models.series import LAGGED
from dagsim.models.weights import uniform_weights


def parent_chance(positions: NDArray, shape: Shape) -> NDArray:
    """In the family `random`: the chance that the node at a position takes an earlier one."""
    assert shape.d
    return np.minimum(shape.d / (positions + 2), 0.5)


def _random(shape: Shape, rng: np.random.Generator) -> NDArray:
    assert shape.d
    chance = parent_chance(np.arange(shape.n), shape)
    drawn = np.triu(rng.random((shape.n, shape.n)) < chance, k=1)
    return uniform_weights(drawn & (drawn.cumsum(axis=0) <= shape.d), shape, rng)


def _erdos_renyi(shape: Shape, rng: np.random.Generator) -> NDArray:
    assert shape.d
    edges = np.triu(rng.random((shape.n, shape.n)) < shape.d / max(shape.n - 1, 1), k=1)
    for child in np.flatnonzero(edges.sum(axis=0) > shape.d):
        edges[rng.permutation(np.flatnonzero(edges[:, child]))[shape.d :], child] = False
    return uniform_weights(edges, shape, rng)


def _scale_free(shape: Shape, rng: np.random.Generator) -> NDArray:
    assert shape.d
    edges = np.zeros((shape.n, shape.n), bool)
    appeal = np.ones(shape.n)
    for child in range(1, shape.n):
        chance = appeal[:child] / appeal[:child].sum()
        parents = rng.choice(child, min(child, shape.d), replace=False, p=chance)
        edges[parents, child] = True
        appeal[parents] += 1
        appeal[child] += len(parents)
    return uniform_weights(edges, shape, rng)


def _chain(shape: Shape, rng: np.random.Generator) -> NDArray:
    return shape.b_max * np.eye(shape.n, k=1)


def _tree(shape: Shape, rng: np.random.Generator) -> NDArray:
    weights = np.zeros((shape.n, shape.n))
    children = np.arange(1, shape.n)
    weights[(children - 1) // 2, children] = shape.b_max
    return weights


def _ensemble(n: int, block: NDArray, changed: NDArray, rng: np.random.Generator) -> NDArray:
    """Copies of `block`, of which none or one is `changed`. Nodes left over stand alone."""
    size, weights = len(block), np.zeros((n, n))
    odd_one = rng.integers(n // size + 1)
    for copy in range(n // size):
        span = slice(copy * size, (copy + 1) * size)
        weights[span, span] = changed if copy == odd_one else block
    return weights


def triple(xy: float, yz: float, xz: float) -> NDArray:
    return np.array([[0, xy, xz], [0, 0, yz], [0, 0, 0]], dtype=float)


def triangle_pair(b_min: float, b_max: float) -> tuple[NDArray, NDArray]:
    """The triangle of the paper's second ensemble, and the path that is nearest to it."""
    middle = (b_min + b_max) / 2
    raised = middle + b_max * b_min / (1 + b_max**2)
    return triple(b_max, middle, b_min), triple(b_max, raised, 0)


def _reversed_pair(b_min: float, b_max: float) -> tuple[NDArray, NDArray]:
    pair = b_min * np.eye(2, k=1)
    return pair, pair.T


# The lower bounds' families. Each gives its usual block, and the block that may replace one copy.
ENSEMBLES = {"matching": _reversed_pair, "triangles": triangle_pair}


def _matching(shape: Shape, rng: np.random.Generator) -> NDArray:
    return _ensemble(shape.n, *_reversed_pair(shape.b_min, shape.b_max), rng)


def _triangles(shape: Shape, rng: np.random.Generator) -> NDArray:
    return _ensemble(shape.n, *triangle_pair(shape.b_min, shape.b_max), rng)


def _cancellation(shape: Shape, rng: np.random.Generator) -> NDArray:
    block = triple(shape.b_max, shape.b_max, -(shape.b_max**2))
    return _ensemble(shape.n, block, block, rng)


def _largest(shape: Shape) -> float:
    return shape.b_max


def _largest_or_its_square(shape: Shape) -> float:
    return min(shape.b_max, shape.b_max**2)


FAMILIES = {
    "random": Family(_random, "the paper's random DAG"),
    "er": ER,
    "sf": SF,
    "erdos_renyi": Family(_erdos_renyi, "under d/2 edges a node, cut to d parents; not ER-d"),
    "scale_free": Family(_scale_free, "d parents a node, and hubs are parents; not SF-d"),
    "lagged": LAGGED,
    "chain": Family(_chain, "a path, every weight b_max", d=1, weakest=_largest),
    "tree": Family(_tree, "a binary tree, every weight b_max", d=1, weakest=_largest),
    "matching": Family(_matching, "disjoint edges of weight b_min", d=1, fewest_nodes=2),
    "triangles": Family(_triangles, "triples that hide a weak edge", d=2, fewest_nodes=3),
    "cancellation": Family(
        _cancellation,
        "triples whose two paths cancel",
        d=2,
        weakest=_largest_or_its_square,
        fewest_nodes=3,
    ),
}


def find_family(name: str) -> Family:
    if name not in FAMILIES:
        raise InputError(unknown("family", name, FAMILIES))
    return FAMILIES[name]
