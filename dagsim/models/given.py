"""Families that a user gives: one graph, or a function that draws them."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from functools import partial
from hashlib import sha256
from inspect import Parameter, signature
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import InputError, unknown
from dagsim.core.graphs.graph import Graph
from dagsim.models.family import MAX_NODES, Family, Shape
from dagsim.models.model import Model

_SUPPLIED = ("n", "rng", "d", "b_min", "b_max")


def _on_edges(edges: NDArray[np.int64], shape: Shape, rng: np.random.Generator) -> NDArray:
    mask = np.zeros((shape.n, shape.n), bool)
    mask[edges[:, 0], edges[:, 1]] = True
    return mask


def graph_family(graph: Graph, own_weights: bool = False) -> Family:
    """Random weights on one DAG. With `own_weights` the graph's own are kept too."""
    if graph.is_class:
        raise InputError("a family needs a DAG, and this graph has edges without a direction")
    if not 1 <= len(graph.nodes) <= MAX_NODES:
        raise InputError(f"a family needs 1 to {MAX_NODES} nodes, not {len(graph.nodes)}")
    # By name, so that the order of a file's lines changes no trial.
    graph = graph.on_nodes(sorted(graph.nodes, key=str))
    matrix = graph.to_matrix()
    return Family(
        partial(_on_edges, np.argwhere(matrix)),
        "a given graph",
        d=max(1, int(matrix.sum(axis=0).max())),
        n=len(graph.nodes),
        nodes=tuple(map(str, graph.nodes)),
        digest=sha256(matrix.tobytes()).hexdigest(),
        own_model=_own_model(graph) if own_weights else None,
    )


def _own_model(graph: Graph) -> Model:
    index, variances = {node: i for i, node in enumerate(graph.nodes)}, graph.noise_variances
    weights = np.zeros((len(index), len(index)))
    for parent, child in graph.edges:
        if not graph.weights.get((parent, child)):
            raise InputError(f"the edge {parent} -> {child} has no weight, which is needed here")
        weights[index[parent], index[child]] = graph.weights[parent, child]
    return Model(weights, np.sqrt([variances.get(node, 1.0) for node in graph.nodes]))


def _names_elsewhere(function: Callable[..., Any], names: Sequence[str]) -> bool:
    """Whether it has arguments of all these names, but not as its first ones."""
    parameters = signature(function).parameters.values()
    by_keyword = {p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)}
    by_position = [p.name for p in parameters if p.kind is not p.KEYWORD_ONLY]
    return by_keyword.issuperset(names) and by_position[: len(names)] != list(names)


def call_with(
    function: Callable[..., Any], first: Mapping[str, Any], rest: Mapping[str, Any]
) -> Any:
    """`first` go by position, unless the function has their names in other places."""
    if _names_elsewhere(function, list(first)):
        return function(**first, **rest)
    return function(*first.values(), **rest)


def check_arguments(
    function: Callable[..., Any],
    first: Sequence[str],
    options: Mapping[str, Any],
    supplied: Sequence[str] = (),
) -> dict[str, Parameter]:
    """Refuse a user's function that these arguments do not fit. Returns all but `first`."""
    try:
        is_by_name = _names_elsewhere(function, first)
        if not is_by_name:
            signature(function).bind_partial(*first)
    except (TypeError, ValueError):
        names = f"{', '.join(first[:-1])} and {first[-1]}"
        raise InputError(f"must be a function whose first arguments are {names}") from None
    everything = list(signature(function).parameters.values())
    rest = (
        [p for p in everything if p.name not in first] if is_by_name else everything[len(first) :]
    )
    named = {p.name: p for p in rest if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
    for name in options:
        if name not in named and everything[-1].kind is not Parameter.VAR_KEYWORD:
            raise InputError(unknown("option", name, named))
    for name, parameter in named.items():
        if parameter.default is parameter.empty and name not in (*supplied, *options):
            raise InputError(f"its argument {name!r} needs a value in options")
    return named


def function_family(function: Callable[..., Any], options: Mapping[str, Any]) -> Family:
    """`function(n, rng, **options)` returns a weight matrix, a Graph or a Model."""
    named = check_arguments(function, _SUPPLIED[:2], options, _SUPPLIED)
    asked = [name for name in _SUPPLIED[2:] if name in named and name not in options]
    if "d" in asked and named["d"].default is not Parameter.empty:
        asked.remove("d")
    draw = partial(_call, function, asked, dict(options))
    unasked = tuple(name for name in ("b_min", "b_max") if name not in asked)
    return Family(draw, "a function", uses_d="d" in asked, is_users=True, unasked=unasked)


def _call(
    function: Callable[..., Any],
    asked: list[str],
    options: dict[str, Any],
    shape: Shape,
    rng: np.random.Generator,
) -> NDArray | Model:
    n = shape.n
    supplied = {name: getattr(shape, name) for name in asked}
    answer = call_with(function, {"n": n, "rng": rng}, supplied | deepcopy(options))
    if hasattr(answer, "is_directed") and answer.is_directed():  # networkx
        weights = {(a, b): w for a, b, w in answer.edges(data="weight") if w is not None}
        answer = Graph(answer.nodes, answer.edges(), weights=weights)
    if isinstance(answer, Graph):
        edges = graph_family(answer, own_weights=bool(answer.weights))
        _check_size(edges.n, n)
        return edges.own_model or edges.draw(shape, rng)
    if isinstance(answer, Model):
        _check_size(len(answer.weights), n)
        if type(answer).sample is not Model.sample or "sample" in vars(answer):
            raise InputError(
                f"returned a {type(answer).__name__} with a `sample` of its own, which a family's "
                "subclass cannot have. Return a plain Model, and draw the samples in a scenario: "
                "a function of (model, m, rng)"
            )
        return answer
    matrix = np.asarray(answer.toarray() if hasattr(answer, "toarray") else answer)
    if matrix.dtype.kind not in "fiub" or matrix.shape != (n, n):
        found = f"an array of shape {matrix.shape}" if matrix.ndim else type(answer).__name__
        raise InputError(f"returned {found}; expected a {n} × {n} matrix, a Graph or a Model")
    return matrix if matrix.dtype == bool else matrix.astype(float)


def _check_size(found: int | None, n: int) -> None:
    if found != n:
        raise InputError(f"returned {found} nodes where n is {n}")
