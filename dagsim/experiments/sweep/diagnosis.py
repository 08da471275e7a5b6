"""Why a trial failed, in words."""

from collections.abc import Iterator, Sequence

from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.equivalence import equivalence_class
from dagsim.core.graphs.graph import Graph

_MOST_NAMED = 12


def _some(texts: Sequence[str]) -> str:
    rest = f" and {len(texts) - _MOST_NAMED:,} more" if len(texts) > _MOST_NAMED else ""
    return ", ".join(texts[:_MOST_NAMED]) + rest


def _links(graph: Graph) -> dict[frozenset, str]:
    signs = {"→": graph.edges, "–": graph.undirected, "↔": graph.bidirected}
    return {frozenset(x): f"{x[0]} {sign} {x[1]}" for sign, own in signs.items() for x in own}


def error_lines(found: Graph, truth: Graph, as_classes: bool) -> Iterator[str]:
    """As the SHD counts them."""
    if as_classes:
        found, truth = equivalence_class(found), equivalence_class(truth)
    ours, true = _links(found), _links(truth)
    kinds = {
        "Missing": [text for pair, text in true.items() if pair not in ours],
        "Extra": [text for pair, text in ours.items() if pair not in true],
        "Wrongly directed": [
            f"{text} (true: {true[pair]})"
            for pair, text in ours.items()
            if true.get(pair, text) != text
        ],
    }
    total, between = sum(map(len, kinds.values())), " between the classes" * as_classes
    yield f"{total:,} error(s){between}." if total else f"No errors{between}."
    yield from (f"{kind}: {_some(own)}." for kind, own in kinds.items() if own)


def order_line(order: Sequence[str], edges: Sequence[Edge]) -> str:
    """The order first goes wrong where it places a node before one of its true parents."""
    place = {node: k for k, node in enumerate(order)}
    broken = [(parent, child) for parent, child in edges if place[child] < place[parent]]
    if not broken:
        return "The order was valid."
    parent, child = min(broken, key=lambda edge: (place[edge[1]], place[edge[0]]))
    return (
        f"The order was not valid. The edge {parent} → {child} first broke it: {child} came in "
        f"place {place[child] + 1} of {len(order)}, and {parent} in place {place[parent] + 1}. "
        f"{len(broken):,} true edge(s) point against it."
    )


def unpassed_line(nodes: Sequence[str]) -> str:
    if not nodes:
        return "A candidate set of parents passed at every node."
    return f"No candidate set of parents passed at: {_some(nodes)}."
