"""Graphs as NumPy, pandas and networkx hold them. In a matrix the parents are the rows."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import InputError, listed
from dagsim.core.graphs.edges import Edge, Node, true_pairs


class Arcs(NamedTuple):
    """What all three hold. An edge without one direction is an arc each way."""

    nodes: list[Node]
    weights: Mapping[Edge, float | None]
    is_class: bool = False


def to_numpy(graph: Arcs) -> NDArray[np.float64]:
    index, matrix = {v: i for i, v in enumerate(graph.nodes)}, np.zeros((len(graph.nodes),) * 2)
    for (parent, child), weight in graph.weights.items():
        matrix[index[parent], index[child]] = weight or 1.0
    return matrix


def checked_matrix(array: Any, nodes: Iterable[Node] | None) -> tuple[NDArray, list[Node]]:
    try:
        matrix = np.asarray(array.toarray() if hasattr(array, "toarray") else array, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            f"a {type(array).__name__} is no graph; give a Graph, a square matrix of numbers, a "
            "DataFrame or a networkx graph"
        ) from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not np.isfinite(matrix).all():
        raise InputError(
            f"a graph's matrix must be square and finite; this has shape {matrix.shape}"
        )
    names = list(range(len(matrix)) if nodes is None else nodes)
    if len(names) != len(matrix):
        raise InputError(f"the matrix has {len(matrix)} rows, and there are {len(names)} nodes")
    return matrix, names


def from_numpy(array: Any, nodes: Iterable[Node] | None = None, is_class: bool = False) -> Arcs:
    matrix, names = checked_matrix(array, nodes)
    is_bare = np.isin(matrix, (0, 1)).all()
    arcs = {
        (names[a], names[b]): None if is_bare else float(matrix[a, b])
        for a, b in true_pairs(matrix != 0)
    }
    return Arcs(names, arcs, is_class)


def to_pandas(graph: Arcs) -> Any:
    import pandas as pd

    table = pd.DataFrame(to_numpy(graph), graph.nodes, graph.nodes)
    table.attrs["is_class"] = graph.is_class
    return table.rename_axis(index="parent", columns="child")


def from_pandas(table: Any) -> Arcs:
    columns, is_class = list(table.columns), bool(table.attrs.get("is_class"))
    if len(table) == len(columns) and set(table.index) == set(columns):
        return from_numpy(table.loc[columns], columns, is_class)
    for ends in (["parent", "child"], ["source", "target"]):
        if set(ends) <= set(columns):
            return _from_edge_table(table, ends)
    if list(table.index) == list(range(len(columns))):  # only the columns are named
        return from_numpy(table, columns, is_class)
    raise InputError(
        f"a DataFrame with the columns {listed(columns)} is no graph: its rows must have the same "
        "names, or it must have the columns parent and child"
    )


def _from_edge_table(table: Any, ends: list[str]) -> Arcs:
    nodes = dict.fromkeys(node for end in ends for node in table[end].dropna().tolist())
    arcs: dict[Edge, float | None] = {}
    for row in table.dropna(subset=ends).to_dict("records"):
        a, b = (row[end] for end in ends)
        weight = row.get("weight")
        if str(row.get("directed")).lower() in ("false", "0", "both"):
            arcs[a, b] = arcs[b, a] = None
        elif weight != 0:
            arcs[a, b] = weight if weight == weight else None
    return Arcs(list(nodes), arcs)


def to_networkx(graph: Arcs) -> Any:
    import networkx as nx

    network = nx.DiGraph(is_class=graph.is_class)
    network.add_nodes_from(graph.nodes)
    for arc, weight in graph.weights.items():
        network.add_edge(*arc, **({} if weight is None else {"weight": weight}))
    return network


def from_networkx(network: Any) -> Arcs:
    arcs = {(a, b): weight for a, b, weight in network.to_directed().edges(data="weight")}
    return Arcs(list(network.nodes), arcs, bool(network.graph.get("is_class")))
