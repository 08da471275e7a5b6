"""Graphs with lags: their names, classes, scores and files."""

import pickle
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dagsim
from dagsim.core.errors import InputError
from dagsim.core.graphs.equivalence import equivalence_class
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.knowledge import Knowledge
from dagsim.core.graphs.lags import is_own_lag, lag_of, with_lags
from dagsim.files.graphs.formats import graph_text, read_graph

TRUTH = Graph(with_lags("xyz", 2), [("x@1", "x"), ("x@2", "y"), ("y", "z"), ("z@1", "x")])


def test_a_lag_follows_its_series_through_a_new_name_and_a_pickle():
    graph = pickle.loads(pickle.dumps(TRUTH.renamed({"x": 0, "y": 1, "z": "w"})))
    assert set(graph.edges) == {("0@1", 0), ("0@2", 1), (1, "w"), ("w@1", 0)}
    assert sorted(lag_of(parent) for parent, _ in graph.edges) == [0, 1, 1, 2]


def test_own_lags_count_as_errors_but_in_no_rate():
    estimate = Graph(with_lags("xyz", 1), [("y@1", "y"), ("x@1", "y"), ("y", "z"), ("z@1", "x")])
    score = dagsim.score(estimate, TRUTH)
    assert (score.shd, score.false_positives, score.false_negatives) == (4, 2, 2)
    assert (score.f1, score.tpr, score.fpr) == pytest.approx((2 / 3, 2 / 3, 1 / 12))
    by_hand = Graph(["x", "y", "z", "x@1", "x@2", "z@1"], TRUTH.edges)
    assert dagsim.score(by_hand, TRUTH).exact


def colliders(graph):
    pairs = {frozenset(edge) for edge in graph.edges}
    meeting = ((a, b, c) for (a, c), (b, d) in product(graph.edges, repeat=2) if c == d and a != b)
    return {(a, b, c) for a, b, c in meeting if frozenset((a, b)) not in pairs}


@given(st.integers(0, 10_000))
def test_the_class_is_that_of_all_the_dags_with_the_past_first(seed):
    options = {"family": "lagged", "lags": 1, "within": 0.7, "memory": 0.5}
    graph = dagsim.random_model(4, seed=seed, **options).graph
    within = [edge for edge in graph.edges if not lag_of(edge[0])]
    lagged = [edge for edge in graph.edges[:: 1 + seed % 3] if lag_of(edge[0])]
    graph, turnable = Graph(graph.nodes, within + lagged), set()
    for ways in product((1, -1), repeat=len(within)):
        edges = [edge[::way] for edge, way in zip(within, ways, strict=True)]
        try:
            other = Graph(graph.nodes, edges + lagged)
        except InputError:
            continue
        if colliders(other) == colliders(graph):
            turnable |= {frozenset(edge) for edge in set(within) - set(edges)}
    assert set(map(frozenset, equivalence_class(graph).undirected)) == turnable


@pytest.mark.parametrize("extension", [".csv", ".graphml", ".dot", ".txt"])
def test_each_format_keeps_the_lags(tmp_path, extension):
    path = tmp_path / f"graph{extension}"
    path.write_text(graph_text(TRUTH, extension))
    graph = read_graph(path)
    assert graph == TRUTH
    assert [edge for edge in graph.edges if is_own_lag(edge)] == [("x@1", "x")]


def test_only_a_graph_with_lags_has_that_column(tmp_path):
    assert graph_text(TRUTH, ".csv").splitlines()[:2] == [
        "parent,child,weight,directed,lag",
        "x,x,,true,1",
    ]
    plain = Graph(["a@1", "b"], [("a@1", "b")])
    (tmp_path / "g.csv").write_text(text := graph_text(plain, ".csv"))
    assert text.splitlines() == ["parent,child,weight,directed", "a@1,b,,true"]
    assert not any(map(lag_of, read_graph(tmp_path / "g.csv").nodes))
    (tmp_path / "g.csv").write_text("parent,child,lag\na,b,soon\n")
    with pytest.raises(InputError, match="line 2 has the lag 'soon'"):
        read_graph(tmp_path / "g.csv")


def test_bans_hold_at_every_lag_and_tiers_within_a_step():
    knowledge = Knowledge([["x"], ["*"]], [("y", "z"), ("z", "z"), ("x@2", "y")], [("x@1", "z")])
    nodes, known = with_lags("xyz", 2), knowledge.constraints("xyz", 2)
    banned = {(nodes[a], nodes[b]) for a, b in known.forbidden if b < 3}
    assert banned == {
        *(("y", "x"), ("z", "x"), ("x@2", "y"), ("z@1", "z"), ("z@2", "z")),
        *(("y", "z"), ("y@1", "z"), ("y@2", "z")),
    }
    assert [(nodes[a], nodes[b]) for a, b in np.argwhere(known.required)] == [("x@1", "z")]


def test_the_picture_has_one_node_a_series(tmp_path):
    TRUTH.plot(tmp_path / "graph.svg")
    text = (tmp_path / "graph.svg").read_text()
    assert "@" not in text.replace("@font", "")
    assert all(label in text for label in ("own lag 1", "lag 2", "lag 0"))
