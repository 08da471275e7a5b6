"""What a user's learner returns, in the forms that the field's libraries use, as a Graph."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import CyclicGraph, InputError
from dagsim.core.graphs.graph import Graph, class_from_marks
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
        return _from_matrix(_matrix(answer, n))
    if strays := [node for node in answer.nodes if node not in range(n)]:
        raise InputError(f"returned the node {strays[0]!r}; nodes must be 0 to {n - 1}")
    return answer.renamed({node: int(node) for node in answer.nodes}).on_nodes(range(n))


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
