"""Titles, tuning, mean ranks and times, on one small sweep with a grid."""

import pytest

import dagsim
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
