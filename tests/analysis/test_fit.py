import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.core.errors import DagsimWarning, InputError
from dagsim.core.graphs.graph import without_circles
from dagsim.learners import learner
from dagsim.learners.registry import NAMES

MODEL = dagsim.random_model(5, 2, seed=3)


def table(m=400):
    return pd.DataFrame(MODEL.sample(m, 0), columns=list("abcde"))


# These are tried in tests/learners/test_peers.py, and `command` in sweeps.
SLOW = {"direct_lingam", "dagma", "dagma_mlp", "notears", "golem"}
# `cam` needs curves, and `var_lingam` noise that is not Gaussian.
UNFIT = {"command", "limit", "cam", "empty", "var_lingam"}


@pytest.mark.parametrize("name", sorted(set(NAMES) - UNFIT - SLOW))
def test_every_learner_points_a_collider_the_right_way(name):
    # Exactly orthogonal noise, so that no test can go wrong by chance.
    noise = np.linalg.qr(np.random.default_rng(0).normal(size=(50_000, 3)))[0] * 50_000**0.5
    data = noise @ [[1, 0, 0], [0.9, 1, 0], [-0.9, 0, 1]]
    graph = without_circles(dagsim.learn(data, name, d=2, b_min=0.5))
    assert (graph.edges, graph.undirected) == ([(1, 0), (2, 0)], [])
    # A PAG gets no weights, since a hidden cause may bias them.
    assert graph.weights.get((2, 0)) == (None if "fci" in name else pytest.approx(-0.9, abs=0.02))
    assert dagsim.learn(data[:, :1], name, d=2, b_min=0.5).edges == []


def test_names_and_centring():
    frame = table() + np.arange(5) * 100
    before = frame.copy()
    assert dagsim.learn(frame) == MODEL.graph.renamed("abcde")
    assert frame.equals(before)


@pytest.mark.parametrize("name", ["auto", "order_search", "alg2", "pc"])
def test_column_order_changes_nothing(name):
    frame = pd.DataFrame(dagsim.random_model(10, 4, seed=0).sample(40, 1)).add_prefix("x")
    with warnings.catch_warnings(action="ignore"):
        a, b = (dagsim.learn(f, name, d=2, b_min=0.5) for f in (frame, frame.iloc[:, ::-1]))
    assert a == b and a.weights == b.weights and b.nodes == list(frame)[::-1]


@pytest.mark.parametrize("m", [12, 400])
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.assign(f=["x", *t.a[1:]]), "text.*'f'.*'x' on row 0.*DataFrame.drop"),
        (lambda t: t.assign(b=t.b.mask(t.index == 3, -np.inf)), "infinite.*'b'"),
        (lambda t: t * 0, "constant.*'a'"),
        (lambda t: t.set_axis(list("abcdd"), axis=1), "'d' is repeated"),
        (lambda t: t * [1e-100, 1, 1e100, 1, 1], "'c' is 1e\\+200 times as large as 'a'; rescale"),
        (lambda t: t.head(3), "too few samples"),
        (lambda t: t.a.to_numpy(), "rows by columns"),
    ],
)
def test_bad_tables_name_their_columns(spoil, message, m):
    with pytest.raises(InputError, match=message):
        dagsim.learn(spoil(table(m)))


@pytest.mark.parametrize("m", [12, 400])
@pytest.mark.parametrize(
    ("spoil", "derived"),
    [
        (lambda t: t.assign(f=2 * t.c), [("f", ["c"])]),
        (lambda t: t.assign(f=t.c / 1e3 + 7), [("f", ["c"])]),
        (lambda t: t.assign(c=1 - t.a - t.b), [("c", ["a", "b"])]),
        (lambda t: t.assign(c=1 - t.a - t.b).round(4), [("c", ["a", "b"])]),
    ],
)
def test_the_last_of_dependent_columns_is_left_out(spoil, derived, m):
    frame = spoil(table(m))
    with pytest.warns(DagsimWarning, match="left out 1 column"):
        graph = dagsim.learn(frame)
    assert [x.figures["derived"] for x in graph.findings if x.name == "derived"] == [derived]
    assert graph == dagsim.learn(frame.drop(columns=derived[0][0]))


@pytest.mark.filterwarnings("ignore::dagsim.core.errors.DagsimWarning")
def test_a_derived_column_that_the_knowledge_requires_stays():
    graph = dagsim.learn(table().assign(f=lambda t: 2 * t.c), knowledge={"required": ["a -> f"]})
    assert ("a", "f") in graph.edges and "c" not in graph.nodes


def test_pandas_own_mark_for_missing_is_understood():
    frame = table().assign(b=lambda t: t.b.mask(t.index == 3))
    assert dagsim.learn(frame.astype("Float64")).weights == dagsim.learn(frame).weights


def test_a_strong_edge_is_no_dependence():
    model = dagsim.Model([[0, 1e4, 0], [0, 0, 1], [0, 0, 0]])
    assert dagsim.learn(model.sample(1000, 0)) == model.graph


def test_unequal_variances_warn_and_name_the_column():
    data = dagsim.Model(MODEL.weights, sigma=[1, 1, 1, 4, 1]).sample(500, 0)
    with pytest.warns(
        DagsimWarning, match=r"equal variance.*stand out:.*'d'.*auto.*flop, ges and pc"
    ):
        dagsim.learn(pd.DataFrame(data, columns=list("abcde")), "order_search")
    with pytest.warns(DagsimWarning, match="equal variance"):
        dagsim.learn(data, sigma=1)
    with pytest.warns(DagsimWarning, match="standardising.*equal variance"):
        dagsim.learn((table() / table().std()).round(3), "order_search")
    with warnings.catch_warnings(action="error", category=DagsimWarning):
        dagsim.learn(data, "pc")
        dagsim.learn(data)


@pytest.mark.parametrize(
    ("n", "m", "noise"),
    [
        (2, 50, "gaussian"),
        (10, 100, "gaussian"),
        (25, 30, "gaussian"),
        (25, 300, "gaussian"),
        (10, 500, "student_t"),
    ],
)
@pytest.mark.slow
def test_the_warning_is_rare_under_the_model(n, m, noise):
    with warnings.catch_warnings(record=True, action="always") as caught:
        for seed in range(200):
            dagsim.learn(
                dagsim.random_model(n, 4, seed=seed, noise=noise).sample(m, seed), "order_search"
            )
    assert sum("equal variance" in str(warning.message) for warning in caught) <= 0.05 * 200


@pytest.mark.parametrize(
    "answer", [np.eye(5, k=4), nx.DiGraph([(0, 4)]), dagsim.Graph(5, [(0, 4)])]
)
def test_a_function_is_a_learner(answer):
    def method(data, d, rng, level=1):
        assert (data.shape, d, level, type(rng)) == ((400, 5), 2, 3, np.random.Generator)
        return answer

    assert dagsim.learn(table(), method, d=2, level=3).edges == [("a", "e")]


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(learner, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r'pip install "\.\[peers\]"'):
        dagsim.learn(table(), "flop")
