"""How far an estimated graph is from the truth."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import CyclicGraph, DagsimWarning, InputError, listed
from dagsim.core.graphs.ancestral import MAX_PAG_NODES, allows_hidden_causes, pag_of, pag_shd
from dagsim.core.graphs.conversions import checked_matrix
from dagsim.core.graphs.edges import Edge, Node, respects, topological_order
from dagsim.core.graphs.equivalence import equivalence_class
from dagsim.core.graphs.graph import Graph, class_from_marks
from dagsim.core.graphs.lagged_graphs import on_common_lags
from dagsim.core.graphs.lags import is_own_lag, lag_of, largest_lag, series_among, series_of
from dagsim.core.graphs.marks import causal_learn_graph

Marks: TypeAlias = set[tuple[str, Any]]


@dataclass(frozen=True)
class Score:
    """`exact` and `order_valid` are None for a class; `auroc` and `auprc` without probabilities.

    For a DAG that was given no order, `order_valid` says whether any of its orders is valid.
    `pag_shd` is None unless it was asked for, or one of the graphs allows for hidden causes.
    """

    exact: bool | None
    class_exact: bool
    skeleton_exact: bool
    order_valid: bool | None
    false_positives: int
    false_negatives: int
    shd: int
    skeleton_errors: int
    precision: float
    recall: float
    edges: int = 0
    true_edges: int = 0
    tpr: float = 1.0
    fdr: float = 0.0
    fpr: float = 0.0
    f1: float = 1.0
    class_shd: int = 0
    auroc: float | None = None
    auprc: float | None = None
    class_f1: float = 1.0
    skeleton_f1: float = 1.0
    pag_shd: int | None = None


def score(estimate: Any, truth: Any, pag: bool = False) -> Score:
    """Compare two graphs on the same nodes; if either is a class, compare their classes.

    An edge of the wrong direction or kind is one false positive, one false negative and one unit
    of `shd`. Precision and recall are 1 where there is no edge to be wrong about. With lags, an
    edge must have the right one; a series' own lags count as errors, but in no rate and no F1.

    Parameters
    ----------
    estimate, truth
        Each a Graph, a matrix `[parent, child]`, a DataFrame, or a graph of networkx or
        causal-learn.
    pag
        Whether to give `pag_shd`, the distance between their partial ancestral graphs, also where
        neither has a circle, a bidirected edge or a hidden cause.

    Returns
    -------
    Score
        With `exact`, `shd`, `class_shd`, `tpr`, `fdr`, `f1` and the other measures of a sweep.

    Examples
    --------
    >>> score([[0, 0], [1, 0]], Graph(2, [(0, 1)])).shd
    1
    """
    estimate, truth = on_common_lags(*_as_graphs(estimate, truth))
    if estimate.nodes != truth.nodes and (strays := set(estimate.nodes) ^ set(truth.nodes)):
        raise InputError(
            f"the graphs have different nodes: only one has {listed(sorted(strays, key=str))}"
        )
    nodes, areas = truth.nodes, _areas(estimate, truth)
    for remark in score_remarks(estimate, truth).values():
        warnings.warn(remark, DagsimWarning, stacklevel=2)
    if pag and largest_lag(nodes):
        raise InputError("graphs with lags have no pag_shd")
    is_due = len(nodes) <= MAX_PAG_NODES and any(map(allows_hidden_causes, (estimate, truth)))
    is_due = is_due and not largest_lag(nodes)
    between_pags = pag_shd(pag_of(estimate), pag_of(truth)) if pag or is_due else None
    if as_classes := estimate.is_class or truth.is_class:
        estimate, truth = equivalence_class(estimate), equivalence_class(truth)
    counts = _counts(estimate.marks(), truth.marks(), nodes)
    by_class = counts
    if counts["shd"] and not as_classes:
        classes = equivalence_class(estimate), equivalence_class(truth)
        by_class = _counts(classes[0].marks(), classes[1].marks(), nodes)
    return Score(
        exact=None if as_classes else not counts["shd"],
        class_exact=not by_class["shd"],
        skeleton_exact=not counts["skeleton_errors"],
        order_valid=_is_order_valid(estimate, truth),
        class_shd=by_class["shd"],
        class_f1=by_class["f1"],
        pag_shd=between_pags,
        **counts,
        **areas,
    )


def _is_order_valid(estimate: Graph, truth: Graph) -> bool | None:
    if estimate.order is None:
        return None
    if estimate.has_own_order:
        return respects(estimate.order, truth.edges)
    try:
        topological_order(truth.nodes, estimate.edges + truth.edges)
    except CyclicGraph:
        return False
    return True


def score_remarks(estimate: Graph, truth: Graph) -> dict[str, str]:
    """By topic, where the measures may judge an estimate otherwise than its author expects."""
    remarks = {}
    if estimate.probabilities is not None and (ranked_pairs(estimate, truth)[1] < 0).any():
        remarks["scores"] = (
            "Negative scores rank below 0 in auroc and auprc, as the least likely edges. If they "
            "are signed weights, pass their absolute values."
        )
    causes = [set(reached) for reached in truth.hidden_causes]
    if any(set(edge) <= reached for edge in estimate.bidirected for reached in causes):
        remarks["hidden"] = (
            "shd counts a bidirected edge as an error, even where a hidden cause does join its "
            "ends; pag_shd allows for that."
        )
    return remarks


def _as_graphs(first: Any, second: Any) -> tuple[Graph, Graph]:
    """A bare matrix takes the other's nodes, in order. Edge lists may leave out lone nodes."""
    graphs = [_named(first), _named(second)]
    nodes = next((graph.nodes for graph in graphs if graph), None)
    a, b = (g or _unnamed(given, nodes) for g, given in zip(graphs, (first, second), strict=True))
    if not isinstance(first, Graph) and set(a.nodes) < set(b.nodes):
        a = a.on_nodes(b.nodes)
    if not isinstance(second, Graph) and set(b.nodes) < set(a.nodes):
        b = b.on_nodes(a.nodes)
    return a, b


