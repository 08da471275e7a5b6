"""Tables as a researcher would make them, with a method of their own."""

import io
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.core.errors import DagsimWarning
from dagsim.experiments.report.compare.best import best_learners
from dagsim.experiments.report.compare.paired import compare
from dagsim.experiments.report.compare.tuning import tuned
from dagsim.experiments.report.tables.cells import Layout, mean_table
from dagsim.experiments.store.measures import MEASURES
from dagsim.experiments.store.setting import CELL_KEYS, Setting

CASES = Path(__file__).parents[1] / "cases"


def sweep(settings=1, **errors):
    """A summary and its trials, from each learner's errors. None is a failed trial."""
    setting = Setting("random", 5, 2, 0.5, 1.0, "gaussian", 1.0, 1.0, False, 0)._asdict()
    trials = pd.DataFrame(
        setting
        | dict.fromkeys(MEASURES, np.nan)
        | {"m": m, "trial": k, "learner": label, "true_edges": 7}
        | {"status": "error" if value is None else "ok", "shd": np.nan if value is None else value}
        for m in range(settings)
        for label, values in errors.items()
        for k, value in enumerate(values)
    )
    cells = trials.groupby(list(CELL_KEYS), sort=False)["shd"]
    summary = cells.agg(shd="mean", shd_se="sem", trials="size", failed=lambda x: x.isna().sum())
    return summary.reset_index(), trials


def cells_of(**errors):
    table = mean_table(*sweep(**errors), ["shd"], Layout(list(errors)))
    return [cell.text + "*" * cell.is_bold for cell in table.rows[0][1:]], table.legend


def test_too_few_trials_star_the_best_alone():
    cells, legend = cells_of(a=[0] * 5, b=[40, 41, 39, 42, 41])
    assert cells == ["0.00 ± 0.00*", "40.60 ± 0.51"] and "too few" in legend


def test_one_tie_does_not_star_a_learner_that_is_far_behind():
    errors = {"a": [0] * 8, "far": [0, 12, 15, 9, 20, 14, 18, 16], "near": [0] * 7 + [1]}
    best = best_learners(*sweep(6, **errors), "shd").groupby("learner")["best"].sum()
    assert best.to_dict() == {"a": 6, "far": 0, "near": 6}


def test_few_trials_give_their_range_and_a_short_mean_its_count():
    cells, _ = cells_of(a=[30, 98, 65, 64, 63, 64], b=[30, 98, None, None, None, None])
    assert (
        cells[1].startswith("64 (30 to 98) [2 of 6 trials] (4 failed)") and "trials" not in cells[0]
    )


def test_a_third_learner_moves_no_difference():
    pair = {"a": [1, None, 1], "b": [2, 2, 2]}
    alone, among = (compare(sweep(**pair, **x)[1], "a", "b", "shd") for x in ({}, {"c": [90] * 3}))
    assert alone["difference"][0] == among["difference"][0] == 1


def test_tuning_reports_on_trials_that_had_no_say():
    trials = sweep(**{"g[x=1]": [0, 0, 9, 7], "g[x=2]": [1, 1, 1, 1], "other": [5, 5, 3, 3]})[1]
    summary = tuned(trials, {"g": ["g[x=1]", "g[x=2]"]}, "shd").summary
    assert summary[["learner", "picked", "shd", "trials"]].values.tolist() == [
        ["g", "g[x=1]", 8, 2],
        ["other", "other", 3, 2],
    ]


def chain_if(data, d, b_min, sigma, weight=1):
    """The chain, but only if it gets the values that the tests' partial fixes."""
    return weight * np.eye(data.shape[1], k=1) * ((d, b_min) == (3, 0.1))


def both_ways(data):
    return np.eye(data.shape[1], k=1) + np.eye(data.shape[1], k=-1)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    mine = {"name": partial(chain_if, d=3, b_min=0.1), "label": "mine", "grid": {"weight": [0, 1]}}
    config = {"n": 4, "d": 2, "m": [60, 200], "trials": 6, "scenario": "ideal"}
    learners = [mine, both_ways, "gao22", "pc", {"name": "top_down", "options": {"b_min": None}}]
    with pytest.warns(DagsimWarning, match="failed"):
        return dagsim.run(config | {"learners": learners}, out=tmp_path_factory.mktemp("r"), jobs=1)


def test_a_partial_keeps_its_keywords(results):
    assert (results.summary.query("learner == 'mine[weight=1]'")["edges"] == 3).all()


def test_a_symmetric_matrix_gets_the_way_to_return_a_class(results):
    assert "Graph.from_numpy" in results.trials.query("learner == 'both_ways'")["note"].iloc[0]


