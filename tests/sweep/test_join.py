"""A user's learner beside the stored rows of the stress test."""

from pathlib import Path

import pytest

import dagsim
from dagsim.core.errors import DagsimWarning, InputError
from dagsim.experiments.store.joined import shipped_files

SMALL = {"join": "stress", "trials": 4, "scenario": ["ideal", "missing", "hidden_pairs"]}
MINE = "import numpy as np\n\ndef learn(data):\n    return np.zeros((data.shape[1],) * 2)\n"


@pytest.mark.slow
def test_a_plug_in_is_paired_with_the_stored_rows(cli):
    Path("mine.py").write_text(MINE)
    small = "--set", "trials=4", "--set", "scenario=[ideal, gp, categories]"
    said = cli("run", "stress", "--join", "mine.py:learn", *small).stderr
    assert "dagsim table results/stress-joined --tune" in said and "Warning" not in said
    results = dagsim.load("results/stress-joined")
    assert results.compare("mine.py:learn", "empty")["difference"].tolist() == [0, 0, 0]
    assert (results.compare("mine.py:learn", "auto")["difference"] > 30).all()
    assert results.trials.query("learner == 'auto'")["seconds"].isna().all()
    table = cli("table", results.folder, "--tune", "--against", "auto").stdout
    assert "From dagsim's stored rows, on the same data and without times: auto;" in table
    assert "scenarios.png" in cli("plot", results.folder).stdout
    assert "stored rows" in results.plot(tune=True).caption and "Friedman" in results.report(
        tune=True
    )
    assert results.trial(0, "mine.py:learn", scenario="ideal").graph.edges == []
    with pytest.raises(InputError, match="hold no graphs"):
        results.trial(0, "auto", scenario="ideal")


@pytest.mark.parametrize("sweep", ["stress", "field_100"])
def test_the_manuals_example_joins_every_setting(cli, sweep):
    example = Path(__file__).parents[2] / "examples/my_method.py"
    assert (
        "Warning" not in cli("run", sweep, "--join", f"{example}:learn", "--set", "trials=1").stderr
    )
    trials = dagsim.load(f"results/{sweep}-joined").trials
    assert trials.groupby("learner").size()[["auto", f"{example}:learn"]].nunique() == 1


def test_a_learner_of_ours_that_is_run_again_gives_its_stored_rows(tmp_path):
    untold = {"d": None, "b_min": None, "sigma": None}
    learners = [{"name": "auto", "label": "again", "options": untold}, "empty"]
    results = dagsim.run(SMALL | {"learners": learners}, out=tmp_path)
    assert not results.compare("again", "auto")["difference"].any()
    assert "empty" not in results.stored.joined and "again" in results.table("pag_shd")


@pytest.mark.parametrize(
    ("change", "unpaired"),
    [
        ({"seed": 1}, 12),
        ({"m": 500}, 12),
        ({"scenario": ["ideal", {"name": "missing", "options": {"share": 0.11}}]}, 4),
    ],
)
def test_other_data_get_none_of_our_rows(change, unpaired, tmp_path):
    with pytest.warns(DagsimWarning, match=f"{unpaired} of the .* samples are not those"):
        results = dagsim.run(SMALL | change | {"learners": ["empty"]}, out=tmp_path)
    ours = results.trials.query("learner == 'auto'")
    assert set(ours["scenario"]) == ({"ideal"} if unpaired == 4 else set())


def test_only_a_stored_sweep_can_be_joined(cli):
    assert "unknown stored sweep 'main'" in cli("run", "main", "--join", "empty", code=2).stderr


def test_the_stored_rows_are_small():
    assert sum(x.stat().st_size for x in shipped_files("").rows.parent.iterdir()) < 2e6
