"""Families of graphs. Each draws weights with the nodes in topological order."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from math import isfinite
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dagsim.errors import InputError, unknown
from dagsim.graphs.graph import Graph
from dagsim.models.model import Model, Seed

MAX_NODES = 5000


class Shape(NamedTuple):
    n: int
    d: int
    b_min: float
    b_max: float


@dataclass(frozen=True)
class Family:
    """`n`, `d` and `weakest` are set where the family fixes them, and learners are told those."""

    draw: Callable[[Shape, np.random.Generator], NDArray[np.float64]]
    summary: str
    d: int | None = None
    n: int | None = None
    weakest: Callable[[Shape], float] | None = None
    fewest_nodes: int = 1
    # Where the family is one given graph: its nodes' names, and a digest of its edges.
    nodes: tuple[str, ...] = ()
    digest: str | None = None


def _weigh(edges: NDArray[np.bool_], shape: Shape, rng: np.random.Generator) -> NDArray:
    count = int(edges.sum())
    weights = np.zeros(edges.shape)
    signs = np.where(rng.random(count) < 0.5, -1.0, 1.0)
    weights[edges] = signs * rng.uniform(shape.b_min, shape.b_max, count)
    return weights


def _random(shape: Shape, rng: np.random.Generator) -> NDArray:
    chance = np.minimum(shape.d / (np.arange(shape.n) + 2), 0.5)
    drawn = np.triu(rng.random((shape.n, shape.n)) < chance, k=1)
    return _weigh(drawn & (drawn.cumsum(axis=0) <= shape.d), shape, rng)


def _erdos_renyi(shape: Shape, rng: np.random.Generator) -> NDArray:
    edges = np.triu(rng.random((shape.n, shape.n)) < shape.d / max(shape.n - 1, 1), k=1)
    for child in np.flatnonzero(edges.sum(axis=0) > shape.d):
        edges[rng.permutation(np.flatnonzero(edges[:, child]))[shape.d :], child] = False
    return _weigh(edges, shape, rng)


def _scale_free(shape: Shape, rng: np.random.Generator) -> NDArray:
    edges = np.zeros((shape.n, shape.n), bool)
    appeal = np.ones(shape.n)
    for child in range(1, shape.n):
        chance = appeal[:child] / appeal[:child].sum()
        parents = rng.choice(child, min(child, shape.d), replace=False, p=chance)
        edges[parents, child] = True
        appeal[parents] += 1
        appeal[child] += len(parents)
    return _weigh(edges, shape, rng)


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


def _matching(shape: Shape, rng: np.random.Generator) -> NDArray:
    pair = shape.b_min * np.eye(2, k=1)
    return _ensemble(shape.n, pair, pair.T, rng)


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
    "erdos_renyi": Family(_erdos_renyi, "every pair equally likely, in-degree cut to d"),
    "scale_free": Family(_scale_free, "preferential attachment, d parents a node"),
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


def _on_edges(edges: NDArray[np.int64], shape: Shape, rng: np.random.Generator) -> NDArray:
    mask = np.zeros((shape.n, shape.n), bool)
    mask[edges[:, 0], edges[:, 1]] = True
    return _weigh(mask, shape, rng)


def find_family(family: str | Graph) -> Family:
    """A named family, or the family of random weights on one given DAG."""
    if not isinstance(family, Graph):
        if family not in FAMILIES:
            raise InputError(unknown("family", family, FAMILIES))
        return FAMILIES[family]
    if family.is_class:
        raise InputError("a family needs a DAG, and this graph has edges without a direction")
    if not 1 <= len(family.nodes) <= MAX_NODES:
        raise InputError(f"a family needs 1 to {MAX_NODES} nodes, not {len(family.nodes)}")
    # By name, so that the order of a file's lines changes no trial.
    nodes = sorted(family.nodes, key=str)
    matrix = family.on_nodes(nodes).to_matrix()
    d = max(1, int(matrix.sum(axis=0).max()))
    draw, digest = partial(_on_edges, np.argwhere(matrix)), sha256(matrix.tobytes()).hexdigest()
    return Family(
        draw, "a given graph", d=d, n=len(nodes), nodes=tuple(map(str, nodes)), digest=digest
    )


def check_shape(family: Family, n: int | None, d: int | None, b_min: float, b_max: float) -> Shape:
    """Fill in what the family fixes, and refuse what it cannot draw."""
    if family.n is not None and n not in (None, family.n):
        raise InputError(f"n: the family's graph has {family.n} nodes, not {n}; leave n out")
    n, d = family.n if n is None else n, family.d if d is None else d
    if n is None or d is None:
        raise InputError(f"{'n' if n is None else 'd'}: this family needs a value")
    if not isinstance(n, int | np.integer) or not family.fewest_nodes <= n <= MAX_NODES:
        raise InputError(
            f"n: must be a whole number from {family.fewest_nodes} to the limit of {MAX_NODES}, "
            f"not {n}"
        )
    if not isinstance(d, int | np.integer) or not 1 <= d <= MAX_NODES:
        raise InputError(f"d: must be a whole number from 1 to {MAX_NODES}, not {d}")
    for key, value in (("b_min", b_min), ("b_max", b_max)):
        if not (isfinite(value) and 0 < value < 1e50):
            raise InputError(f"{key}: must be above 0 and below 1e50, not {value}")
    if b_min > b_max:
        raise InputError(f"b_min: {b_min:g} is above b_max ({b_max:g}); lower it or raise b_max")
    return Shape(int(n), int(d), float(b_min), float(b_max))


def draw_weights(family: Family, shape: Shape, rng: np.random.Generator) -> tuple[NDArray, NDArray]:
    """Weights with shuffled labels, and for each column the family's own node that it holds."""
    weights = family.draw(shape, rng)
    shuffle = rng.permutation(shape.n)
    return weights[shuffle][:, shuffle], shuffle


def random_model(
    n: int | None = None,
    d: int | None = None,
    b_min: float = 0.5,
    b_max: float = 1.0,
    seed: Seed = None,
    *,
    family: str | Graph = "random",
    sigma: float = 1.0,
    noise: str = "gaussian",
) -> Model:
    """Draw a model of a family, with its labels shuffled."""
    chosen = find_family(family)
    shape = check_shape(chosen, n, d, b_min, b_max)
    return Model(draw_weights(chosen, shape, np.random.default_rng(seed))[0], sigma, noise)
