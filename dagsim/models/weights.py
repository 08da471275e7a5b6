"""Ways of putting weights on a DAG."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from dagsim.models.family import Shape
from dagsim.models.model import Model

WEIGHTS = {
    "uniform": "a random sign times uniform on [b_min, b_max]",
    "iscm": "the same, with each node standardised before it reaches its children",
    "dao": "uniform over the correlation matrices that the graph allows",
    "file": "a graph file's own weights, and its noise variances if it has any",
}


def uniform_weights(edges: NDArray[np.bool_], shape: Shape, rng: np.random.Generator) -> NDArray:
    count = int(edges.sum())
    weights = np.zeros(edges.shape)
    signs = np.where(rng.random(count) < 0.5, -1.0, 1.0)
    weights[edges] = signs * rng.uniform(shape.b_min, shape.b_max, count)
    return weights


def iscm(model: Model, rng: np.random.Generator) -> Model:
    """Internally standardised (Ormaniec et al. 2025): every variance is 1."""

    def rule(node: int, earlier: int, parents: NDArray, block: NDArray) -> tuple[NDArray, float]:
        weights, noise = model.weights[parents, node], model.sigmas[node] ** 2
        total = weights @ block @ weights + noise
        return weights / np.sqrt(total), noise / total

    return _with_unit_variances(model, rule)


def dao(model: Model, rng: np.random.Generator) -> Model:
    """The DAG adaptation of the onion method (Andrews and Kummerfeld 2024)."""

    def rule(node: int, earlier: int, parents: NDArray, block: NDArray) -> tuple[NDArray, float]:
        explained = rng.beta(len(parents) / 2, (len(model.weights) - earlier + 1) / 2)
        direction = rng.standard_normal(len(parents))
        direction *= np.sqrt(explained) / np.linalg.norm(direction)
        return np.linalg.solve(np.linalg.cholesky(block).T, direction), 1 - explained

    return _with_unit_variances(model, rule)


def _with_unit_variances(model: Model, rule: Callable[..., tuple[NDArray, float]]) -> Model:
    """Go through the nodes, keeping the correlations. `rule` gives (weights, noise variance)."""
    n = len(model.weights)
    weights, noises, correlations = np.zeros((n, n)), np.ones(n), np.eye(n)
    for earlier, node in enumerate(_roots_first(model)):
        if len(parents := np.flatnonzero(model.weights[:, node])):
            block = correlations[np.ix_(parents, parents)]
            weights[parents, node], noises[node] = rule(node, earlier, parents, block)
            row = weights[parents, node] @ correlations[parents]
            row[node] = 1
            correlations[node] = correlations[:, node] = row
    return Model(weights, np.sqrt(noises), model.noise)


def _roots_first(model: Model) -> Sequence[int]:
    """Otherwise in the order in which the family drew the nodes, if that is topological."""
    assert model.graph.order
    order = model.graph.order if np.tril(model.weights).any() else model.graph.nodes
    return sorted(order, key=lambda node: bool(model.weights[:, node].any()))
