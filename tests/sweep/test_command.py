import json
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.sweep.processes import is_gone

PROGRAM = """
import os, sys, time
data, graph, mode, d = sys.argv[1:]
assert open(data).readline() == "x0,x1,x2\\n" and d == "1"
if mode == "fail":
    sys.exit("no luck")
if mode == "hang":
    open("pid", "w").write(str(os.getpid()))
    time.sleep(99)
if mode != "mute":
    texts = {"cycle": "x0 -> x1 -> x2 -> x0", "stray": "a -> b"}
    open(graph, "w").write(texts.get(mode, "x0 -> x1"))
"""


@pytest.fixture
def run(cli):
    Path("my folder").mkdir()
    Path("my folder/p.py").write_text(PROGRAM)

    def run(modes, code=0):
        options = {"run": [sys.executable, "p.py", "{data}", "{graph}", "{mode}", "{d}"]}
        learner = {"name": "command", "label": "p", "options": options, "grid": {"mode": modes}}
        config = {
            "family": "chain",
            "n": 3,
            "m": 20,
            "trials": 1,
            "timeout": 2,
            "learners": [learner],
        }
        Path("my folder/c.yaml").write_text(json.dumps(config))
        return cli("run", "my folder/c.yaml", code=code)

    return run


@pytest.mark.slow
def test_failures_are_rows_with_their_cause(run):
    run(["fail", "hang", "mute", "cycle", "stray", "; touch made"], code=1)
    rows = (
        pd.read_csv("results/c/trials.csv").set_index("learner").rename(lambda label: label[7:-1])
    )
    assert rows["note"]["fail"].endswith("exit code 1: no luck")
    assert "without writing" in rows["note"]["mute"] and "names 'a'" in rows["note"]["stray"]
    assert (rows["status"]["cycle"], rows["edges"]["cycle"]) == ("error", 3)
    assert rows["status"]["hang"] == "timeout" and is_gone(int(Path("my folder/pid").read_text()))
    assert rows["edges"]["; touch made"] == 1 and not list(Path().rglob("made"))


def test_an_edit_makes_its_rows_stale(run):
    run(["fine"])
    run(["fine"])
    Path("my folder/p.py").write_text(PROGRAM + "# edited")
    assert "a file of its command has changed" in run(["fine"], code=2).stderr


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R, such as Debian's r-base-core")
def test_the_example_in_r(cli):
    cli("run", Path(__file__).parents[2] / "examples" / "method_in_r.yaml", "--set", "trials=2")
    rows = pd.read_csv("results/method_in_r/trials.csv")
    assert len(rows) == 8 and rows["tpr"].min() > 0.6
