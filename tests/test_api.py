"""`dagsim.run` and `dagsim.load`, with functions from memory."""

import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import dagsim
from dagsim.core.errors import DagsimWarning, InputError
from dagsim.experiments.workers.freezing import freeze

SWEEP = {"name": "c", "trials": 3, "n": 5, "d": 2, "m": [60, 200]}
CELL = """
import numpy as np
LEVELS = {"low", "high", "other"}
class Rule:
    def cut(self, x):
        return x > 0.3
def helper(x):
    return Rule().cut(np.abs(x)) & bool(LEVELS)
def mine(data):
    return np.triu(helper(np.corrcoef(data.T)), k=1)
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(cli):
    pass


def defined(source):
    scope = {"__name__": "__main__"}
    exec(source, scope)
    return scope["mine"]


def run(*learners, **options):
    return dagsim.run(SWEEP | {"learners": learners}, jobs=1, **options)


def test_gives_the_bytes_of_the_command(cli):
    Path("c.yaml").write_text(yaml.dump(SWEEP | {"learners": ["gao22"]}))
    cli("run", "c.yaml", "--out", "shell")
    results = dagsim.run(SWEEP | {"m": np.array([60, 200]), "learners": "gao22"}, jobs=1)
    assert Path("shell/c/summary.csv").read_bytes() == Path("results/c/summary.csv").read_bytes()
    assert results.trials.groupby("m")["shd"].mean().tolist() == pytest.approx(
        results.summary["shd"].tolist()
    )
    assert dagsim.run("c.yaml").trials.equals(dagsim.load("results/c").trials)


def test_an_edit_is_stale_and_redo_keeps_the_others():
    before = run("gao22", defined(CELL)).trials
    assert run("gao22", defined("# a comment\n" + CELL)).trials.equals(before)
    edited = defined(CELL.replace("0.3", "9"))
    with pytest.raises(
        InputError, match=r"mine: the function has changed.*redo='mine'.*fresh=True"
    ):
        run("gao22", edited)
    results = run("gao22", edited, redo="mine")
    after = results.trials
    assert after.query("learner == 'gao22'").equals(before.query("learner == 'gao22'"))
    assert set(after.query("learner == 'mine'")["edges"]) == {0}
    assert results.trial(0, edited, m=60).graph.edges == []
    assert Path("results/c/estimates.txt").read_text().count("\n") == len(after)


@pytest.mark.parametrize("edit", [("np.abs", "np.sign"), ('"other"', '"more"'), ("k=1", "k=2")])
def test_the_digest_follows_helpers_and_values(edit):
    assert (
        freeze(defined(CELL)).digest
        == freeze(defined(CELL)).digest
        != freeze(defined(CELL.replace(*edit))).digest
    )


@pytest.mark.slow
def test_a_script_needs_no_guard_and_resumes_under_another_hash_seed(monkeypatch):
    call = f"import dagsim\nresults = dagsim.run({SWEEP} | dict(learners='__main__:mine'))\n"
    call += "print(results.trials['seconds'].sum())"
    Path("script.py").write_text(CELL + call)
    outputs = set()
    for seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        outputs.add(subprocess.check_output([sys.executable, "script.py"]))
    assert len(outputs) == 1


@pytest.mark.slow
def test_any_trial_again_with_a_lambda_as_the_family():
    def fragile(data):
        if len(data) == 60:
            raise ZeroDivisionError("too few")
        return dagsim.Graph(5, [(0, 1)], undirected=[(2, 3)], probabilities=data[:5])

    family = {"name": lambda n, rng: np.eye(n, k=1) * rng.uniform(1, 2), "label": "path"}
    with pytest.warns(DagsimWarning, match="3 row.s. failed.*too few"):
        dagsim.run(
            SWEEP | {"d": None, "family": family, "learners": ["order_search", fragile]}, jobs=1
        )
    results = dagsim.load("results/c")
    for row in results.trials.query("status == 'ok'").itertuples():
        trial = results.trial(row.trial, row.learner, m=row.m)
        assert (dagsim.score(trial.graph, trial.truth).shd, trial.error) == (row.shd, None)
        assert trial.model.tau == pytest.approx(row.tau)
    trial = results.trial(2, "fragile", m=200)
    assert (trial.graph.probabilities == trial.data[:5]).all() and trial.graph.is_class
    worst = results.trial("worst")
    assert (worst.status, worst.graph, worst.data.shape) == ("error", None, (60, 5))
    assert "in fragile" in worst.error and "ZeroDivisionError: too few" in worst.error


def test_messages_name_arguments():
    results = run("gao22", "alg1")
    for call, message in (
        (lambda: results.trial(0, m=60), "choose one learner with the argument learner"),
        (lambda: results.trial(0, "alg1"), "choose one m with m=VALUE: 60, 200"),
        (lambda: results.trial(3, "alg1", m=60), "from 0 to 2"),
        (lambda: results.trial(0, "alg1", m=61), "no rows have m = 61; there are 60, 200"),
        (lambda: results.compare("alg1", "gao2"), "did you mean 'gao22'"),
        (lambda: results.plot(y="shdd"), "did you mean 'shd'"),
        (lambda: run("alg1", redo="alg"), "did you mean 'alg1'"),
        (lambda: run(lambda x, lock=threading.Lock(): x), "cannot be sent"),  # noqa: B008
        (lambda: dagsim.run(SWEEP | {"learners": "alg1"}, jobs=0), "the argument jobs: must"),
        (lambda: dagsim.learn(pd.DataFrame(np.tri(9)), "alg1"), "needs a value for d,"),
    ):
        with pytest.raises(InputError, match=message) as caught:
            call()
        assert "--" not in str(caught.value)


def test_messages_leave_the_users_text_alone():
    table = pd.DataFrame({"a": [1, 2, 4, 3, 9], "price--drop (--fresh)": 1.0})
    with pytest.raises(InputError, match=r"'price--drop \(--fresh\)'.*DataFrame.drop"):
        dagsim.learn(table, "pc")
