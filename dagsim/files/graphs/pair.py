"""An estimate's file and a truth's, read onto the same nodes."""

import warnings
from collections.abc import Collection
from itertools import product
from pathlib import Path

from dagsim.core.errors import DagsimWarning, InputError, listed
from dagsim.core.graphs.ends import edges_by_kind
from dagsim.core.graphs.graph import Graph, graph_of
from dagsim.core.graphs.lagged_graphs import on_common_lags
from dagsim.core.graphs.lags import largest_lag, series_among, with_lags
from dagsim.core.graphs.metrics import score
from dagsim.files.graphs.formats import readings_of, taken, with_marks


def read_pair(
    estimate: Path, truth: Path, transpose: Collection[str] = (), marks: str | None = None
) -> tuple[Graph, Graph]:
    """`transpose` may hold "estimate" and "truth". `marks` is the library behind any matrix."""
    first, second = min(
        product(readings_of(estimate), readings_of(truth)),
        key=lambda pair: len(set(pair[0].graph.nodes) ^ set(pair[1].graph.nodes)),
    )
    first, second = with_marks([first, second], marks)
    found, true = on_common_lags(taken(first, estimate), taken(second, truth))
    found_names, true_names = (set(series_among(graph.nodes)) for graph in (found, true))
    if found_names and true_names and not found_names & true_names:
        raise InputError(
            f"{estimate} and {truth} share no node name: one has {listed(found.nodes, 4)}, the "
            f"other {listed(true.nodes, 4)}. Nodes are matched by name, and a matrix without a "
            "header has x0, x1, …"
        )
    for path, own in ((estimate, found_names - true_names), (truth, true_names - found_names)):
        if own:
            message = (
                f"only {path} names {listed(sorted(own))}; taken as without edges in the other"
            )
            warnings.warn(message, DagsimWarning, stacklevel=2)
    if lags := largest_lag([*found.nodes, *true.nodes]):
        if transpose:
            raise InputError("--transpose: a graph with lags has its parents in the past")
        nodes = with_lags(sorted(found_names | true_names), lags)
        return found.on_nodes(nodes), true.on_nodes(nodes)
    nodes = sorted(found_names | true_names)
    found = (_transposed(found) if "estimate" in transpose else found).on_nodes(nodes)
    true = (_transposed(true) if "truth" in transpose else true).on_nodes(nodes)
    errors, turned = (score(graph, true).shd for graph in (found, _transposed(found)))
    if not transpose and turned < errors / 2 and errors - turned >= 2:
        warnings.warn(
            f"with the estimate's edges reversed the SHD would be {turned}, not {errors}. If one "
            "file has the parents in its columns, give --transpose estimate or --transpose truth",
            DagsimWarning,
            stacklevel=2,
        )
    return found, true


def _transposed(graph: Graph) -> Graph:
    by_kind = {kind: [(b, a) for a, b in edges] for kind, edges in edges_by_kind(graph).items()}
    return graph_of(graph.nodes, by_kind, is_class=graph.is_class)
