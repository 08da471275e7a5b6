"""Graphs as NumPy, pandas and networkx hold them. In a matrix the parents are the rows."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dagsim.errors import InputError, listed
from dagsim.graphs.graph import Edge, Graph, Node, true_pairs


def _arcs(graph: Graph) -> dict[Edge, float]:
    """An edge without one direction is an arc of weight 1 each way."""
    mirrored = graph.undirected + graph.bidirected
    arcs = dict.fromkeys([*mirrored, *((b, a) for a, b in mirrored)], 1.0)
    return {edge: graph.weights.get(edge) or 1.0 for edge in graph.edges} | arcs


def _from_arcs(
    nodes: Iterable[Node], arcs: Mapping[Edge, float | None], is_class: bool = False
) -> Graph:
    """Opposite arcs of one weight are an undirected edge. Of two weights, they are a cycle."""
    mirrored = {
        (a, b) for (a, b), w in arcs.items() if a != b and (b, a) in arcs and arcs[b, a] == w
    }
    directed = [arc for arc in arcs if arc not in mirrored]
    weights = {arc: float(w) for arc in directed if (w := arcs[arc]) is not None}
    return Graph(nodes, directed, undirected=mirrored, is_class=is_class, weights=weights)


def to_numpy(graph: Graph) -> NDArray[np.float64]:
    index, matrix = {v: i for i, v in enumerate(graph.nodes)}, np.zeros((len(graph.nodes),) * 2)
    for (parent, child), weight in _arcs(graph).items():
        matrix[index[parent], index[child]] = weight
    return matrix


def from_numpy(array: Any, nodes: Iterable[Node] | None = None, is_class: bool = False) -> Graph:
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
    is_bare = np.isin(matrix, (0, 1)).all()
    arcs = {
        (names[a], names[b]): None if is_bare else float(matrix[a, b])
        for a, b in true_pairs(matrix != 0)
    }
    return _from_arcs(names, arcs, is_class)


def to_pandas(graph: Graph) -> Any:
    import pandas as pd

    table = pd.DataFrame(to_numpy(graph), graph.nodes, graph.nodes)
    table.attrs["is_class"] = graph.is_class
    return table.rename_axis(index="parent", columns="child")


def from_pandas(table: Any) -> Graph:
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


def _from_edge_table(table: Any, ends: list[str]) -> Graph:
    nodes = dict.fromkeys(node for end in ends for node in table[end].dropna().tolist())
    arcs: dict[Edge, float | None] = {}
    for row in table.dropna(subset=ends).to_dict("records"):
        (a, b), weight = (row[end] for end in ends), row.get("weight")
        if str(row.get("directed")).lower() in ("false", "0", "both"):
            arcs[a, b] = arcs[b, a] = None
        elif weight != 0:
            arcs[a, b] = weight if weight == weight else None
    return _from_arcs(nodes, arcs)


def to_networkx(graph: Graph) -> Any:
    import networkx as nx

    network = nx.DiGraph(is_class=graph.is_class)
    network.add_nodes_from(graph.nodes)
    for arc in _arcs(graph):
        network.add_edge(*arc, **({"weight": graph.weights[arc]} if arc in graph.weights else {}))
    return network


def from_networkx(network: Any) -> Graph:
    arcs = {(a, b): weight for a, b, weight in network.to_directed().edges(data="weight")}
    return _from_arcs(network.nodes, arcs, bool(network.graph.get("is_class")))


def as_graphs(first: Any, second: Any) -> tuple[Graph, Graph]:
    """A bare matrix takes the other's nodes, in order. Edge lists may leave out lone nodes."""
    graphs = [_named(first), _named(second)]
    nodes = next((graph.nodes for graph in graphs if graph), None)
    a, b = (g or from_numpy(given, nodes) for g, given in zip(graphs, (first, second), strict=True))
    if not isinstance(first, Graph) and set(a.nodes) < set(b.nodes):
        a = a.on_nodes(b.nodes)
    if not isinstance(second, Graph) and set(b.nodes) < set(a.nodes):
        b = b.on_nodes(a.nodes)
    return a, b


def _named(given: Any) -> Graph | None:
    if hasattr(given, "is_directed"):
        return from_networkx(given)
    if hasattr(given, "columns"):
        return from_pandas(given)
    return given if isinstance(given, Graph) else None
