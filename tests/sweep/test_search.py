"""`m: search` as a sweep: its rows are ordinary rows."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagsim

CONFIG = "trials: 30\nn: [4, 6]\nd: 2\nm: {search: [3, 2000]}\nlearners: [gao22, alg1]\n"
TRIALS, SUMMARY = Path("results/c/trials.csv"), Path("results/c/summary.csv")


@pytest.fixture
def run(cli):
    Path("c.yaml").write_text(CONFIG)
    return lambda *flags, code=0: cli("run", "c.yaml", *flags, code=code)


@pytest.mark.slow
def test_the_same_bytes_at_any_jobs_and_after_any_stop(run, cli):
    assert "at most 720 rows: 0 done" in run("--dry-run").stdout
    assert "samples for 90% exact recovery" in run().stdout
    summary, lines = SUMMARY.read_bytes(), TRIALS.read_text().splitlines(keepends=True)
    assert pd.read_csv(TRIALS).groupby(["n", "learner"]).size().max() <= 6 * 30
    run()
    assert TRIALS.read_text() == "".join(lines)

    SUMMARY.unlink()
    TRIALS.write_text("".join(lines[:200:2]))
    assert "partial" in cli("table", "results/c").stderr
    run("--jobs", 2)
    assert SUMMARY.read_bytes() == summary and len(pd.read_csv(TRIALS)) == len(lines) - 1


def test_other_rows_change_nothing_and_are_reused(run):
    run()
    summary, rows = SUMMARY.read_bytes(), dagsim.load("results/c").trials
    assert "kept" in run("--set", "m={search: [3, 2000], target: 0.5}").stderr
    rung = rows.query("trial == 29 and n == 4").iloc[0]
    run("--set", f"m={rung['m']}", "--set", "n=4")
    grid = dagsim.load("results/c").trials.query(f"learner == '{rung['learner']}'")
    assert grid["seconds"].iloc[-1] == rung["seconds"]
    run()
    assert SUMMARY.read_bytes() == summary and dagsim.load("results/c").trials.equals(rows)


def test_a_trial_of_a_search_is_replayed(run):
    run("--set", "m={search: [3, 2000], measure: order_valid}", "--set", "learners=alg1")
    results = dagsim.load("results/c")
    assert results.trials["m"].min() >= 4  # the fewest that alg1 takes on four nodes
    trial = results.trial("worst", n=6)
    assert len(trial.data) == trial.setting["m"] and "90% order valid" in results.table()


def test_a_plugin_that_returns_a_class_is_not_searched(tmp_path):
    def undirected(data):
        return dagsim.Graph(2, undirected=[(0, 1)])

    config = {"family": "chain", "n": 2, "m": "search", "trials": 30, "learners": [undirected]}
    with pytest.warns(UserWarning, match="'undirected' gave no value of exact"):
        assert len(dagsim.run(config, out=tmp_path, jobs=1).trials) == 5
    config["m"] = {"measure": "class_exact"}
    assert dagsim.run(config, out=tmp_path, jobs=1).sample_complexity()["under"].item() == 20


def test_a_search_stays_within_a_fixed_table(cli):
    data = np.random.default_rng(0).normal(size=(100, 3))
    pd.DataFrame(data, columns=[*"abc"]).to_csv("t.csv", index=False)
    Path("g.csv").write_text("parent,child\na,b\nb,c\n")
    config = {"family": {"name": "data", "options": {"table": "t.csv", "truth": "g.csv"}}}
    config |= {"m": "search", "trials": 30, "learners": "order_search"}
    (row,) = dagsim.run(config, jobs=1).sample_complexity().itertuples()
    assert (row.over, row.low) == (100, 0)  # its trials are one sample, so there is no interval


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("m=serch", "whole numbers, or the word search"),
        ("m={search: 100}", "must be [fewest, most]"),
        ("m={search: [100, 20]}", "the smaller first"),
        ("m={target: 90}", "m.target: must be less than 1"),
        ("m={measure: shd}", "a share of trials"),
        ("m={goal: 1}", "m: unknown key 'goal'"),
        ("m={search: [1, 2]}", "too few samples"),
        ("learners=pc", "write m: {measure: class_exact}"),
        ("learners=[{name: alg1, where: {m: 20}}]", "cannot name m"),
    ],
)
def test_bad_searches(run, change, message):
    assert message in run("--set", change, code=2).stderr
