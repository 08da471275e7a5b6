import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dagsim
from dagsim import Graph
from dagsim.core.errors import InputError
from dagsim.core.graphs.ancestral import pag_of, pag_shd
from dagsim.core.graphs.equivalence import equivalence_class
from dagsim.core.graphs.graph import without_circles
from dagsim.core.regression.factor import Samples
from dagsim.learners.registry import find_learner


def with_causes(graph, *causes):
    graph.hidden_causes = [list(reached) for reached in causes]
    return graph


def drawn(seed, most_causes=4):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 10))
    order = rng.permutation(n)
    matrix = np.triu(rng.random((n, n)) < rng.uniform(0.15, 0.6), 1)[order][:, order]
    sizes = rng.choice([2, 2, 2, 3], rng.integers(most_causes + 1))
    causes = (rng.permutation(n)[:size].tolist() for size in sizes)
    return with_causes(Graph.from_matrix(matrix), *causes)


def oracle_rows(graph, rng):
    """Rows whose partial correlation is exactly 0 if, and only if, two nodes are d-separated."""
    n, count = len(graph.nodes), len(graph.hidden_causes)
    edges = np.zeros((n + count,) * 2)
    edges[:n, :n] = graph.to_matrix()
    for k, reached in enumerate(graph.hidden_causes):
        edges[n + k, reached] = 1
    noise = rng.normal(size=(400, n + count))
    noise = np.linalg.qr(noise - noise.mean(axis=0))[0]
    return dagsim.Model(edges * rng.uniform(0.4, 0.9, edges.shape)).solve(noise)[:, :n]


@settings(max_examples=250)
@given(st.integers(0, 10**6))
@pytest.mark.slow
def test_the_true_pag_is_what_fci_finds_with_an_oracle(seed):
    pytest.importorskip("andrey")
    graph = drawn(seed)
    rows = Samples(oracle_rows(graph, np.random.default_rng(seed)))
    assert find_learner("fci").run(rows, {"alpha": 1 - 1e-8}) == pag_of(graph)


@given(st.integers(0, 10**6))
def test_a_dag_and_its_class_have_one_pag_which_is_the_class_but_for_its_circles(seed):
    dag = drawn(seed, most_causes=0)
    assert pag_of(dag) == pag_of(equivalence_class(dag))
    assert without_circles(pag_of(dag)) == equivalence_class(dag)


def test_known_pags():
    assert pag_of(with_causes(Graph("ab"), "ab")) == Graph("ab", nondirected=["ab"])
    y = Graph("abcd", ["cd"], partially_directed=["ac", "bc"])
    assert pag_of(Graph("abcd", ["ac", "bc", "cd"])) == y
    both = Graph("abcd", bidirected=["bc"], partially_directed=["ab", "dc"])
    assert pag_of(with_causes(Graph("abcd", ["ab", "dc"]), "bc")) == both
    assert pag_of(Graph("abcd", ["ab", "dc"], bidirected=["bc"])) == both
    # An instrument: no set separates it from the outcome, so the two are linked.
    instrument = with_causes(Graph("zxy", ["zx", "xy"]), "xy")
    assert pag_of(instrument) == Graph("zxy", nondirected=["zx", "xy", "zy"])
    # A discriminating path tells a collider at c from none.
    collider = with_causes(Graph("abcd", ["ab", "bd"]), "bc", "cd")
    assert pag_of(collider) == Graph(
        "abcd", ["bd"], bidirected=["bc", "cd"], partially_directed=["ab"]
    )
    assert ("c", "d") in pag_of(with_causes(Graph("abcd", ["ab", "bd", "cd"]), "bc")).edges


def test_what_is_no_class_keeps_its_marks():
    square = ["ab", "bc", "cd", "da"]
    assert pag_of(Graph("abcd", undirected=square)) == Graph("abcd", nondirected=square)
    assert pag_of(Graph("abcd", square, is_class=True)) == Graph("abcd", square, is_class=True)


def test_a_wrong_mark_costs_one_and_a_wrong_link_two():
    truth = Graph("abcd", ["cd"], partially_directed=["ac", "bc"])
    assert pag_shd(truth, truth) == 0
    assert pag_shd(Graph("abcd", ["ac", "bc", "cd"]), truth) == 2
    assert pag_shd(Graph("abcd", ["dc"], partially_directed=["ac", "bc"]), truth) == 1
    assert pag_shd(Graph("abcd"), truth) == pag_shd(truth, Graph("abcd")) == 6
    assert pag_shd(Graph("ab", undirected=["ab"]), Graph("ab")) == 1


def test_the_limit_of_size():
    with pytest.raises(InputError, match="limit is 200 nodes"):
        pag_of(Graph(201))


def test_rule_8_directs_a_shortcut():
    """a → b → c with a o→ c gives a → c. No other rule does here."""
    edges = [(0, 1), (0, 4), (0, 5), (2, 1), (3, 5), (4, 1), (4, 2), (4, 8), (5, 1), (6, 1)]
    edges += [(6, 4), (7, 1), (7, 2), (7, 8), (8, 1), (8, 5)]
    assert {(4, 8), (8, 1), (4, 1)} <= {*pag_of(with_causes(Graph(9, edges), [0, 3])).edges}
