"""The Markov equivalence class of a DAG."""

from dagsim.core.graphs.edges import Edge, Node
from dagsim.core.graphs.ends import has_circles
from dagsim.core.graphs.graph import Graph, without_circles
from dagsim.core.graphs.lags import Lagged


def equivalence_class(graph: Graph) -> Graph:
    """The CPDAG: an edge stays directed if every equivalent DAG agrees on it (Chickering 1995)."""
    if graph.is_class or graph.order is None:
        return without_circles(graph)
    past = [node for node in graph.order if isinstance(node, Lagged)]
    order = [*past, *(x for x in graph.order if not isinstance(x, Lagged))]
    position = {node: i for i, node in enumerate(order)}
    parents = _parents(graph)
    compelled: dict[Node, set[Node]] = {node: set() for node in graph.nodes}
    for node in past:
        compelled[node] = {object()}  # as if it had a parent of its own: no edge from it can turn
    for child in order:
        if not parents[child]:
            continue
        last = max(parents[child], key=position.__getitem__)
        reversal_makes_a_collider = not compelled[last] <= parents[child]
        is_in_a_collider = not parents[child] - {last} <= parents[last]
        compelled[child] = (
            parents[child] if reversal_makes_a_collider or is_in_a_collider else compelled[last]
        )
    directed: list[Edge] = []
    undirected: list[Edge] = []
    for edge in graph.edges:
        (directed if edge[0] in compelled[edge[1]] else undirected).append(edge)
    return Graph(graph.nodes, directed, undirected=undirected, is_class=True)


def is_valid_class(graph: Graph) -> bool:
    """Whether `graph` is the CPDAG of some DAG."""
    dag = extension(graph)
    return dag is not None and equivalence_class(dag) == graph


def extension(graph: Graph) -> Graph | None:
    """A DAG that directs the undirected edges without a new collider (Dor and Tarsi 1992)."""
    if graph.bidirected or has_circles(graph):
        return None
    parents = _parents(graph)
    children: dict[Node, set[Node]] = {node: set() for node in graph.nodes}
    neighbours: dict[Node, set[Node]] = {node: set() for node in graph.nodes}
    for parent, child in graph.edges:
        children[parent].add(child)
    for a, b in graph.undirected:
        neighbours[a].add(b)
        neighbours[b].add(a)

    def can_come_last(node: Node) -> bool:
        adjacent = parents[node] | neighbours[node]
        return not children[node] and all(
            adjacent - {other} <= parents[other] | children[other] | neighbours[other]
            for other in neighbours[node]
        )

    edges: list[Edge] = []
    remaining = list(graph.nodes)
    while remaining:
        sink = next((i for i, node in enumerate(remaining) if can_come_last(node)), None)
        if sink is None:
            return None
        node = remaining.pop(sink)
        for other in parents[node] | neighbours[node]:
            edges.append((other, node))
            children[other].discard(node)
            neighbours[other].discard(node)
    return Graph(graph.nodes, edges)


def _parents(graph: Graph) -> dict[Node, set[Node]]:
    parents: dict[Node, set[Node]] = {node: set() for node in graph.nodes}
    for parent, child in graph.edges:
        parents[child].add(parent)
    return parents
