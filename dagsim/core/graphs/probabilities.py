"""What a graph's probabilities say of its edges."""

from itertools import chain

import numpy as np

from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.ends import GraphView, edges_by_kind

LIKELY = 0.25


def edge_chances(graph: GraphView) -> dict[Edge, tuple[float, float]]:
    """Each edge's probability as it stands and reversed; empty without probabilities."""
    if (chances := graph.probabilities) is None:
        return {}
    index = {node: i for i, node in enumerate(graph.nodes)}
    return {
        (a, b): (float(chances[index[a], index[b]]), float(chances[index[b], index[a]]))
        for a, b in chain(*edges_by_kind(graph).values())
    }


def likely_absent_edges(graph: GraphView) -> dict[Edge, float]:
    """Pairs without an edge, each in its likelier direction, with the probability of either."""
    if (chances := graph.probabilities) is None:
        return {}
    either, matrix = chances + chances.T, graph.to_matrix()
    found = {}
    for i, j in np.argwhere(np.triu((either >= LIKELY) & (matrix + matrix.T == 0), k=1)):
        a, b = (i, j) if chances[i, j] >= chances[j, i] else (j, i)
        found[graph.nodes[a], graph.nodes[b]] = float(either[a, b])
    return dict(sorted(found.items(), key=lambda item: (-item[1], str(item[0]))))
