import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagsim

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
    assert "with nothing found" in result.stderr and "$ y" in Path("new/e.svg").read_text()


def test_an_open_direction_gives_two_answers(cli, frame):
    pair = frame[["dose", "$ y"]]
    (pair / pair.std()).to_csv("t.csv", index=False)
    said = cli(*ASK).stdout
    assert "0 if $ y causes dose\n" in said and "if dose causes $ y\n" in said


def test_a_condition_is_adjusted_for(cli, frame):
    site = np.arange(len(frame)) % 3
    frame.add(3 * site, axis=0).assign(site=site).to_csv("t.csv", index=False)
    found = json.loads(cli(*ASK, "--condition", "site", "--json").stdout)
    assert found["low"] < 0.8 < found["high"] and "site" in found["adjust_for"][0]["columns"]


def test_a_curve_is_warned_of_and_drawn(cli, frame):
    frame.assign(**{"$ y": frame["$ y"] + 2 * np.abs(frame["dose"])}).to_csv("t.csv", index=False)
    result = cli(*ASK, "--json", "--randomised", "--plot", "e.svg")
    found = json.loads(result.stdout)
    assert (
        "curved" in result.stderr
        and "curved" in str(found["warnings"])
        and len(found["parts"]) == 3
    )
    assert "adjusted curve" in Path("e.svg").read_text() and len(found["curve"]["points"]) > 10


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        (("--cause", "doze", "--outcome", "age"), "'doze'"),
        (("--cause", "age", "--outcome", "age"), "both 'age'"),
        (("--cause", "dose", "--outcome", "age", "--drop", "age"), "--drop"),
        (("--cause", "dose", "--outcome", "age", "--from", "1"), "--from and --to"),
    ],
)
def test_a_bad_column_gets_one_message(cli, frame, flags, reason):
    said = cli("effect", "t.csv", *flags, code=2).stderr
    assert reason in said and said.count("\n") == 1


def test_the_json_holds_the_whole_report(cli, frame):
    Path("k.yaml").write_text("tiers: [age, dose, '*']")
    flags = ("--knowledge", "k.yaml", "--from", -1, "--to", 1)
    text, found = cli(*ASK, *flags, "--methods"), json.loads(cli(*ASK, *flags, "--json").stdout)
    assert text.stdout == "\n".join([*found["summary"], "", found["methods"], ""])
    assert len(found["summary"]) < 12 and found["notes"][-1] == found["verdict"]
    assert found["low"] < 1.6 < found["high"] and found["unadjusted"][0]["value"] < 1
    assert found["sensitivity"]["strongest"] == "age" and found["rows"] == 2000
    assert dagsim.__version__ in found["methods"] and "J. Econometrics" in found["methods"]


def import_report(*arguments):
    command = [sys.executable, "-X", "importtime", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stderr


@pytest.mark.parametrize(
    ("flag", "text"), [("--knowledge", "tiers: [age, dose, '*']"), ("--graph", "dose -> $ y")]
)
def test_with_tiers_or_a_graph_nothing_slow_is_imported(cli, frame, flag, text):
    Path("k.txt").write_text(text)
    imports = import_report("-m", "dagsim", *ASK, flag, "k.txt")
    assert "pandas" in imports
    assert not re.search(r" (numba|pydantic|matplotlib|networkx)\b", imports)
    # In older versions of SciPy, its special functions bring its linear algebra.
    if " scipy.linalg" not in import_report("-c", "import scipy.special"):
        assert " scipy.linalg" not in imports
