"""gadjid's adjustment identification distances, where that package is installed."""

from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec

from dagsim.core.graphs.equivalence import is_valid_class
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.lags import largest_lag

DISTANCES = ("parent_aid", "ancestor_aid", "oset_aid")


@cache
def _installed() -> bool:
    return find_spec("gadjid") is not None


def adjustment_distances(
    estimate: Graph, truth: Graph, names: Sequence[str] = DISTANCES
) -> dict[str, float]:
    """The share of ordered pairs whose effect `estimate` would get wrong, and as `sid` their count.

    A class is held to the true DAG like any other estimate, so an effect that it leaves open is a
    mistake. Empty without gadjid, with lags, and for what is neither a DAG nor the class of one.
    """
    if not _installed() or len(truth.nodes) < 2 or largest_lag([*truth.nodes, *estimate.nodes]):
        return {}
    if not all(is_valid_class(graph) for graph in (estimate, truth) if graph.is_class):
        return {}
    if estimate.nodes != truth.nodes:
        estimate = estimate.on_nodes(truth.nodes)
    has_sid = not (estimate.is_class or truth.is_class)
    if estimate.edges == truth.edges and estimate.undirected == truth.undirected:
        return dict.fromkeys(names, 0.0) | ({"sid": 0} if has_sid else {})
    import gadjid

    graphs, way = (truth.to_matrix(), estimate.to_matrix()), "from row to column"
    found = {name: getattr(gadjid, name)(*graphs, edge_direction=way)[0] for name in names}
    return found | ({"sid": gadjid.sid(*graphs, edge_direction=way)[1]} if has_sid else {})