def _named(given: Any) -> Graph | None:
    if hasattr(given, "is_directed"):
        return Graph.from_networkx(given)
    if hasattr(given, "columns"):
        return Graph.from_pandas(given)
    return given if isinstance(given, Graph) else None


def _unnamed(given: Any, nodes: list[Node] | None) -> Graph:
    if (found := causal_learn_graph(given)) is None:
        return Graph.from_numpy(given, nodes)
    # It calls its nodes X1, X2, … unless it was given names.
    names = found.get_node_names()
    if set(names) == set(nodes or ()):
        nodes = names
    return class_from_marks(*checked_matrix(found.graph, nodes))


def cyclic_counts(edges: Iterable[Edge], truth: Graph) -> dict[str, Any]:
    """The errors of directed edges that form no DAG. They have no class to compare."""
    counts = _counts({("directed", edge) for edge in edges}, truth.marks(), truth.nodes)
    return counts | {"class_shd": counts["shd"], "class_f1": counts["f1"]}


def _pairs(marks: Marks) -> set[frozenset[Node]]:
    return {frozenset(edge) for _, edge in marks}


def _counts(found: Marks, true: Marks, nodes: list[Node]) -> dict[str, Any]:
    extra, missing = found - true, true - found
    counts = {
        "false_positives": len(extra),
        "false_negatives": len(missing),
        "shd": len(_pairs(extra | missing)),
        "skeleton_errors": len(_pairs(extra) ^ _pairs(missing)),
        "edges": len(found),
        "true_edges": len(true),
    }
    if not (lags := largest_lag(nodes)):
        return counts | _rates(found, true, len(nodes) * (len(nodes) - 1) // 2)
    # Nearly every series follows its own past, and every learner finds that.
    found, true = ({x for x in marks if not is_own_lag(x[1])} for marks in (found, true))
    n = len(series_among(nodes))
    return counts | _rates(found, true, n * (n - 1) // 2 + lags * n * (n - 1))


def _rates(found: Marks, true: Marks, pairs: int) -> dict[str, float]:
    extra, missing = found - true, true - found
    fdr, fnr = len(extra) / max(len(found), 1), len(missing) / max(len(true), 1)
    both = max(len(found) + len(true), 1)
    return {
        "skeleton_f1": 1 - len(_pairs(extra) ^ _pairs(missing)) / both,
        "precision": 1 - fdr,
        "recall": 1 - fnr,
        "tpr": 1 - fnr,
        "fdr": fdr,
        "fpr": len(extra) / max(pairs - len(true), 1),
        "f1": 1 - (len(extra) + len(missing)) / both,
    }


def ranked_pairs(estimate: Graph, truth: Graph) -> tuple[NDArray[np.bool_], NDArray[np.float64]]:
    """For each ordered pair, whether it is an edge, and its score. An undirected edge is two."""
    estimate, truth = on_common_lags(estimate, truth)
    assert estimate.probabilities is not None
    number = {name: k for k, name in enumerate(series_among(estimate.nodes))}
    series = np.array([number[series_of(node)] for node in estimate.nodes])
    pairs = (series[:, None] != series) & np.array([not lag_of(x) for x in estimate.nodes])
    return truth.on_nodes(estimate.nodes).to_matrix()[pairs] > 0, estimate.probabilities[pairs]


def _areas(estimate: Graph, truth: Graph) -> dict[str, Any]:
    """How well the probabilities rank the ordered pairs."""
    if estimate.probabilities is None or not truth.marks():
        return {}
    from sklearn.metrics import average_precision_score, roc_auc_score

    is_edge, beliefs = ranked_pairs(estimate, truth)
    if is_edge.all() or not is_edge.any():
        return {}
    return {
        "auroc": float(roc_auc_score(is_edge, beliefs)),
        "auprc": float(average_precision_score(is_edge, beliefs)),
    }
