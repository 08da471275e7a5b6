"""The marks at an edge's two ends, which make its kind."""

from typing import Protocol, TypeAlias

from numpy.typing import NDArray

from dagsim.core.array_types import Floats
from dagsim.core.graphs.details import EdgeDetails
from dagsim.core.graphs.edges import Edge, Node

MarkedEdge: TypeAlias = tuple[Node, Node, str, str]  # two nodes, and then the marks at those

TAIL, HEAD, CIRCLE = "-", ">", "o"  # a circle stands for either of the other two
# Each kind of edge (a, b), with its marks at a and at b.
ENDS = {
    "directed": (TAIL, HEAD),
    "undirected": (TAIL, TAIL),
    "bidirected": (HEAD, HEAD),
    "partially_directed": (CIRCLE, HEAD),
    "nondirected": (CIRCLE, CIRCLE),
    "partially_undirected": (CIRCLE, TAIL),
}
SYMMETRIC = frozenset(kind for kind, (first, second) in ENDS.items() if first == second)
_KINDS = {ends: kind for kind, ends in ENDS.items()}


class GraphView(Protocol):
    """What the modules that a `Graph` uses may read of it."""

    nodes: list[Node]
    weights: dict[Edge, float]
    details: dict[Edge, EdgeDetails]
    probabilities: Floats | None
    open_edges: list[Edge]
    hidden_causes: list[list[Node]]
    verdict: str

    def to_matrix(self) -> NDArray: ...


def kind_of(a: Node, b: Node, at_a: str, at_b: str) -> tuple[str, Edge]:
    """The kind of the edge with these marks, and its nodes in that kind's order."""
    if (at_a, at_b) in _KINDS:
        return _KINDS[at_a, at_b], (a, b)
    return _KINDS[at_b, at_a], (b, a)


def edges_by_kind(graph: GraphView) -> dict[str, list[Edge]]:
    return {kind: getattr(graph, "edges" if kind == "directed" else kind) for kind in ENDS}


def marked_edges(graph: GraphView) -> list[MarkedEdge]:
    return [(a, b, *ENDS[kind]) for kind, edges in edges_by_kind(graph).items() for a, b in edges]


def has_circles(graph: GraphView) -> bool:
    return any(getattr(graph, kind) for kind, ends in ENDS.items() if CIRCLE in ends)
