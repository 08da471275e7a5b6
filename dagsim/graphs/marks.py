"""causal-learn's matrix of edge marks, which its PC, GES and FCI return."""

import numpy as np
from numpy.typing import NDArray

from dagsim.graphs.edges import true_pairs
from dagsim.graphs.ends import CIRCLE, HEAD, TAIL
from dagsim.graphs.graph import Graph, class_of

_MARKS = {-1: TAIL, 1: HEAD, 2: CIRCLE}


def are_marks(matrix: NDArray) -> bool:
    """Whether it is such a matrix, and no other: equal positive pairs may be undirected edges."""
    present = matrix != 0
    if (present != present.T).any() or present.diagonal().any():
        return False
    is_telling = (matrix != matrix.T) | (matrix < 0)
    return bool(np.isin(matrix[present], list(_MARKS)).all() and is_telling.any())


def class_from_marks(marks: NDArray) -> Graph:
    """`marks[i, j]` is the mark at i's end of the edge to j: −1 a tail, 1 a head, 2 a circle."""
    pairs, rows = true_pairs(np.triu(marks != 0)), marks.tolist()
    edges = ((a, b, _MARKS[rows[a][b]], _MARKS[rows[b][a]]) for a, b in pairs)
    return class_of(len(marks), edges)


def from_pcalg(matrix: NDArray) -> NDArray:
    """There `[i, j]` is the mark at j's end: 1 a circle, 2 a head, 3 a tail."""
    return np.array([0, 2, 1, -1])[matrix.T.astype(int)]
