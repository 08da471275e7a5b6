from itertools import combinations, permutations, product

import gadjid
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dagsim
from dagsim import Graph
from dagsim.core.errors import InputError
from dagsim.core.graphs.adjustment import adjustment_distances
from dagsim.core.graphs.equivalence import equivalence_class, is_valid_class


@st.composite
def dags(draw, n=6):
    order = draw(st.permutations(range(n)))
    return Graph(n, [edge for edge in combinations(order, 2) if draw(st.booleans())])


def colliders(edges):
    adjacent = set(map(frozenset, edges))
    return {
        (a, b, child)
        for (a, child), (b, other) in product(edges, edges)
        if child == other and a < b and {a, b} not in adjacent
    }


@given(dags())
def test_class_equals_brute_force(dag):
    members = []
    for order in permutations(dag.nodes):
        edges = {tuple(sorted(edge, key=order.index)) for edge in dag.edges}
        if colliders(edges) == colliders(dag.edges):
            members.append(edges)
    found = equivalence_class(dag)
    assert set(found.edges) == set.intersection(*members)
    assert len(found.edges) + len(found.undirected) == len(dag.edges)
    assert is_valid_class(found)


@pytest.mark.parametrize(
    "graph",
    [
        Graph(2, [(0, 1)], is_class=True),
        Graph(2, bidirected=[(0, 1)]),
        Graph(3, [(0, 1), (1, 2), (2, 0)], is_class=True),
        Graph(4, undirected=[(0, 1), (1, 2), (2, 3), (3, 0)]),
    ],
)
def test_output_that_is_no_class_is_a_miss(graph):
    truth = Graph(len(graph.nodes), [(0, 1)])
    assert not is_valid_class(graph)
    assert not dagsim.score(graph, truth).class_exact
    assert adjustment_distances(graph, truth) == {}


@given(dags(), dags())
def test_shd_equals_gadjids(a, b):
    for pair in ((a, b), (equivalence_class(a), equivalence_class(b))):
        score = dagsim.score(*pair)
        assert score.shd == gadjid.shd(pair[1].to_matrix(), pair[0].to_matrix())[1]
        assert 0 <= score.precision <= 1 and 0 <= score.recall <= 1


def test_reversed_edge():
    score = dagsim.score(Graph(2, [(1, 0)]), Graph(2, [(0, 1)]))
    assert (score.false_positives, score.false_negatives, score.shd) == (1, 1, 1)
    assert (score.exact, score.class_exact, score.order_valid) == (False, True, False)


def test_class_against_collider():
    score = dagsim.score(Graph(3, undirected=[(0, 2), (1, 2)]), Graph(3, [(0, 2), (1, 2)]))
    assert (score.shd, score.exact, score.skeleton_exact) == (2, None, True)


def test_adjustment_distances_run_from_parent_to_child():
    # Only the pairs that end at node 2 are wrong: the guess says that they have no effect.
    found = adjustment_distances(Graph(3, [(0, 1)]), Graph(3, [(0, 1), (1, 2)]))
    assert found["ancestor_aid"] == pytest.approx(2 / 6)


def test_bad_graphs_are_named():
    with pytest.raises(InputError, match=r"cycle: . -> . -> . -> ."):
        Graph("abc", ["ab", "bc", "ca"])
    with pytest.raises(InputError, match="square"):
        Graph.from_matrix(np.zeros((2, 3)))
    with pytest.raises(InputError, match="different nodes"):
        dagsim.score(Graph(2), Graph(3))
