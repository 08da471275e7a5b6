"""Sample counts and their exponents, on learners whose curves are known."""

import io
import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, logit

import dagsim
from dagsim.experiments.report.counts.crossing import log_crossing, weighted_sum
from dagsim.experiments.store.ladder import Tally, ladder, next_round

RUNGS = ladder(20, 100_000)
RESULTS = Path(__file__).parents[2] / "results"
# Each reaches 0.9 where m over its count is 1.
CURVES = {
    "logit": lambda ratio: expit(logit(0.9) + 4 * np.log(ratio)),
    "exponential": lambda ratio: 1 - 0.1**ratio,
    "step": lambda ratio: 1.0 * (ratio >= 1),
}


def searched(shares, trials, rng, is_paired=False):
    """The crossing that a search finds, and its calls. Paired trials are as hard at every m."""
    outcomes = rng.random((trials, 1 if is_paired else len(RUNGS))) < shares
    tried = {}
    while wanted := next_round(RUNGS, tried, trials, 0.9):
        for m, count in wanted.items():
            tried[m] = Tally(outcomes[:count, RUNGS.index(m)].sum(), count)
    seen = np.full((trials, len(tried)), np.nan)
    for k, m in enumerate(sorted(tried)):
        seen[: tried[m].trials, k] = outcomes[: tried[m].trials, RUNGS.index(m)]
    return log_crossing(np.array(sorted(tried)), seen, 0.9), np.isfinite(seen).sum()


def holds(found, truth):
    low, high = found.interval()
    return low <= truth <= high


@pytest.mark.slow
@pytest.mark.parametrize("is_paired", [False, True])
@pytest.mark.parametrize("curve", CURVES.values(), ids=CURVES)
def test_intervals_hold_the_count_and_the_exponent(curve, is_paired):
    rng, x = np.random.default_rng(0), np.log([1, 2, 4])
    counts, slopes, widths = [], [], []
    for _ in range(200):
        truths = rng.uniform(5, 6) + 1.5 * x
        shares = [curve(RUNGS / np.exp(truth)) for truth in truths]
        found = [searched(own, 100, rng, is_paired)[0] for own in shares]
        counts.append(holds(found[0], truths[0]))
        slope = weighted_sum(found, (x - x.mean()) / np.square(x - x.mean()).sum())
        slopes.append(holds(slope, 1.5))
        widths.append([np.ptp(own.interval()) for own in (found[0], slope)])
    assert np.mean(counts) >= 0.9 and np.mean(slopes) >= 0.9
    assert (np.median(widths, axis=0) < 0.75).all()


@given(st.integers(1, 300), st.integers(0, 999), st.floats(0, 1))
def test_no_curve_takes_over_six_times_the_trials(trials, seed, floor):
    rng = np.random.default_rng(seed)
    assert searched(rng.uniform(floor, 1, len(RUNGS)), trials, rng)[1] <= 6 * trials


def test_the_ladder_has_the_ends_and_shared_rungs():
    assert ladder(20, 70) == [20, 23, 27, 32, 38, 45, 54, 64, 70]
    assert set(ladder(100, 4096)) - {100} <= set(RUNGS)


def of_shares(sizes, shares, trials=200):
    outcomes = np.arange(trials)[:, None] < np.round(np.multiply(shares, trials))
    found = log_crossing(np.array(sizes), outcomes.astype(float), 0.9)
    return np.exp([found.value, *found.interval()])


def test_known_values():
    sizes = 100 * 2 ** (np.arange(-2, 3) / 4)
    m, low, high = of_shares(sizes, CURVES["logit"](sizes / 105), 5000)
    assert m == pytest.approx(105, rel=0.01) and 95 < low < 105 < high < 115
    # A jump leaves the whole gap, and a later fall does not undo the first crossing.
    assert of_shares([10, 20, 40, 80], [0, 0, 1, 0.2])[1:] == pytest.approx([20, 40])
    assert of_shares([10, 20, 40], [0.2, 0.6, 0.7]) == pytest.approx([np.inf, 40, np.inf])
    assert of_shares([10, 20, 40], [1, 1, 1]) == pytest.approx([0, 0, 10])
    assert of_shares([10, 20, 40, 80], [0.2, 0.85, 1, 1], trials=20)[2] == np.inf


def known(data, true_order, rng, scale=10):
    """On a chain it is right with a chance that reaches 0.9 at m = scale · n²."""
    (m, n), links = data.shape, list(pairwise(true_order))
    is_right = rng.random() < 1 / (1 + (scale * n * n / m) ** 6 / 9)
    return dagsim.Graph(n, links if is_right else [])


@pytest.fixture(scope="module")
def search(tmp_path_factory):
    config = {"family": "chain", "n": [2, 4, 8], "m": {"search": [20, 1500]}, "trials": 60}
    config["learners"] = [{"name": known, "grid": {"scale": [0.5, 10, 40]}}]
    return dagsim.run(config, out=tmp_path_factory.mktemp("search"), jobs=1)