def test_every_table_figure_and_report_says_who_was_told_what(results, cli):
    said = "Told the true d, b_min, σ: gao22. Told the true σ: mine. The others were told nothing."
    assert said in results.table() and said in results.table(against="pc").split("minus")[1]
    assert "Told the true σ: mine" in results.plot(size="7x3").legends[0].get_title().get_text()
    told = pd.read_csv(io.StringIO(results.table(format="csv"))).set_index("learner")["told"]
    assert set(told["gao22"]) == {"d, b_min, σ"} and told["top_down"].isna().all()
    assert said in Path(cli("report", results.folder).stdout.strip()).read_text("utf-8")
    assert "Told the true" in dagsim.load(CASES / "format2").table()


@pytest.mark.parametrize("measure", ["f1", "tpr", "fdr"])
def test_a_measure_on_two_scales_names_the_one_that_has_one(results, measure):
    with pytest.warns(DagsimWarning, match="class_f1 treats all alike"):
        results.table(measure)


def test_tune_says_what_it_picked(results, cli):
    said = cli("table", results.folder, "--tune", "--against", "mine").stdout
    assert "options picked" in said and "weight=" in said and "over 3 trials" in said
    assert "has a grid" in cli("table", results.folder, "--tune", "--learner", "pc", code=2).stderr


def test_figures_keep_x_and_set_the_users_method_apart(results):
    axes = results.plot(
        learners=["mine[weight=1]", "gao22", "pc", "top_down"], size="3.3x2.5"
    ).axes[0]
    assert all(line.get_transform() == axes.transData for line in axes.lines)
    assert len({line.get_markersize() for line in axes.lines}) == 4
    assert max(axes.lines, key=lambda line: line.get_linewidth()).get_color() == "#e3001b"
    figure = results.plot(learners=["mine[weight=0]", "gao22"], m=200)
    assert [x.get_text() for x in figure.axes[0].get_xticklabels()] == ["Gao'22", "mine[weight=0]"]
    assert not figure.legends


def test_one_sample_repeated_is_no_evidence_and_a_copy_shows_its_estimate(cli):
    cli("simulate", "--n", 4, "--d", 2, "--m", 100, "--out", ".")
    Path("c.yaml").write_text(
        "family: {name: data, options: {table: data.csv, truth: truth.csv}}\n"
        "m: [30, 100]\ntrials: 7\nlearners: [sortnregress, top_down]"
    )
    cli("run", "c.yaml", "--jobs", 1)
    with pytest.warns(DagsimWarning, match="nearly the same sample"):
        found = dagsim.load("results/c").compare("sortnregress", "top_down")
    assert found["p_value"].isna().tolist() == found["low"].isna().tolist() == [False, True]
    rows = cli("table", "results/c").stdout.splitlines()
    assert "±" in rows[2] and "±" not in rows[3] and "no test" in rows[4]
    Path("data.csv").unlink()
    shown = cli("show", "results/c", "--trial", 0, "--learner", "top_down", "--where", "m=30")
    assert "'data.csv'" in shown.stderr and Path("results/c/trial-0/found.csv").exists()


def test_distances_on_the_old_scale_never_stand_beside_new_ones(cli):
    shutil.copytree(CASES / "format2", "results/old")
    rows = pd.read_csv("results/old/trials.csv")
    old = rows["learner"].iloc[0]
    rows.loc[rows["learner"] == old, ["exact", "order_valid"]] = None  # as if it were a class
    rows.assign(parent_aid=0.5).to_csv("results/old/trials.csv", index=False)
    cli("run", "results/old/config.yaml", "--set", "name=old", "--set", "trials=3")
    results = dagsim.load("results/old")
    assert results.trials.query("learner == @old and trial < 2")["parent_aid"].isna().all()
    assert results.summary.query("learner == @old")["parent_aid"].isna().all()
    assert results.summary.query("learner != @old")["parent_aid"].notna().all()


def test_tuning_says_when_points_tie(tmp_path):
    def mine(data, level=1):
        return np.eye(3, k=1) * (level == 3)

    family = {"name": lambda n, rng: np.zeros((n, n)), "label": "apart"}
    learners = [{"name": mine, "grid": {"level": [3, 2, 1]}}]
    config = {"family": family, "n": 3, "m": 50, "trials": 2, "learners": learners}
    results = dagsim.run(config, out=tmp_path, jobs=1)
    assert "level=2 (tied with level=1)" in results.table(tune=True)
    assert "tied" not in results.table(tune=True, learners=["mine[level=3]", "mine[level=1]"])
