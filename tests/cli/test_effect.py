import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.analysis.wording.effect import effect_lines
from dagsim.graphs.effect import Effect

ASK = ("effect", "t.csv", "--cause", "dose", "--outcome", "$ y")


@pytest.fixture
def frame(cli):
    data = dagsim.Model([[0, 1, -1], [0, 0, 0.8], [0, 0, 0]]).sample(2000, 0)
    frame = pd.DataFrame(data, columns=["age", "dose", "$ y"])
    frame.to_csv("t.csv", index=False)
    return frame


def test_the_command_says_what_python_does(cli, frame):
    found = json.loads(cli(*ASK, "--json").stdout)
    effect = dagsim.learn(frame, probabilities=True).effect("dose", "$ y")
    for key in ("estimate", "low", "high", "probability"):
        assert found[key] == pytest.approx(getattr(effect, key))
    assert found["low"] < 0.8 < found["high"] and found["adjust_for"][0]["columns"] == ["age"]
    result = cli(*ASK, "--plot", "new/e.svg")
    assert "95% interval" in result.stdout and "adjusts for 'age'" in result.stdout
    assert "fits the table" in result.stderr and "$ y" in Path("new/e.svg").read_text()


def test_an_open_direction_gives_two_answers(cli, frame):
    pair = frame[["dose", "$ y"]]
    (pair / pair.std()).to_csv("t.csv", index=False)
    said = cli(*ASK).stdout
    assert "0 if $ y causes dose, which is" in said and "if dose causes $ y, which is" in said


def test_a_condition_is_adjusted_for(cli, frame):
    site = np.arange(len(frame)) % 3
    frame.add(3 * site, axis=0).assign(site=site).to_csv("t.csv", index=False)
    found = json.loads(cli(*ASK, "--condition", "site", "--json").stdout)
    assert found["low"] < 0.8 < found["high"] and "site" in found["adjust_for"][0]["columns"]


def test_the_warnings_on_the_fit_come_with_it(cli, frame):
    frame.assign(**{"$ y": frame["$ y"] + 2 * np.abs(frame["dose"])}).to_csv("t.csv", index=False)
    result = cli(*ASK, "--json", "--linear")
    assert "curved" in result.stderr and "curved" in str(json.loads(result.stdout)["warnings"])


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        (("--cause", "doze", "--outcome", "age"), "'doze'"),
        (("--cause", "age", "--outcome", "age"), "both 'age'"),
        (("--cause", "dose", "--outcome", "age", "--drop", "age"), "--drop"),
    ],
)
def test_a_bad_column_gets_one_message(cli, frame, flags, reason):
    said = cli("effect", "t.csv", *flags, code=2).stderr
    assert reason in said and said.count("\n") == 1


def test_two_sizes_of_effect_are_both_given():
    draws = np.random.default_rng(0).normal(np.repeat([1.0, 3.0], [700, 300]), 0.05)
    said = "\n".join(
        effect_lines(Effect("x", "y", draws, 0.0, [([], 1.0)]), dagsim.Graph("xy"), False, [])
    )
    assert "either 1.0 " in said and "or 3.0 " in said and "70% likely" in said
