"""causal-learn's matrix of edge marks, which its PC, GES and FCI return.

`marks[i, j]` is the mark at i's end of the edge to j: −1 a tail, 1 a head, 2 a circle.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dagsim.core.graphs.edges import Node, true_pairs
from dagsim.core.graphs.ends import CIRCLE, HEAD, TAIL, MarkedEdge

_MARKS = {-1: TAIL, 1: HEAD, 2: CIRCLE}


def are_marks(matrix: NDArray) -> bool:
    """Whether it is such a matrix, and no other: equal positive pairs may be undirected edges."""
    present = matrix != 0
    if (present != present.T).any() or present.diagonal().any():
        return False
    is_telling = (matrix != matrix.T) | (matrix < 0)
    return bool(np.isin(matrix[present], list(_MARKS)).all() and is_telling.any())


def edges_from_marks(marks: NDArray, nodes: Sequence[Node]) -> list[MarkedEdge]:
    pairs, rows = true_pairs(np.triu(marks != 0)), marks.tolist()
    return [(nodes[a], nodes[b], _MARKS[rows[a][b]], _MARKS[rows[b][a]]) for a, b in pairs]


def from_pcalg(matrix: NDArray) -> NDArray:
    """There `[i, j]` is the mark at j's end: 1 a circle, 2 a head, 3 a tail."""
    return np.array([0, 2, 1, -1])[matrix.T.astype(int)]


def causal_learn_graph(result: Any) -> Any:
    """The graph object in what a search of causal-learn returns, or None if it is no such thing."""
    if isinstance(result, tuple) and result:  # FCI
        result = result[0]
    result = result.get("G") if isinstance(result, dict) else getattr(result, "G", result)
    return result if hasattr(result, "get_node_names") and hasattr(result, "graph") else None