def test_a_search_finds_the_count_and_its_exponent(search):
    counts = search.sample_complexity(learner="known[scale=10]")
    assert counts["m"].to_numpy() == pytest.approx([40, 160, 640], rel=0.2)
    assert (counts["low"] < counts["m"]).all() and (counts["m"] < counts["high"]).all()
    assert counts["tau"].tolist() == [2, 2, 2]
    found = search.exponent("n").set_index("learner")
    row = found.loc["known[scale=10]"]
    assert row["low"] < 2 < row["high"] < row["low"] + 0.6
    assert found["left_out"].tolist() == [2, 0, 1]
    (row,) = search.exponent("scale", n=4).itertuples()
    assert row.low < 1 < row.high and row.points == 2
    ratio = search.compare("known[scale=40]", "known[scale=10]", "sample_complexity")
    assert ratio["low"][0] < 4 < ratio["high"][0] and np.isnan(ratio["ratio"][2])
    with pytest.raises(ValueError, match="several values of τ"):
        search.exponent("tau")


def test_a_count_outside_the_range_is_a_bound(search):
    counts = search.sample_complexity().set_index(["learner", "n"])
    over, under = counts.loc["known[scale=40]", 8], counts.loc["known[scale=0.5]", 2]
    assert np.isnan([over["m"], under["m"]]).all()
    assert [*over[["over", "low", "high"]], *under[["under", "low", "high"]]] == [
        *(1500, 1500, np.inf),
        *(20, 0, 20),
    ]
    assert re.search(r"\n2 +under 20 \*", text := search.table()) and "over 1,500\n" in text
    figure = search.plot(exponent="n", learners="known[scale=40]")
    (axes,), line = figure.axes, figure.axes[0].lines[0]
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    assert np.isnan(line.get_ydata()).tolist() == [False, False, True]
    assert re.search(r"exponent [12]\.\d\d \(", figure.legends[0].get_texts()[0].get_text())


def test_a_clone_gives_the_same_counts(search, tmp_path):
    for name in ("summary.csv", "run.json"):
        (tmp_path / name).write_bytes((search.folder / name).read_bytes())
    assert dagsim.load(tmp_path).sample_complexity().equals(search.sample_complexity())
    # Another measure needs the trials. Here it has the same values.
    assert search.sample_complexity(measure="skeleton_exact").equals(search.sample_complexity())
    assert "from the summary alone" in dagsim.load(tmp_path).table(of="skeleton_exact").lower()


def test_every_command_has_the_counts(search, cli):
    folder = search.folder
    flags = ("--measure", "sample_complexity", "--target", 0.5, "--format", "csv")
    halfway = pd.read_csv(io.StringIO(cli("table", folder, *flags).stdout))
    assert halfway["m"][4] == pytest.approx(160 / 9 ** (1 / 6), rel=0.25)
    assert "exponent in log n" in cli("table", folder, "--exponent", "log_n").stdout
    assert r"\textbf{under 20}" in cli("table", folder, "--format", "latex").stdout
    assert re.search(r"\n8 +scale=0.5", cli("table", folder, "--tune").stdout)
    assert "sample_complexity.png, accuracy.png" in cli("plot", folder).stdout
    cli("plot", folder, "--x", "n", "--y", "scale", "--color", "sample_complexity")
    cli("report", folder, "--exponent", "kappa")
    assert "exponent in κ" in (folder / "report.html").read_text("utf-8")
    for flags, message in {
        ("--target", 90): "between 0 and 1",
        ("--of", "shd"): "share of trials",
        ("--of", "order_valid"): "no values of order_valid",
        ("--measure", "shd", "--exponent", "n"): "go with the measure sample_complexity",
        ("--exponent", "family"): "needs numbers",
    }.items():
        assert message in cli("table", folder, *flags, code=2).stderr


def test_a_stored_grid_has_counts():
    results = dagsim.load(RESULTS / "search")
    counts = results.sample_complexity(b_max=1).set_index("learner")["m"]
    assert counts[["alg1", "order_search"]].tolist() == pytest.approx([642, 185], rel=0.05)
    with pytest.raises(ValueError, match="several m"):
        results.sample_complexity(m=200)


def test_twenty_trials_ask_for_more_trials(tmp_path):
    config = {"family": "chain", "n": 3, "m": "search", "trials": 20, "learners": [known]}
    with pytest.warns(UserWarning, match="More trials are needed: at least 29"):
        results = dagsim.run(config, out=tmp_path, jobs=1)
    assert (
        "More trials are needed" in results.table() and "over" not in results.table().split("\n")[2]
    )
    assert results.sample_complexity()["high"].item() == np.inf
