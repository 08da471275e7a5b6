"""Titles, tuning, mean ranks and times, on one small sweep with a grid."""

import shutil
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import dagsim
from dagsim.core.errors import DagsimWarning, InputError
from dagsim.experiments.report.compare.ranks import ranks_of
from dagsim.experiments.report.figures.legend import add_note
from dagsim.experiments.report.figures.standard import figures_of

CONFIG = {
    "name": "s",
    "trials": 6,
    "n": [6, 8],
    "d": 2,
    "m": [60, 400],
    "timings": True,
    "learners": [
        {"name": "gao22", "grid": {"gamma": [0.1, 30, 90]}},
        {"name": "alg1", "title": "Ours & $1"},
        "empty",
    ],
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return dagsim.run(CONFIG, out=tmp_path_factory.mktemp("out"))


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_title_is_shown_and_recomputes_nothing(tmp_path):
    config = CONFIG | {"n": 6, "learners": CONFIG["learners"][:1]}
    before = (dagsim.run(config, out=tmp_path).folder / "trials.csv").read_bytes()
    config["learners"] = [config["learners"][0] | {"title": "Theirs"}]
    titled = dagsim.run(config, out=tmp_path)
    assert (titled.folder / "trials.csv").read_bytes() == before
    assert "Theirs (gamma=30)" in legend_of(titled.plot()) and "Theirs" in titled.table(
        format="latex"
    )


@pytest.mark.slow
def test_a_figure_and_a_report_can_be_tuned(results, cli):
    figure = results.plot(x="m", n=6, tune=True)
    assert legend_of(figure) == ["Gao'22", "Ours & $1", "The empty graph"]
    held_out = results.trials.query("trial >= 3 and n == 6 and learner == 'gao22[gamma=0.1]'")
    drawn = next(line for line in figure.axes[0].lines if len(line.get_ydata()) == 2)
    assert drawn.get_ydata()[1] == held_out.query("m == 400")["shd"].mean()
    assert "first 3 trials" in figure.caption
    assert "chosen on the same trials" in results.report()
    cli("report", results.folder, "--tune")
    page = (results.folder / "report.html").read_text("utf-8")
    assert "options picked" in page and "chosen on the same trials" not in page
    assert results.plot(y="sample_complexity", x="n", tune=True).axes


def test_one_point_can_serve_all_settings_and_an_edge_is_named(results, cli):
    said = cli("table", results.folder, "--tune-together").stdout
    assert said.partition("options picked")[2].count(" gamma=0.1\n") == 4
    assert "gao22 at gamma=0.1 in 4 of 4 settings" in said


def test_errors_against_time_at_one_m(results):
    (axes,) = results.plot(x="seconds", y="shd", n=6, m=60, learners=["alg1", "empty"]).axes
    rows = results.trials.query("n == 6 and m == 60 and learner == 'alg1'")
    expected = pytest.approx(rows[["seconds", "shd"]].mean().tolist())
    assert axes.lines[0].get_xydata()[0].tolist() == expected and axes.get_xscale() == "log"


def test_a_figure_outside_the_standard_set_is_drawn_by_name(results, cli):
    assert "f1" not in figures_of(results.stored)
    assert cli("plot", results.folder, "--figure", "f1").stdout.endswith("f1.png\n")
    assert "unknown figure" in cli("plot", results.folder, "--figure", "roc", code=2).stderr


def test_friedmans_test_is_scipys_and_the_critical_difference_demsars():
    means = pd.DataFrame(np.random.default_rng(0).integers(4, size=(14, 4)) + np.arange(4))
    ranks = ranks_of(means, "shd", {}, [], False)
    assert ranks.p_value == pytest.approx(stats.friedmanchisquare(*means.T.to_numpy()).pvalue)
    assert ranks.critical_difference == pytest.approx(1.25, abs=0.005)  # his example
    spaced = ranks._replace(means=pd.Series([1.2, 2.0, 3.0, 3.8]))
    assert spaced.cliques == [(0, 1), (1, 2), (2, 3)]
    assert spaced._replace(p_value=0.2).cliques == [(0, 3)]


def test_ranks_in_a_table_a_figure_and_the_report(results):
    table = pd.read_csv(StringIO(results.table(ranks=True, tune=True, format="csv")))
    held_out = results.trials.query(
        "trial >= 3 and learner in ('gao22[gamma=0.1]', 'alg1', 'empty')"
    )
    by_setting = held_out.pivot_table("shd", ["n", "m"], "learner")
    assert sorted(table["mean_rank"]) == sorted(by_setting.rank(axis=1).mean())
    assert "Ours & $1" in " ".join(x.get_text() for x in results.plot(ranks=True).axes[0].texts)
    assert "Friedman" in results.report() and "same trials" in results.table(ranks=True)
    with pytest.raises(InputError, match="here are 5 in 2"):
        results.table(ranks=True, n=6)


def test_ranks_over_a_folder_of_sweeps(results, cli):
    shutil.copytree(results.folder, "all/s")
    dagsim.run(CONFIG | {"name": "t", "n": 5, "learners": ["alg1", "empty"]}, out="all")
    said = cli("table", "all", "--ranks").stdout
    assert "over 6 settings" in said and "lacking some setting: \"Gao'22" in said
    assert "over 4 settings" in cli("table", "all", "--ranks", "--learner", "gao22").stdout
    assert cli("plot", "all", "--ranks").stdout == "all/plot_ranks.png\n"
    assert "over 6 settings" in Path(cli("report", "all", "--ranks").stdout.strip()).read_text(
        "utf-8"
    )


def test_a_long_note_leaves_a_small_figure_for_a_warning():
    figure = Figure(figsize=(3.3, 1.8))
    add_note(figure, "Told nothing.")
    with pytest.warns(DagsimWarning, match="put that in your caption: Each grid"):
        add_note(figure, "Each grid was tuned. " * 30)
    assert figure.get_supxlabel() == "Told nothing."
