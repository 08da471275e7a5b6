import numpy as np
import pytest

import dagsim
from dagsim import Graph
from dagsim.core.graphs.equivalence import equivalence_class
from dagsim.core.graphs.metrics import cyclic_counts

TRUTH = Graph(5, [(0, 1), (1, 2), (3, 2), (2, 4)])


def test_values_worked_by_hand():
    # 0 → 1 is reversed, 2 → 4 is missing, and 0 → 4 and 3 → 4 are extra.
    score = dagsim.score(Graph(5, [(1, 0), (1, 2), (3, 2), (0, 4), (3, 4)]), TRUTH)
    assert (score.edges, score.true_edges, score.shd, score.class_shd) == (5, 4, 4, 3)
    assert (score.tpr, score.fdr, score.fpr, score.f1) == pytest.approx(
        (2 / 4, 3 / 5, 3 / 6, 4 / 9)
    )
    assert score.auroc is None


def test_a_class_is_compared_with_the_class_of_the_truth():
    assert dagsim.score(equivalence_class(TRUTH), TRUTH).f1 == 1
    score = dagsim.score(Graph(5, undirected=TRUTH.edges), TRUTH)
    assert (score.tpr, score.fdr, score.class_shd) == (0.25, 0.75, 3)


def test_empty_graphs():
    nothing, both = dagsim.score(Graph(5), TRUTH), dagsim.score(Graph(5), Graph(5))
    assert (nothing.tpr, nothing.fdr, nothing.f1, both.f1, both.fpr) == (0, 0, 0, 1, 0)


def test_areas_follow_the_nodes_names():
    # The two true edges rank first and third of six.
    hyper = [[0, 0.9, 0.7], [0.1, 0, 0.5], [0.2, 0.3, 0]]
    estimate = Graph("abc", probabilities=hyper)
    score = dagsim.score(estimate, Graph("cab", [("a", "b"), ("b", "c")]))
    assert (score.auroc, score.auprc) == pytest.approx((7 / 8, (1 + 2 / 3) / 2))


def test_a_cycle_is_counted_edge_by_edge():
    counts = cyclic_counts([(0, 1), (1, 0), (2, 2)], TRUTH)
    assert [counts[k] for k in ("edges", "false_positives", "false_negatives", "shd")] == [
        3,
        2,
        3,
        5,
    ]


def test_agrees_with_gcastle_on_dags():
    metrics = pytest.importorskip("castle.metrics")
    for seed in range(20):
        found, true = (dagsim.random_model(8, family="er", seed=2 * seed + i).graph for i in (0, 1))
        theirs = metrics.MetricsDAG(found.to_matrix().astype(int), true.to_matrix().astype(int))
        ours = dagsim.score(found, true)
        assert [ours.tpr, ours.fdr, ours.fpr, ours.shd, ours.edges, ours.f1] == pytest.approx(
            np.nan_to_num([theirs.metrics[k] for k in ("tpr", "fdr", "fpr", "shd", "nnz", "F1")]),
            abs=1e-4,
        )
