import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dagsim
from dagsim import Graph
from dagsim.core.errors import InputError
from dagsim.core.graphs.equivalence import equivalence_class

CHAIN = Graph("cabz", [("a", "b"), ("b", "c")], weights={("a", "b"): -0.5})


@given(st.integers(0, 999), st.booleans())
def test_round_trips(seed, as_class):
    graph = dagsim.random_model(6, 2, seed=seed).graph.renamed("uvwxyz")
    graph = equivalence_class(graph) if as_class else graph
    assert Graph.from_numpy(graph.to_numpy(), graph.nodes) == graph
    for back in (
        Graph.from_pandas(graph.to_pandas()[::-1]),
        Graph.from_networkx(graph.to_networkx()),
    ):
        assert (back, back.weights, back.is_class) == (graph, graph.weights, as_class)


def test_parents_are_rows():
    assert CHAIN.to_pandas().loc["a", "b"] == CHAIN.to_numpy()[1, 2] == -0.5
    assert list(CHAIN.to_networkx().edges(data="weight")) == [("a", "b", -0.5), ("b", "c", None)]


@pytest.mark.parametrize(
    "other",
    [
        CHAIN.to_numpy() != 0,
        CHAIN.to_pandas().reset_index(drop=True),
        pd.DataFrame({"parent": list("aba"), "child": list("bcc"), "weight": [1, np.nan, 0]}),
        nx.DiGraph(CHAIN.edges),
    ],
)
def test_score_takes_them_on_either_side(other):
    assert dagsim.score(other, CHAIN).exact and dagsim.score(CHAIN, other).exact


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("found.csv", "a str is no graph"),
        (np.eye(3, k=1), "3 rows, and there are 4 nodes"),
        (np.eye(4, k=1) + 0.5 * np.eye(4, k=-1), "cycle"),
        (pd.DataFrame({"x": [1, 2]}), "is no graph"),
    ],
)
def test_what_is_no_graph(other, message):
    with pytest.raises(InputError, match=message):
        dagsim.score(other, CHAIN)


def test_circles_survive_new_names_and_become_tails_in_a_matrix():
    pag = Graph("abcd", partially_directed=["ac", "bc"], nondirected=["ad"])
    assert pag.is_class and pag.edges == [] and repr(pag) == "<Graph: PAG, 4 nodes, 3 edges>"
    turned = pag.renamed(dict(zip("abcd", "dcba", strict=True))).on_nodes("abcd")
    assert turned == Graph("abcd", partially_directed=["db", "cb"], nondirected=["ad"]) != pag
    assert Graph.from_pandas(pag.to_pandas()) == Graph("abcd", ["ac", "bc"], undirected=["ad"])
