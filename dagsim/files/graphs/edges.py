"""The edges of a graph file, between the format that holds them and a Graph."""

import warnings
from collections.abc import Iterable, Mapping
from math import isfinite
from typing import Any, NamedTuple

from dagsim.errors import DagsimWarning, InputError
from dagsim.graphs.doubt import edge_chances
from dagsim.graphs.graph import Graph, find_cycle

# The values of the `directed` column.
DIRECTED, UNDIRECTED, BIDIRECTED = "true", "false", "both"

# How formats with room for it say that a graph is a class, even if all its edges are directed.
CLASS_MARK = "equivalence class"


class Link(NamedTuple):
    parent: str
    child: str
    kind: str = DIRECTED
    weight: float | None = None
    confidence: float | None = None
    probability: float | None = None
    reversed: float | None = None  # the probability of the opposite direction


def links_of(graph: Graph, confidence: Mapping[tuple[str, Any], float] | None = None) -> list[Link]:
    """Sorted by parent and child. An edge without a direction starts at its lower name."""
    links, chances = [], edge_chances(graph)
    for mark, kind, edges in (
        ("directed", DIRECTED, graph.edges),
        ("undirected", UNDIRECTED, graph.undirected),
        ("bidirected", BIDIRECTED, graph.bidirected),
    ):
        for edge in edges:
            key = (mark, edge if kind == DIRECTED else frozenset(edge))
            parent, child = map(str, edge) if kind == DIRECTED else sorted(map(str, edge))
            share = None if confidence is None else confidence.get(key, 0.0)
            odds = chances.get(edge, ())[:: 1 if parent == str(edge[0]) else -1]
            links.append(Link(parent, child, kind, graph.weights.get(edge), share, *odds))
    return sorted(links, key=lambda link: link[:2])


def graph_of(nodes: Iterable[str], links: Iterable[Link], is_class: bool = False) -> Graph:
    """Nodes that only an edge names are added."""
    links = list(links)
    names = dict.fromkeys([*nodes, *(end for link in links for end in link[:2])])
    kinds: dict[frozenset[str], str] = {}
    for link in links:
        if kinds.setdefault(frozenset(link[:2]), link.kind) != link.kind:
            raise InputError(f"{link.parent} and {link.child} are joined by edges of two kinds")
    directed, undirected, bidirected = (
        [(link.parent, link.child) for link in links if link.kind == kind]
        for kind in (DIRECTED, UNDIRECTED, BIDIRECTED)
    )
    graph = Graph(names, directed, undirected=undirected, bidirected=bidirected, is_class=is_class)
    graph.weights = {
        (link.parent, link.child): link.weight
        for link in links
        if link.kind == DIRECTED and link.weight is not None and isfinite(link.weight)
    }
    if cycle := find_cycle(graph):  # PC can return one, so it is scored as it stands
        warnings.warn(f"{cycle}; it is no DAG's class", DagsimWarning, stacklevel=2)
    return graph


def edge_kind(cell: object) -> str:
    word = str(cell).strip().lower()
    if word in (DIRECTED, "", "1", "1.0", "yes", "y", "t", "directed", "wahr", "vrai"):
        return DIRECTED
    if word in (UNDIRECTED, "0", "0.0", "no", "n", "f", "undirected", "falsch", "faux"):
        return UNDIRECTED
    if word in (BIDIRECTED, "bidirected"):
        return BIDIRECTED
    raise InputError(f"directed must be true, false or both, not {cell!r}")
