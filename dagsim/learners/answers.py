"""What a user's learner returns, in the forms that the field's libraries use, as a Graph."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import CyclicGraph, InputError
from dagsim.core.graphs.graph import Graph, class_from_marks
from dagsim.core.graphs.lagged_graphs import as_lagged, check_lagged_width, graph_from_stack
from dagsim.core.graphs.lags import (
    MAX_LAGGED_NODES,
    largest_lag,
    marked_lag,
    series_among,
    with_lags,
)
from dagsim.core.graphs.marks import are_marks, causal_learn_graph

_FOR_A_CLASS = (
    "If an edge both ways stands for an undirected one, return the equivalence class as "
    "dagsim.Graph.from_numpy(matrix)"
)
_FOR_SCORES = (
    "Some pairs have a value both ways. If those are scores, choose a threshold and "
    "return dagsim.Graph.from_numpy({0} > threshold, probabilities={0})"
)


def graph_from(answer: Any, n: int) -> Graph:
    if (found := causal_learn_graph(answer)) is not None:
        return class_from_marks(_matrix(found.graph, n))
    if hasattr(answer, "is_directed"):
        answer = _from_networkx(answer)
    if not isinstance(answer, Graph):
        if (stack := _stack(answer, n)) is not None:
            return graph_from_stack(stack)
        return _from_matrix(_matrix(answer, n))
    if any(map(marked_lag, answer.nodes)):
        answer = as_lagged(answer, range(n))
    series, lags = series_among(answer.nodes), largest_lag(answer.nodes)
    if strays := [node for node in series if node not in range(n)]:
        raise InputError(f"returned the node {strays[0]!r}; nodes must be 0 to {n - 1}")
    check_lagged_width(n if lags else 0, lags)
    return answer.renamed({node: int(node) for node in series}).on_nodes(with_lags(range(n), lags))


def _stack(answer: Any, n: int) -> NDArray[np.float64] | None:
    """`[lag, parent, child]`, also from tigramite's marks or from (parent, child, lag) triples."""
    if isinstance(answer, list | set) and all(type(x) is tuple and len(x) == 3 for x in answer):
        if len(answer) == n == 3 and _is_matrix_of_three(answer):
            return None
        return _from_triples(list(answer), n)
    try:
        values = np.asarray(answer)
    except ValueError:
        return None
    if values.ndim != 3:
        return None
    if values.dtype.kind == "U" and values.shape[:2] == (n, n):
        return np.isin(values, ("-->", "o->", "o-o", "x-x")).transpose(2, 0, 1).astype(float)
    if values.dtype.kind not in "fiub" or values.shape[1:] != (n, n) or not len(values):
        raise InputError(
            f"returned an array of shape {values.shape}; with lags it is [lag, parent, child], "
            f"of shape (lags + 1, {n}, {n})"
        )
    return values.astype(float)


def _is_matrix_of_three(rows: Any) -> bool:
    """Three triples may be either. A DAG's matrix has a row of zeros, which is no edge."""
    return not all(any(row) for row in rows)


def _from_triples(edges: list[tuple[Any, Any, Any]], n: int) -> NDArray[np.float64]:
    for edge in edges:
        if not (edge[0] in range(n) and edge[1] in range(n) and edge[2] in range(MAX_LAGGED_NODES)):
            raise InputError(
                f"returned the edge {edge}; expected (parent, child, lag), with nodes from 0 to "
                f"{n - 1} and a lag of 0 or more"
            )
    parents, children, lags = np.array(edges, int).reshape(-1, 3).T
    check_lagged_width(n, int(lags.max(initial=0)))
    stack = np.zeros((lags.max(initial=0) + 1, n, n))
    stack[lags, parents, children] = 1
    return stack


def _from_networkx(network: Any) -> Graph:
    if not network.is_directed():
        return Graph(network.nodes, undirected=network.edges(), is_class=True)
    if not any(network.has_edge(b, a) for a, b in network.edges()):
        return Graph(network.nodes, network.edges(), is_class=bool(network.graph.get("is_class")))
    graph = Graph.from_networkx(network)
    graph.notes = [f"{len(graph.undirected)} pair(s) with an arc each way are read as undirected."]
    return graph


def _matrix(answer: Any, n: int) -> NDArray[np.float64]:
    try:
        matrix = np.asarray(answer.toarray() if hasattr(answer, "toarray") else answer, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(())
    if matrix.shape != (n, n):
        found = f"a matrix of shape {matrix.shape}" if matrix.ndim else type(answer).__name__
        raise InputError(
            f"returned {found}; expected a {n} × {n} matrix, a Graph, or a graph of networkx or "
            "causal-learn"
        )
    return matrix


def _from_matrix(matrix: NDArray[np.float64]) -> Graph:
    # FCI's marks are all 2 if it can direct nothing.
    is_all_circles = (matrix == matrix.T).all() and set(matrix.flat) == {0, 2}
    if are_marks(matrix) or (is_all_circles and not matrix.diagonal().any()):
        return class_from_marks(matrix)
    try:
        return Graph.from_matrix(matrix)
    except CyclicGraph as error:
        if advice := _advice(matrix):
            error.args = (f"{error}. {advice}",)
        raise


def _advice(matrix: NDArray[np.float64]) -> str:
    is_mutual = (matrix != 0) & (matrix.T != 0) & ~np.eye(len(matrix), dtype=bool)
    if not is_mutual.any():
        return ""
    if np.isin(matrix[is_mutual], (1, 2)).all() and (matrix == matrix.T)[is_mutual].all():
        return _FOR_A_CLASS
    return _FOR_SCORES.format("abs(matrix)" if (matrix < 0).any() else "matrix")
