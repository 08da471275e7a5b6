"""The family `lagged`, and learners of time series in a sweep."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dagsim
from dagsim.core.graphs.lags import is_own_lag, lag_of
from dagsim.learners.answers import graph_from
from dagsim.models.series import spectral_radius
from tests.series.tables import CHAIN, chain, links
from tests.steps.tables import learned

SWEEP = "trials: 2\nfamily: {name: lagged, options: {lags: 2}}\nn: 4\nm: 400\n"
OWN = """
def own_lags(data, lags):
    return [(j, j, lags - 1) for j in range(data.shape[1])]
def static(data):
    return [[0] * 4] * 4
"""
PROGRAM = "import sys; open(sys.argv[2], 'w').write('parent,child,lag\\nx0,x0,' + sys.argv[3])"


@given(st.integers(4, 12), st.integers(1, 3), st.floats(0.1, 0.98), st.integers(0, 999))
def test_a_draw_is_stable_and_has_its_links(n, lags, memory, seed):
    options = {"lags": lags, "memory": memory, "within": 0.5, "k": 1}
    model = dagsim.random_model(n, b_min=0.1, b_max=0.5, seed=seed, family="lagged", **options)
    across = [edge for edge in model.graph.edges if not is_own_lag(edge)]
    assert spectral_radius(model.weights) <= 0.99 and model.weights[1].diagonal().max() <= memory
    assert len(across) == n and sum(not lag_of(a) for a, _ in across) == round(n / 2)


def test_the_samples_follow_the_weights():
    model = dagsim.random_model(4, b_min=0.2, b_max=0.5, seed=0, family="lagged", lags=2, sigma=2)
    data = model.sample(5000, seed=0)
    noise = data[2:] - sum(data[2 - k : len(data) - k] @ model.weights[k] for k in range(3))
    assert np.cov(np.hstack([noise, data[1:-1] / data.std(axis=0)]).T)[:4] == pytest.approx(
        4 * np.eye(4, 8), abs=0.25
    )


def test_each_form_of_an_answer_with_lags():
    stack, marks = np.zeros((3, 2, 2)), np.full((2, 2, 3), "", "U3")
    stack[2, 0, 1] = stack[0, 1, 0] = 1
    marks[0, 1, 2], marks[1, 0, 0], marks[0, 1, 0] = "-->", "-->", "<--"
    named = dagsim.Graph([0, 1, "0@2"], [("0@2", 1), (1, 0)])
    for answer in (stack, marks, [(0, 1, 2), (1, 0, 0)], named):
        graph = graph_from(answer, 2)
        assert graph.edges == [(1, 0), ("0@2", 1)] and len(graph.nodes) == 6


def test_pcmci_plus_gives_tigramites_answer():
    """That of tigramite 5.2.10.1 with ParCorr, on this table."""
    pytest.importorskip("andrey")
    data = np.loadtxt(Path(__file__).parents[1] / "cases/lagged.csv", delimiter=",")
    graph, _ = learned(data, "pcmci_plus", lags=2)
    assert set(graph.edges) == {
        *((f"{j}@1", j) for j in range(5)),
        *((0, 2), (1, 2), (3, 2), ("0@1", 4), ("3@2", 0), ("3@2", 4), ("4@2", 3)),
    }
    assert graph.undirected == [(1, 4)]


def test_var_lingam_finds_the_links():
    graph, _ = learned(chain(1500), "var_lingam", lags=2, w_threshold=0.25)
    assert set(map(frozenset, CHAIN)) <= set(map(frozenset, links(graph)))
    assert graph.weights["a@2", "b"] == pytest.approx(0.6, abs=0.15)


def test_a_function_with_lags_of_its_own_keeps_its_plain_graph():
    graph, _ = learned(chain(), lambda data, lags, time: np.eye(4, k=lags + time), lags=2, time=1)
    assert (graph.nodes, graph.edges) == ([*"abcd"], [("a", "d")])


def test_a_sweep_of_series_from_the_run_to_a_replay(cli):
    Path("own.py").write_text(OWN)
    run = [sys.executable, "-c", PROGRAM, "{data}", "{graph}", "{lags}"]
    learners = (
        f"[auto, empty, 'own.py:own_lags', {{name: command, options: {{run: {json.dumps(run)}}}}}]"
    )
    Path("c.yaml").write_text(f"{SWEEP}learners: {learners}")
    assert "Told the true largest lag" in cli("run", "c.yaml").stdout
    results = dagsim.load("results/c")
    rows = results.trials.groupby("learner")[["f1", "shd", "true_edges"]].mean()
    assert rows["true_edges"].eq(10).all() and rows.loc["auto", "f1"] > 0.8
    assert rows.loc[["empty", "own.py:own_lags", "command"], "shd"].tolist() == [10, 6, 11]
    assert "without lags" in cli("table", "results/c", "--measure", "pag_shd", code=2).stderr
    trial = results.trial(0, "auto")
    assert trial.graph == learned(trial.data, lags=2)[0]
    cli("show", "results/c", "--trial", 0, "--learner", "empty")
    cli("simulate", "--family", "lagged", "--option", "lags=2", "--n", 4, "--m", 400, "--out", "s")
    assert pd.read_csv("s/data.csv").to_numpy() == pytest.approx(trial.data)
    assert Path("s/truth.csv").read_text() == Path("results/c/trial-0/truth.csv").read_text()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("learners: [pc]", "pc cannot take a time series"),
        ("learners: ['own.py:static']", "static cannot take a time series"),
        ("learners: [auto]\nscenario: hidden", "hidden cannot take a time series"),
        ("learners: [var_lingam]\nscenario: missing", "cannot take a time series with missing"),
        ("learners: [auto]\nweights: iscm", "cannot be used for time series"),
    ],
)
def test_what_cannot_take_a_series_says_so_before_the_run(cli, keys, message):
    Path("own.py").write_text(OWN)
    Path("c.yaml").write_text(SWEEP + keys)
    assert message in cli("run", "c.yaml", code=2).stderr
    assert not Path("results/c/trials.csv").exists()
