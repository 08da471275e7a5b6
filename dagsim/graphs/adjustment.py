"""gadjid's adjustment identification distances, where that package is installed."""

from functools import cache
from importlib.util import find_spec

from dagsim.graphs.equivalence import equivalence_class, is_valid_class
from dagsim.graphs.graph import Graph

DISTANCES = ("parent_aid", "ancestor_aid", "oset_aid")


@cache
def _installed() -> bool:
    return find_spec("gadjid") is not None


def adjustment_distances(estimate: Graph, truth: Graph) -> dict[str, float]:
    """The share of ordered pairs whose effect `estimate` would adjust for wrongly.

    Empty without gadjid, and for a graph that is neither a DAG nor the class of one.
    """
    if not _installed() or len(truth.nodes) < 2:
        return {}
    if estimate.is_class or truth.is_class:
        if not all(is_valid_class(graph) for graph in (estimate, truth) if graph.is_class):
            return {}
        estimate, truth = equivalence_class(estimate), equivalence_class(truth)
    if estimate.nodes != truth.nodes:
        estimate = estimate.on_nodes(truth.nodes)
    if estimate.edges == truth.edges and estimate.undirected == truth.undirected:
        return dict.fromkeys(DISTANCES, 0.0)
    import gadjid

    true, guess = truth.to_matrix(), estimate.to_matrix()
    return {
        name: getattr(gadjid, name)(true, guess, edge_direction="from row to column")[0]
        for name in DISTANCES
    }
