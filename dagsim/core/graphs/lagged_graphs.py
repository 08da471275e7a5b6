"""Graphs with lags, from other forms and on common nodes."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import InputError
from dagsim.core.graphs.edges import Edge, Node, true_pairs
from dagsim.core.graphs.ends import edges_by_kind
from dagsim.core.graphs.graph import Graph, annotated, graph_of
from dagsim.core.graphs.lags import (
    MAX_LAGGED_NODES,
    Lagged,
    at_lag,
    lag_of,
    largest_lag,
    marked_lag,
    series_among,
    with_lags,
)


def check_lagged_width(series: int, lags: int) -> None:
    if (count := series * (lags + 1)) > MAX_LAGGED_NODES:
        raise InputError(
            f"{series:,} series, each now and at {lags:,} lag(s), make {count:,} columns, past the "
            f"limit of {MAX_LAGGED_NODES:,}; take fewer series or fewer lags"
        )


def graph_from_stack(weights: NDArray[np.float64]) -> Graph:
    """From `[lag, parent, child]`. Equal entries both ways within a step are an undirected edge."""
    count, n, _ = weights.shape
    check_lagged_width(n, count - 1)
    if not np.isfinite(weights).all():
        raise InputError("a graph's weights must not hold NaN or infinite values")
    is_undirected = (weights[0] != 0) & (weights[0] == weights[0].T) & ~np.eye(n, dtype=bool)
    edges = {
        (at_lag(parent, lag), child): float(weights[lag, parent, child])
        for lag, parent, child in np.argwhere(weights).tolist()
        if lag or not is_undirected[parent, child]
    }
    nodes = with_lags(range(n), count - 1)
    return Graph(nodes, edges, undirected=true_pairs(is_undirected), weights=edges)


def as_lagged(graph: Graph, series: Iterable[Node] = ()) -> Graph:
    """With each name like x@1 taken for a lag. Its series may be one of `series`, such as 0."""
    spelled = {str(name): name for name in (*series, *graph.nodes)}
    names = {node: node for node in graph.nodes}
    for node in graph.nodes:
        if marked := marked_lag(node):
            names[node] = at_lag(spelled.get(marked[0], marked[0]), marked[1])
    graph = graph.renamed(names)
    for kind, edges in edges_by_kind(graph).items():
        for a, b in edges:
            if lag_of(b) or (lag_of(a) and kind != "directed"):
                raise InputError(f"the edge {a} – {b} does not lead from the past to the present")
    return graph


def has_every_lag(graph: Graph) -> bool:
    """Whether its names spell each series at each lag, and no edge leads into the past."""
    marks = {node: marked for node in graph.nodes if (marked := marked_lag(node))}
    series = [node for node in graph.nodes if node not in marks]
    lags = max((lag for _, lag in marks.values()), default=0)
    if not lags or len(graph.nodes) != len(series) * (lags + 1):
        return False
    by_kind = edges_by_kind(graph)
    ends = [b for _, b in by_kind.pop("directed")]
    ends += [node for edges in by_kind.values() for edge in edges for node in edge]
    return set(graph.nodes) == set(with_lags(series, lags)) and marks.keys().isdisjoint(ends)


def on_common_lags(first: Graph, second: Graph) -> tuple[Graph, Graph]:
    """If either has lags, both get each of their series at every lag up to the largest."""
    if not largest_lag([*first.nodes, *second.nodes]):
        return first, second
    known = series_among([*first.nodes, *second.nodes])
    graphs = [as_lagged(graph, known) for graph in (first, second)]
    lags = max(largest_lag(graph.nodes) for graph in graphs)
    check_lagged_width(max(len(series_among(graph.nodes)) for graph in graphs), lags)
    a, b = (graph.on_nodes(with_lags(series_among(graph.nodes), lags)) for graph in graphs)
    return a, b


def only_on(graph: Graph, nodes: Sequence[Node]) -> Graph:
    """Like `on_nodes`, but any other node goes, with its edges."""
    wanted = set(nodes)
    places = [i for i, node in enumerate(graph.nodes) if node in wanted]

    def kept(edges: Iterable[Edge]) -> list[Edge]:
        return [edge for edge in edges if wanted.issuperset(edge)]

    def kept_values(values: Mapping[Edge, object]) -> dict[Edge, object]:
        return {edge: values[edge] for edge in kept(values)}

    chances = graph.probabilities
    part = graph_of(
        [graph.nodes[i] for i in places],
        {kind: kept(edges) for kind, edges in edges_by_kind(graph).items()},
        is_class=graph.is_class,
        weights=kept_values(graph.weights),
        probabilities=None if chances is None else chances[np.ix_(places, places)],
    )
    part = annotated(part, open_edges=graph.open_edges, details=kept_values(graph.details))
    return part.on_nodes(nodes)


def numbered(graph: Graph) -> Graph:
    """On the places of its nodes."""
    return graph.renamed({node: i for i, node in enumerate(graph.nodes)})


def refuse_effects(nodes: Iterable[Node]) -> None:
    if any(isinstance(node, Lagged) for node in nodes):
        raise no_effects_over_time()


def no_effects_over_time() -> InputError:
    return InputError(
        "effects over time are beyond dagsim, so a graph with lags gives none. Use an impulse "
        "response, as in statsmodels' VAR, or tigramite's CausalEffects; for a treatment that "
        "changes over time within subjects, a marginal structural model"
    )
