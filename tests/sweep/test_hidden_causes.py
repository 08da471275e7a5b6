from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.files.graphs.formats import read_graph

APART = {"name": lambda n, rng: np.zeros((n, n)), "label": "apart"}


def run(tmp_path, **config):
    return dagsim.run({"trials": 2, "m": 500} | config, out=tmp_path, jobs=1)


def test_the_kept_causes_are_those_behind_the_data(tmp_path):
    scenario = {"name": "hidden_pairs", "options": {"share": 0.25}}
    results = run(tmp_path, family=APART, scenario=scenario, n=8, m=4000, learners=["top_down"])
    trial = results.trial(1)
    correlated = np.argwhere(np.triu(np.abs(np.corrcoef(trial.data.T)) > 0.08, 1)).tolist()
    assert sorted(trial.truth.hidden_causes) == correlated and len(correlated) == 2
    assert trial.model.graph.hidden_causes == []


@pytest.mark.filterwarnings("ignore:fci. shd counts")
def test_a_pag_is_stored_and_scored_and_shown(cli):
    pytest.importorskip("andrey")
    scenarios, learners = ["ideal", "hidden_pairs", "hidden"], ["fci", "auto"]
    results = run(Path(), family="er", scenario=scenarios, n=20, m=2000, learners=learners)
    for row in results.trials.itertuples():
        trial = results.trial(row.trial, row.learner, scenario=row.scenario)
        if (row.scenario, row.learner) == ("ideal", "auto"):
            assert np.isnan(row.pag_shd)  # nothing is hidden, and nobody asked
        else:
            assert row.pag_shd == dagsim.score(trial.graph, trial.pag).pag_shd
    assert results.trial(0, "auto", scenario="hidden").graph.hidden_causes
    cli("show", "sweep", "--trial", 0, "--learner", "fci", "--where", "scenario=hidden_pairs")
    errors = results.trials.query("learner == 'fci' and scenario == 'hidden_pairs'")["pag_shd"]
    said = cli("score", "sweep/trial-0/found.csv", "sweep/trial-0/pag.txt").stdout
    assert said.split()[said.split().index("pag_shd") + 1] == f"{errors.iloc[0]:.0f}"


def test_simulate_writes_the_pag_where_something_is_hidden(cli):
    flags = ("--family", "er", "--n", 10, "--m", 50)
    assert "pag.txt" not in cli("simulate", *flags, "--out", "plain").stdout
    cli("simulate", *flags, "--scenario", "hidden_pairs", "--out", "hid")
    assert read_graph(Path("hid/pag.txt")).partially_directed
    assert "pag_shd" not in cli("score", "plain/truth.csv", "plain/truth.csv").stdout
    assert "pag_shd" in cli("score", "plain/truth.csv", "plain/truth.csv", "--pag").stdout


def test_kappa_is_empty_where_the_data_have_another_covariance(tmp_path):
    scenarios = [{"name": "ideal", "label": "control"}, "missing", "curved", "skewed", "hidden"]
    results = run(tmp_path, family="chain", scenario=scenarios, n=4, learners=["top_down"])
    for table in (pd.read_csv(results.folder / x) for x in ("trials.csv", "summary.csv")):
        for name in ("kappa", "max_variance", "varsortability", "r2_sortability"):
            assert set(table.dropna(subset=name)["scenario"]) == {"control", "missing"}
        assert (table["tau"] > 1).all()
    assert "Left empty" in results.table("kappa") and "Left empty" not in results.table("tau")


def test_a_right_bidirected_edge_costs_nothing_in_pag_shd_and_shd_says_that_it_counts(tmp_path):
    def mine(data):
        return dagsim.Graph(2, bidirected=[(0, 1)])

    scenario = ["ideal", {"name": "hidden_pairs", "options": {"share": 0.5}}]
    with pytest.warns(UserWarning, match="mine: shd counts a bidirected edge") as said:
        results = run(tmp_path, family=APART, scenario=scenario, n=2, learners=[mine])
    rows = results.trials.groupby("scenario").first()
    assert len(said) == 1 and rows["shd"].tolist() == [1, 1] and rows["pag_shd"].tolist() == [0, 2]
    assert rows["note"].str.contains("bidirected").tolist() == [True, False]
    assert "only pag_shd" in results.table("shd")
    assert "only pag_shd" not in results.table("shd", scenario="ideal") + results.table("pag_shd")
