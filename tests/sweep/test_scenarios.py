"""Scenarios in sweeps: what learners get, what is stored, and what the commands make of it."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import dagsim
from dagsim.core.errors import DagsimWarning

MINE = """
import numpy as np

def draw(model, m, rng, cap=1.0):
    return model.sample(m, rng).clip(-cap, cap)

def spy(data, condition, targets, b_min=None, sigma=None):
    raise KeyError(f"{len(data)} {condition.max() + 1} {sum(map(len, targets))} {b_min} {sigma}")
"""
PROGRAM = """
import json, sys
data, condition, targets = (open(path).read() for path in sys.argv[1:4])
assert len(data.split()) == len(condition.split()) and json.loads(targets)["1"][0][0] == "x"
open(sys.argv[4], "w").write("x0 -> x1")
"""
BASE = {"family": "chain", "n": 4, "m": 200, "trials": 2, "learners": ["sortnregress"]}


@pytest.fixture
def run(cli):
    Path("mine.py").write_text(MINE)

    def run(*flags, code=0, **keys):
        Path("c.yaml").write_text(yaml.safe_dump(BASE | keys))
        return cli("run", "c.yaml", "--jobs", 1, *flags, code=code)

    return run


def rows():
    return pd.read_csv("results/c/trials.csv").drop(columns="seconds")


def test_scenarios_are_paired_and_every_command_knows_them(run, cli):
    run()
    before = rows()
    messy = {"label": "messy", "all": ["batches", {"name": "missing", "options": {"share": 0.02}}]}
    scenarios = ["ideal", {"name": "hidden", "grid": {"count": [1, 2]}}, messy]
    learners = ["sortnregress", {"name": "top_down", "where": {"scenario": "messy"}}]
    run("--fresh", scenario=scenarios, learners=learners)
    after = rows()
    assert after.groupby("scenario").size().to_dict() == {
        "hidden[count=1]": 2,
        "hidden[count=2]": 2,
        "ideal": 2,
        "messy": 4,
    }
    ideal = after[after.scenario == "ideal"].sort_values("trial", ignore_index=True)
    before = before.sort_values("trial", ignore_index=True)
    assert ideal.drop(columns="note").equals(before.drop(columns="note"))
    assert after[after.scenario == "messy"].note.str.match(r"given the 1\d\d complete rows").all()
    results = dagsim.load("results/c")
    plain, other = (results.trial(1, "sortnregress", scenario=s) for s in ("ideal", "messy"))
    assert (plain.model.weights == other.model.weights).all() and set(other.condition) == {
        *range(4)
    }
    assert results.compare("top_down", "sortnregress").pairs.tolist() == [0, 0, 0, 2]
    assert "hidden[count=2]" in cli("table", "results/c", "--against", "top_down").stdout
    assert "scenarios.png" in cli("plot", "results/c").stdout
    cli("plot", "results/c", "--x", "scenario", "--y", "f1", "--out", "f1.png")
    cli("report", "results/c")
    assert "messy" in Path("results/c/report.html").read_text()
    where = "--where", "scenario=messy", "--learner", "top_down"
    cli("show", "results/c", "--trial", 1, *where, "--out", "shown")
    shown = pd.read_csv("shown/data.csv")
    assert np.allclose(shown, np.column_stack([other.data, other.condition]), equal_nan=True)


def test_a_plug_in_gets_the_conditions_and_only_true_facts(run):
    scenarios = ["ideal", "experiments", "skewed", "missing"]
    run(scenario=scenarios, learners=["mine.py:spy"], trials=1, code=1)
    seen = {row.scenario: row.note.split("'")[1].split() for row in rows().itertuples()}
    assert seen["ideal"] == ["200", "1", "0", "1.0", "1.0"]
    assert seen["experiments"] == ["200", "11", "10", "1.0", "None"]
    assert seen["skewed"][3:] == ["None", "None"] and int(seen["missing"][0]) < 160


def test_a_command_gets_the_conditions_as_files(run):
    Path("p.py").write_text(PROGRAM)
    command = [sys.executable, "p.py", "{data}", "{condition}", "{targets}", "{graph}"]
    run(scenario="experiments", learners=[{"name": "command", "options": {"run": command}}])
    assert set(rows().status) == {"ok"}


def test_too_few_complete_rows_is_a_status_and_pc_can_do_without(run):
    test_wise = {"name": "pc", "options": {"test_wise_deletion": True}}
    sparse = {"name": "missing", "options": {"share": 0.4}}
    run(scenario=sparse, n=14, m=1000, b_max=0.6, trials=1, learners=["top_down", test_wise])
    found = rows().set_index("learner")
    assert found.status["top_down"] == "stalled" and "complete rows" in found.note["top_down"]
    assert found.status["pc"] == "ok" and found.skeleton_f1["pc"] > 0.9


def test_a_users_scenario_is_replayed_and_goes_stale(run):
    mine = {"name": "mine.py:draw", "label": "clipped", "options": {"cap": 2}}
    run(scenario=mine)
    assert np.abs(dagsim.load("results/c").trial(0).data).max() == 2
    Path("mine.py").write_text(MINE + "# edited")
    assert "mine.py" in run(scenario=mine, code=2).stderr


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ("hiden", "did you mean 'hidden'"),
        ({"name": "missing", "options": {"share": 2}}, "share must be a number from 0 to 0.99"),
        ({"name": "hidden", "options": {"cont": 2}}, "did you mean 'count'"),
        ({"all": ["mine.py:draw", "hidden"]}, "cannot be combined with hidden"),
    ],
)
def test_a_bad_scenario_is_refused(run, scenario, words):
    assert words in run(scenario=scenario, code=2).stderr


def test_simulated_conditions_come_back_as_a_fixed_table(run, cli):
    flags = "--family chain --n 4 --m 400 --scenario experiments --option count=3 --out ."
    cli("simulate", *flags.split())
    assert len(json.loads(Path("targets.json").read_text())) == 4
    files = {"table": "data.csv", "truth": "truth.csv", "targets": "targets.json"}
    family = {"name": "data", "options": files | {"condition": "condition"}}
    run(family=family, learners=["mine.py:spy"], code=1)
    assert rows().note.str.contains("200 4 3 None None").all()


def test_a_familys_own_noise_is_not_passed_off_as_the_configs(tmp_path):
    def make(n, rng):
        return dagsim.Model(np.eye(n, k=1), sigma=3, noise="uniform")

    with pytest.warns(DagsimWarning, match="uniform noise with sigma 3"):
        dagsim.run(BASE | {"family": make}, out=tmp_path, jobs=1)


def test_a_model_with_its_own_sample_is_refused(tmp_path):
    class Clipped(dagsim.Model):
        def sample(self, m, seed=None):
            return super().sample(m, seed).clip(-1, 1)

    with pytest.warns(DagsimWarning, match="scenario"):
        config = BASE | {"family": lambda n, rng: Clipped(np.eye(n, k=1))}
        assert set(dagsim.run(config, out=tmp_path, jobs=1).trials.status) == {"error"}


def test_a_plug_in_can_ask_for_the_kinds(run):
    Path("kinds.py").write_text("def spy(data, kinds): raise KeyError(' '.join(sorted(kinds)))")
    scenarios = ["ideal", {"all": [{"name": "ordinal", "options": {"share": 0.34}}, "categories"]}]
    run(learners=["kinds.py:spy"], scenario=scenarios, trials=1, code=1)
    notes = " ".join(rows()["note"])
    assert "'number number number number'" in notes and "'category number number ordered'" in notes


def test_simulate_writes_categories_as_text_and_answers_as_whole_numbers(cli):
    scenarios = ("--scenario", "categories", "--scenario", "ordinal")
    cli("simulate", "--n", 6, "--d", 2, "--m", 50, *scenarios, "--standardize", "--out", "demo")
    table = pd.read_csv("demo/data.csv")
    assert table.select_dtypes("int").shape[1] == 4
    assert set(table.select_dtypes(exclude="int").stack()) <= set("abcd")


@pytest.mark.slow
def test_an_own_scenario_can_draw_one_structure_for_every_m(tmp_path, recwarn):
    def paired(model, m, rng, structure_rng):
        return model.sample(m, rng) + 100 * (structure_rng.random(12) < 0.5) + rng.random()

    def unpaired(model, m, rng, **options):
        assert not options
        return 100 * (rng.random(12) < 0.5) + model.sample(m, rng)

    def clipped(model, m, rng):
        return model.sample(m, rng).clip(-2, 2)

    config = {"family": "chain", "n": 12, "m": [50, 100], "trials": 2, "learners": ["top_down"]}
    results = dagsim.run(config | {"scenario": [paired, unpaired, clipped]}, out=tmp_path, jobs=1)
    shifted = [
        [(results.trial(k, scenario="paired", m=m).data[0] > 50).tolist() for m in (50, 100)]
        for k in range(2)
    ]
    assert shifted[0][0] == shifted[0][1] != shifted[1][0] == shifted[1][1]
    (said,) = (str(x.message) for x in recwarn if "paired" in str(x.message))
    assert said.startswith("unpaired: ") and "structure_rng" in said
