import os
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import dagsim
from dagsim.core.canvas import styled
from dagsim.core.graphs.layout import layered_layout
from dagsim.experiments.report.figures.legend import add_title
from dagsim.experiments.report.figures.stamp import current_figures, source_of, stamps_in
from dagsim.experiments.report.figures.standard import figures_of
from dagsim.experiments.report.figures.style import looks
from dagsim.experiments.sweep.stored import read_results
from dagsim.experiments.sweep.told import told_sentence
from dagsim.learners.registry import NAMES

RESULTS = Path(__file__).parents[2] / "results"


def test_panels_hold_the_summary_in_the_papers_colours():
    results = read_results(RESULTS / "main")
    with styled():
        (figure,) = figures_of(results)["accuracy"]
    assert [axes.get_title() for axes in figure.axes] == [
        f"n = {n} nodes" for n in (10, 15, 20, 25)
    ]
    lines = figure.axes[-1].lines
    assert [line.get_color() for line in lines] == ["tab:blue", "tab:orange", "tab:green", "black"]
    assert len({line.get_marker() for line in lines}) == 4
    expected = results.summary.query("n == 25 and learner == 'alg1'")["exact"]
    assert list(lines[1].get_ydata()) == list(expected)


@pytest.mark.parametrize(
    ("extension", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_any_sweep_in_any_format(cli, extension, magic):
    Path("c.yaml").write_text(
        "trials: 2\nn: 4\nd: 2\nm: 50\nfamily: [random, chain]\nstandardize: [false, true]\n"
        "timings: true\nlearners: [{name: alg1, label: '_$\\oops$'}]"
    )
    Path("g.yaml").write_text("trials: 1\nn: 4\nd: 2")
    cli("run", "c.yaml", "g.yaml")
    stems = ["accuracy", "false_positives", "shd", "time", "errors_time"]
    assert cli("plot", "results", "--format", extension).stdout.splitlines() == [
        f"{Path('results/c')}: drew " + ", ".join(f"{stem}.{extension}" for stem in stems),
        f"{Path('results/g')}: drew growth.{extension}",
    ]
    assert "drew" not in cli("plot", "results", "--format", extension).stdout
    assert len(paths := sorted(Path("results").glob(f"*/*.{extension}"))) == 6
    assert all(Path(path).read_bytes().startswith(magic) for path in paths)
    assert extension != "svg" or "_$\\oops$" in Path(paths[0]).read_text()


def test_only_what_is_missing_or_out_of_date_is_drawn(cli):
    def drawn(*flags):
        return cli("plot", "results/c", *flags).stdout.partition("drew ")[2].split()

    Path("c.yaml").write_text("trials: 2\nn: [4, 5]\nd: 2\nm: [20, 40, 80]\nlearners: [gao22]")
    cli("run", "c.yaml")
    assert len(drawn()) == 4
    for path in Path("results/c").glob("*.png"):
        os.utime(path, (0, 0))
    assert drawn() == []
    Path("results/c/sample_complexity.png").unlink()
    assert drawn() == ["sample_complexity.png"]
    Path("results/c/shd.png").write_bytes(Path("results/c/shd.png").read_bytes()[:5000])
    assert drawn() == ["shd.png"]
    cli("run", "c.yaml", "--set", "m=20")
    assert len(drawn()) == 3 and not Path("results/c/sample_complexity.png").exists()
    assert len(drawn("--all")) == 3


def test_the_stored_figures_are_up_to_date():
    for folder in (path.parent for path in RESULTS.glob("*/summary.csv")):
        sources = {stamp.source for stamp in stamps_in(folder, "png").values()}
        assert sources <= {source_of(read_results(folder))}, f"run `dagsim plot {folder}`"
    assert current_figures(read_results(RESULTS / "bmax1"), RESULTS / "bmax1", "png")


def test_a_partial_sweep_says_so(cli):
    cli("run", "main", "--set", "trials=1", "--set", "learners=gao22")
    rows = Path("results/main/trials.csv")
    rows.write_text("".join(rows.read_text().splitlines(keepends=True)[:4]))
    Path("results/main/summary.csv").unlink()
    cli("plot", "results/main", "--format", "svg")
    assert "PARTIAL: 3 of 20" in Path("results/main/accuracy.svg").read_text()


def test_a_learner_keeps_its_colour_and_has_a_mark_of_its_own():
    # A sweep with a tuned.csv is drawn with one learner for each grid.
    paths = {x.parent: x for name in ("summary", "tuned") for x in RESULTS.glob(f"*/{name}.csv")}
    stored = [pd.read_csv(path)["learner"].fillna("") for path in paths.values()]
    own = ["mine", "yours", "ours"]
    for labels in (*stored, [*NAMES[:10], "a[x=1]", "a[x=2]", *own]):
        found = looks(labels, own)
        assert len({look.marker for look in found.values()}) == len(found)
        assert all(found[x].color == looks([x])[x].color for x in found if x in NAMES)
    crowd = looks([*NAMES, *map(str, range(20))]).values()
    assert len({(look.marker, look.linestyle) for look in crowd}) == len(crowd)


def test_a_class_among_dags_is_compared_on_the_class_and_its_absence_explained():
    with styled():
        figures = figures_of(read_results(RESULTS / "pc"))
        (errors,), (accuracy,) = figures["shd"], figures["accuracy"]
    assert "between classes" in errors.axes[0].get_ylabel()
    assert "No curve for PC" in accuracy.get_suptitle() and "b_m" not in accuracy.get_suptitle()


def test_bad_folders(cli):
    assert "no results" in cli("plot", ".", code=2).stderr
    Path("summary.csv").write_text("a,b\n1,2\n")
    assert "lacks the columns" in cli("plot", ".", code=2).stderr


def test_layers_put_parents_above_and_nodes_apart():
    edges = dagsim.random_model(30, 3, seed=0).graph.edges
    places, _ = layered_layout([1.0] * 30, edges, gap=0.2)
    assert all(places[parent][1] < places[child][1] for parent, child in edges)
    assert all(a[1] != b[1] or abs(a[0] - b[0]) > 1.19 for a, b in combinations(places[:30], 2))


def test_a_long_title_breaks_evenly():
    add_title(figure := Figure(figsize=(4, 3)), "word " * 11 + "2\nshort", 10)
    assert [len(line.split()) for line in figure.get_suptitle().splitlines()] == [7, 5, 1]


def test_titles_with_commas_stay_apart_in_the_note():
    told = {"auto": ["d"], "auto, not adjusting": ["d"]}
    assert told_sentence(told) == "Told the true d: auto; auto, not adjusting."


def test_users_text_is_never_markup(cli):
    label = r"f$_$ <b>*x*</b> \\ Marked"
    config = {
        "name": "n$_$",
        "trials": 1,
        "n": 3,
        "m": [50, 100],
        "family": {"name": "chain", "label": label},
        "scenario": [{"name": "ideal", "label": label}, "batches"],
        "learners": [{"name": "gao22", "label": label, "grid": {"gamma": [0.1, 0.2]}}],
    }
    results = dagsim.run(config, jobs=1)
    cli("plot", results.folder, "--format", "svg")
    cli("plot", results.folder, "--x", "learner", "--title", label * 9, "--out", "own.svg")
    for path in [*results.folder.glob("*.svg"), Path("own.svg")]:
        assert "f$_$ &lt;b&gt;*x*" in path.read_text()
    assert f"Told the true d, b_min, σ: {label}." in results.table()
    assert "<b>" not in results.table(format="markdown").replace(r"\<b\>", "")
    cli("report", results.folder)
    assert "<b>*x*" not in (results.folder / "report.html").read_text("utf-8")


def test_error_axes_are_linear_and_each_bar_is_under_its_mark():
    with styled():
        (figure,) = figures_of(read_results(RESULTS / "bmax1"))["false_positives"]
    assert {axes.get_yscale() for axes in figure.axes} == {"linear"}
    assert "each panel has its own scale" in figure.get_suptitle()
    bars = figure.axes[0].collections
    places = [own.get_transform().transform(own.get_segments()[0])[0, 0] for own in bars]
    marks = [x.get_transform().transform(x.get_xydata())[0, 0] for x in figure.axes[0].lines]
    assert len(places) == 3 and places == marks


def test_edge_scores_get_curves_whose_areas_are_the_measures(cli):
    def correlated(data):
        scores = np.abs(np.corrcoef(data.T))
        return dagsim.Graph.from_numpy(np.triu(scores > 0.5, 1), probabilities=scores.round(1))

    config = {"n": 8, "d": 2, "m": [40, 200], "trials": 4, "learners": [correlated, "gao22"]}
    results = dagsim.run(config, jobs=1)
    for kind, area in (("roc", "auroc"), ("precision_recall", "auprc")):
        for m in config["m"]:
            x, y = results.plot(y=kind, m=m).axes[0].lines[0].get_data()
            stored = results.summary.query(f"m == {m}")[area].max()
            assert (np.diff(x) * (y[1:] + y[:-1]) / 2).sum() == pytest.approx(stored, abs=0.002)
    assert "roc.png, precision_recall.png" in cli("plot", "results").stdout
    assert (
        "needs" in cli("plot", "results/sweep", "--y", "roc", "--learner", "gao22", code=2).stderr
    )


@pytest.mark.slow
def test_curves_of_scores_are_drawn_once_the_estimates_are_back(cli):
    def scored(data):
        sizes = np.triu(np.abs(np.corrcoef(data.T)), 1)
        return dagsim.Graph.from_numpy(sizes > 0.5, probabilities=sizes)

    folder = dagsim.run({"n": 4, "d": 2, "m": 50, "trials": 2, "learners": [scored]}, jobs=1).folder
    (folder / "estimates.txt").rename("aside")
    assert "roc.png" not in cli("plot", folder).stdout
    Path("aside").rename(folder / "estimates.txt")
    assert "drew roc.png" in cli("plot", folder).stdout
    (folder / "estimates.txt").unlink()
    assert "up to date" in cli("plot", folder).stdout


def test_the_ends_of_an_open_edge_share_a_layer():
    edges = [(0, 1), (1, 2), (2, 3), (4, 3)]
    places, _ = layered_layout([1.0] * 5, edges, gap=0.2, level=edges[:2])
    assert [layer for _, layer in places] == [0, 0, 0, 1, 0]


def test_a_grave_verdict_stands_in_the_picture(tmp_path):
    graph = dagsim.Graph("ab", [("a", "b")])
    graph.verdict = "Do not rely on this graph: it fails a check. Only these links are sound."
    graph.plot(tmp_path / "g.svg")
    assert "Do not rely on this graph: it fails a check" in (tmp_path / "g.svg").read_text()
