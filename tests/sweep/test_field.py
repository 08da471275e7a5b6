"""Grids, the field's families, fixed tables, and what learners are told."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dagsim.experiments.sweep.plan.plan import read_plan
from dagsim.experiments.sweep.plan.scenario_sources import ScenarioSource
from dagsim.experiments.sweep.trial.draw import Draw
from dagsim.files.graphs.formats import read_graph


@pytest.fixture
def run(cli):
    def run(text, *flags, code=0):
        Path("c.yaml").write_text("trials: 2\n" + text)
        return cli("run", "c.yaml", "--jobs", 1, *flags, code=code)

    return run


def rows():
    return pd.read_csv("results/c/trials.csv")


def draws(tmp_path, text):
    (tmp_path / "c.yaml").write_text(f"{text}\nm: 50\nlearners: auto")
    plan = read_plan(tmp_path / "c.yaml")
    sources = plan.trial.sources
    return [Draw(0, sources[s.family].family, s, 0) for s in plan.grid.settings]


@pytest.mark.slow
def test_grids_of_families_and_learners(run, cli):
    config = """
family: [{name: er, grid: {k: [1, 2]}}, random]
n: 8
d: [2, 3]
m: 300
learners:
  - pc
  - {name: alg2, label: lasso, options: {cap: none}, grid: {alpha: [0.01, 0.3], refit: true}}
"""
    run(config)
    assert set(rows()["learner"]) == {
        "pc",
        "lasso[alpha=0.01,refit=true]",
        "lasso[alpha=0.3,refit=true]",
    }
    er = rows()[rows()["d"].isna()].groupby("family")["true_edges"].agg(["mean", "size"])
    assert er.to_dict("index") == {
        "er[k=1]": {"mean": 8, "size": 6},
        "er[k=2]": {"mean": 16, "size": 6},
    }
    before = rows()
    run(config)
    assert rows().equals(before)
    Path("results/c/summary.csv").unlink()  # the grid is then laid out from run.json
    assert "shd.svg, tpr_fdr.svg" in cli("plot", "results", "--format", "svg").stdout
    assert "alpha=0.3" in Path("results/c/tpr_fdr.svg").read_text()


def test_another_option_under_the_same_label_is_refused(run):
    rest = "\nn: 6\nm: 99\nlearners: gao22"
    assert "d is ignored" in run("family: er\nd: 2" + rest).stderr
    run("family: {name: er, options: {k: 2}}" + rest)
    assert "options went from" in run("family: {name: er, options: {k: 1}}" + rest, code=2).stderr
    assert (
        "name went from er to chain"
        in run("family: {name: chain, label: er}" + rest, code=2).stderr
    )


def test_a_label_and_a_weight_rule_change_no_graph(tmp_path):
    family = "family: [er, {name: er, label: other, options: {k: 2.0}}]"
    found = draws(tmp_path, f"{family}\nn: 9\nweights: [uniform, iscm, dao]")
    assert len(found) == 6 and all(draw.truth == found[0].truth for draw in found)


def test_learners_are_told_the_truth_of_each_draw(tmp_path):
    iscm, plain = draws(tmp_path, "family: sf\nn: 30\nweights: [iscm, uniform]\nsigma: 2")
    largest = (plain.model.weights != 0).sum(axis=0).max()
    assert (
        plain.facts(ScenarioSource(), only_true=True) == {"d": largest, "b_min": 0.5, "sigma": 2}
        and largest > 2
    )
    weakest = np.abs(iscm.model.weights[iscm.model.weights != 0]).min()
    assert iscm.facts(ScenarioSource(), only_true=False) == {
        "d": largest,
        "b_min": weakest,
        "sigma": None,
    }
    raw, scaled = draws(tmp_path, "n: 5\nd: 2\nvariance_ratio: 4\nstandardize: [false, true]")
    assert (
        raw.facts(ScenarioSource(), only_true=False)["sigma"],
        raw.facts(ScenarioSource(), only_true=True)["sigma"],
    ) == (1, None)
    assert scaled.facts(ScenarioSource(), only_true=True) == {"d": 2, "b_min": None, "sigma": None}


def test_a_file_with_its_own_weights(run):
    Path("g.csv").write_text("parent,child,weight\na,b,3\n")
    config = "family: g.csv\nm: 99\nlearners: gao22\n"
    assert "weights are ignored" in run(config).stderr
    assert "ignored" not in run(config + "weights: file").stderr
    assert set(rows().query("weights == 'file'")["tau"]) == {10} and len(rows()) == 4
    run(config)
    Path("g.csv").write_text("parent,child,weight\na,b,2\n")
    assert "weights in g.csv have changed" in run(config + "weights: file", code=2).stderr


@pytest.mark.filterwarnings("ignore:.*taken as without edges")
def test_a_fixed_table(run, cli, tmp_path):
    cli("simulate", "--n", 5, "--d", 2, "--m", 400, "--out", ".")
    table = pd.read_csv("data.csv") + 100
    table.to_csv("data.csv", index=False)
    family = "family: {name: data, options: {table: data.csv, truth: truth.csv}}\n"
    run(family + "m: [300, 400]\nlearners: [auto, pc]")
    assert rows().query("learner == 'auto'")["exact"].all() and rows()["kappa"].isna().all()
    cli("plot", "results")
    assert "at most the 400 rows" in run(family + "m: 401\nlearners: auto", code=2).stderr
    table[::-1].to_csv("data.csv", index=False)
    assert "table of data has changed" in run(family + "m: 300\nlearners: auto", code=2).stderr
    sample = draws(tmp_path, family)[0].sample(400).data
    assert np.sort(sample, axis=0) == pytest.approx(np.sort(table - table.mean(), axis=0))


def test_a_cyclic_estimate_is_an_error_whose_edges_count(run):
    Path("p.py").write_text("import numpy as np\ndef f(x):\n    return 1 - np.eye(4)\n")
    run("family: chain\nn: 4\nm: 50\nlearners: p.py:f", code=1)
    assert set(rows()["status"]) == {"error"} and "cycle" in rows()["note"][0]
    summary = pd.read_csv("results/c/summary.csv").iloc[0]
    assert summary[["failed", "exact", "edges", "shd", "tpr", "fdr"]].tolist() == [
        2,
        0,
        12,
        6,
        1,
        0.75,
    ]


def test_edge_scores_give_the_areas(run):
    Path("p.py").write_text(
        "import dagsim\ndef f(x):\n    return dagsim.Graph(5, probabilities=[[1] * 5] * 5)\n"
    )
    run(
        "family: chain\nn: 5\nm: 900\n"
        "learners: [p.py:f, {name: auto, options: {probabilities: true}}]"
    )
    areas = rows().groupby("learner")[["auroc", "auprc"]].mean()
    assert areas.values.tolist() == [[1, 1], [0.5, 0.2]]


def test_simulate_gives_a_sweeps_first_trial(cli, tmp_path):
    flags = "--family sf --option k=3 --weights iscm --noise gumbel --variance-range 0.5 2"
    cli("simulate", "--n", 9, "--m", 50, *flags.split(), "--out", ".")
    keys = "family: {name: sf, options: {k: 3}}\nweights: iscm\nnoise: gumbel"
    (draw,) = draws(tmp_path, keys + "\nvariance_range: [0.5, 2]\nn: 9")
    assert pd.read_csv("data.csv").to_numpy() == pytest.approx(draw.sample(50).data)
    assert len(read_graph(Path("truth.csv")).edges) == 21
