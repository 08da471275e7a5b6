"""What a figure can run along, and how it looks at print size."""

import colorsys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_rgb

import dagsim

RESULTS = Path(__file__).parents[2] / "results"


def star(n, rng, tau=2.0):
    weights = np.zeros((n, n))
    weights[0, 1:] = np.sqrt((tau - 1) / (n - 1))
    return weights


def test_a_settings_value_is_its_median(tmp_path):
    config = {"n": [4, 8], "d": 2, "b_max": [1, 1.1], "m": 50, "trials": 7, "learners": "gao22"}
    results = dagsim.run(config, out=tmp_path, jobs=1)
    for name in ("tau", "kappa", "max_variance"):
        figure = results.plot(x=name, y="shd")
        assert [axes.get_title() for axes in figure.axes] == [
            f"largest weight {x}" for x in (1, 1.1)
        ]
        medians = results.trials.query("b_max == 1").groupby("n")[name].median()
        assert list(figure.axes[0].lines[0].get_xdata()) == pytest.approx(list(medians))


def test_an_older_summary_gets_its_medians_from_the_trials_or_says_that_it_has_none(tmp_path):
    old = dagsim.load(Path(__file__).parents[1] / "cases" / "format1")
    drawn = old.plot(x="kappa", y="shd").axes[0].lines[0].get_xdata()
    assert drawn[0] == pytest.approx(old.trials.groupby("n")["kappa"].median().iloc[0])
    for name in ("summary.csv", "run.json"):
        (tmp_path / name).write_bytes((old.folder / name).read_bytes())
    with pytest.warns(UserWarning, match="kappa is each setting's mean"):
        assert dagsim.load(tmp_path).plot(x="kappa").axes[-1].get_xlabel() == "mean κ"


def test_a_grid_keeps_its_order_and_its_hue_and_may_be_named_like_a_measure(tmp_path):
    config = {"family": {"name": star, "grid": {"tau": [2, 10, 4]}}, "n": 3, "m": [20, 50]}
    config |= {"trials": 2, "timings": True}
    config["learners"] = [{"name": "gao22", "grid": {"gamma": [2, 10, 0.1]}}, "alg1"]
    results = dagsim.run(config, out=tmp_path, jobs=1)
    text, figure = results.table(), results.plot(y="shd")
    assert text.index("tau=2]") < text.index("tau=10]") < text.index("tau=4]")
    assert [x.get_title() for x in figure.axes] == [f"star[tau={x}] graphs" for x in (2, 10, 4)]
    shades = [colorsys.rgb_to_hls(*to_rgb(line.get_color())) for line in figure.axes[0].lines]
    hues, lightness, _ = np.array(shades).T
    assert np.ptp(hues[:3]) < 0.01 < abs(hues[3] - hues[0]) and (np.diff(lightness[:3]) > 0.2).all()
    assert list(results.plot(x="tau", y="shd").axes[0].lines[0].get_xdata()) == [2, 4, 10]


def test_a_heat_map_has_the_means_and_leaves_skipped_cells_blank(cli):
    config = {"n": [4, 9], "d": 2, "m": [8, 30, 200], "trials": 3, "learners": ["alg1", "top_down"]}
    with pytest.warns(UserWarning, match="Skipped"):
        results = dagsim.run(config, jobs=1)
    figure = results.plot(x="m", y="n", color="f1")
    first, second = (axes.collections[0].get_array() for axes in figure.axes[:2])
    assert first.ravel().tolist() == results.summary.query("learner == 'alg1'")["f1"].tolist()
    assert second.mask.ravel().tolist() == [False] * 3 + [True] + [False] * 2
    assert "top_down needs 11 samples" in figure.caption
    assert "both --x and --y" in cli("plot", results.folder, "--color", "f1", code=2).stderr


@pytest.mark.parametrize("size", [(3.3, 2.5), (6.75, 2), (2, 2)])
def test_no_ticks_collide_in_the_main_figure(size):
    figure = dagsim.load(RESULTS / "main").plot(y="exact", size=size)
    figure.draw_without_rendering()
    labels = [text for text in figure.axes[-1].get_xticklabels() if text.get_text()]
    boxes = [text.get_window_extent() for text in labels]
    assert len(boxes) >= 2 and all(a.x1 < b.x0 for a, b in pairwise(boxes))


def test_the_note_moves_to_a_caption(cli):
    said = cli("plot", RESULTS / "main", "--size", "3.3x2.5", "--caption", "--out", "a.svg").stdout
    cli("plot", RESULTS / "main", "--size", "3.3x2.5", "--out", "b.svg")
    assert "Told the true d" in said
    assert ["Told the" in Path(f"{x}.svg").read_text("utf-8") for x in "ab"] == [False, True]
