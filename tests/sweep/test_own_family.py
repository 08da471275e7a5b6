"""A user's function as a family has a plug-in's guarantees."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagsim

MAKE = """
import os, time
import numpy as np
from helper import WEIGHT

def make(n, rng, step=1, fault=None):
    if fault == "raise":
        raise KeyError("oops")
    if fault == "crash":
        os._exit(3)
    time.sleep(99 * (fault == "hang"))
    return np.eye(n, k=step) * (WEIGHT + np.random.random())
"""


@pytest.fixture
def run(cli):
    Path("mine.py").write_text(MAKE)
    Path("helper.py").write_text("WEIGHT = 1\n")

    def run(grid, *flags, code=0):
        family = f"{{name: 'mine.py:make', label: mine, grid: {grid}}}"
        Path("c.yaml").write_text(
            f"trials: 1\nn: 5\nm: [400, 500]\nlearners: gao22\nfamily: {family}"
        )
        return cli("run", "c.yaml", "--jobs", 1, *flags, code=code)

    return run


@pytest.mark.slow
def test_is_repeatable_and_goes_stale(run, cli):
    run("{step: [1, 2]}")
    summary = pd.read_csv("results/c/summary.csv")
    assert summary["true_edges"].tolist() == [4, 4, 3, 3] and summary["exact"].all()
    run("{step: [2]}", "--fresh")
    assert pd.read_csv("results/c/summary.csv")["tau"][0] == summary["tau"][2]
    Path("results/c/summary.csv").unlink()
    cli("plot", "results")
    Path("helper.py").write_text("WEIGHT = 2\n")
    assert "has changed (helper.py)" in run("{step: [2]}", code=2).stderr


@pytest.mark.slow
def test_a_fault_costs_its_own_rows_only(run):
    run("{fault: [null, raise, crash, hang]}", "--set", "timeout=1", code=1)
    rows = pd.read_csv("results/c/trials.csv").groupby("family")[["status", "note"]].agg(set)
    assert rows["status"].tolist() == [{"error"}, {"timeout"}, {"ok"}, {"error"}]
    assert rows["note"]["mine[fault=raise]"] == {
        "the family failed: KeyError: 'oops' (mine.py, line 8)"
    }


def test_a_wrong_option_is_refused_at_once(run):
    assert "did you mean 'step'" in run("{stepp: [1]}", code=2).stderr


def test_simulate(run, cli):
    flags = ("simulate", "--family", "mine.py:make", "--n", 5, "--m", 9, "--out", ".")
    cli(*flags, "--option", "step=3")
    assert len(pd.read_csv("truth.csv").dropna(subset="child")) == 2
    assert "KeyError" in cli(*flags, "--option", "fault=raise", code=1).stderr


def test_arguments_are_found_by_name_in_any_order(tmp_path):
    def make(n, d, rng):
        return np.eye(n, k=d) * rng.uniform(1, 2)

    def draw(rng, m, *, model):
        return model.sample(m, rng)

    config = {"family": make, "scenario": draw, "n": 5, "d": 2, "m": 500, "trials": 1}
    config["learners"] = [{"name": "gao22", "options": {"b_min": 1}}]
    (row,) = dagsim.run(config, out=tmp_path, jobs=1).trials.itertuples()
    assert (row.status, row.true_edges, row.exact) == ("ok", 3, 1)


def test_a_run_in_which_every_row_failed_is_not_kept(run):
    run("{fault: [raise]}", code=1)
    Path("mine.py").write_text(MAKE.replace('"raise"', '"never"'))
    assert "kept" not in run("{fault: [raise]}").stderr
    assert not list(Path("results/c").glob("kept-*"))


@pytest.mark.slow
def test_a_range_that_the_family_does_not_use_is_not_reported(tmp_path):
    def own(n, rng):
        return 3.0 * np.eye(n, k=1)

    def scaled(n, rng, b_max):
        return b_max * np.eye(n, k=1)

    def edges(n, rng):
        return np.eye(n, k=1, dtype=bool)

    config = {"family": [edges, own, scaled], "n": 3, "m": 50, "trials": 2, "learners": "gao22"}
    first = dagsim.run(config, out=tmp_path, jobs=1)
    rows = (first.folder / "trials.csv").read_bytes()
    results = dagsim.run(config, out=tmp_path, jobs=1)
    assert (first.folder / "trials.csv").read_bytes() == rows
    for table in (results.summary, results.trials, pd.read_csv(first.folder / "trials.csv")):
        ends = table.groupby("family")[["b_min", "b_max"]].first().fillna(0)
        assert ends.to_numpy().tolist() == [[0.5, 1], [0, 0], [0, 1]]
    assert "weight" not in results.plot(family="own").get_suptitle()
    assert "weights 0.5 to 1" in results.plot(family="edges").get_suptitle()
    assert "Told the true d, b_min, σ" in results.table(family="own")
    # Swept, they still tell the settings apart.
    swept = dagsim.run(config | {"family": own, "b_max": [1, 2]}, out=tmp_path, jobs=1)
    assert swept.summary["b_max"].tolist() == [1, 2]
