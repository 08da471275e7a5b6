"""causal-learn's matrix of edge marks, which PC and GES both return."""

import numpy as np
from numpy.typing import NDArray

from dagsim.graphs.edges import true_pairs
from dagsim.graphs.graph import Graph


def class_from_marks(marks: NDArray[np.integer]) -> Graph:
    """`marks[i, j]` is the mark at i's end of the edge to j: −1 a tail, 1 an arrowhead."""
    tail, head = marks == -1, marks == 1
    return Graph(
        len(marks),
        true_pairs(tail & head.T),
        undirected=true_pairs(tail & tail.T),
        bidirected=true_pairs(head & head.T),
        is_class=True,
    )
