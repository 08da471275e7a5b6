from pathlib import Path

import pandas as pd
import pytest

from tests.sweep.processes import is_gone, wait_until, write_slow_sweep

FAULTY = """
import ctypes, os, subprocess, sys
import numpy as np

def empty(data):
    print("chatter")
    return np.zeros((4, 4))
def raises(data): raise ValueError("two\\nlines")
def cycle(data): return np.roll(np.eye(4), 1, axis=1)
def shape(data): return np.zeros((2, 2))
def nothing(data): pass
def scribbles(data):
    data[:] = 0
    return np.zeros((4, 4))
def quits(data): sys.exit(3)
def dies(data): os._exit(7)
def killed(data): os.kill(os.getpid(), 9)
def hangs(data):
    with open("pids", "a") as file:
        print(os.getpid(), subprocess.Popen(["sleep", "60"]).pid, file=file)
    ctypes.PyDLL(None).sleep(60)  # compiled code that holds the interpreter
def flaky(data):
    assert os.path.exists("mended")
    return np.zeros((4, 4))
def halves(data, sigma): return np.cov(data.T) > sigma / 2
"""
NOTES = {
    "raises": "ValueError: two lines (faulty.py, line 8)",
    "cycle": "cycle",
    "shape": "shape (2, 2)",
    "nothing": "NoneType",
    "scribbles": "changed its input",
    "quits": "SystemExit",
    "dies": "exit code 7",
    "killed": "signal 9",
}


def write(*functions, extra=""):
    Path("faulty.py").write_text(FAULTY)
    learners = "".join(f"  - {{name: 'faulty.py:{f}', label: {f}}}\n" for f in functions)
    Path("c.yaml").write_text(f"trials: 2\nn: 4\nd: 2\nm: 3000\nlearners:\n{learners}{extra}")


def rows():
    return pd.read_csv("results/c/trials.csv").set_index("learner")


@pytest.mark.slow
def test_each_fault_costs_one_row(cli):
    write(*NOTES, extra="  - alg1")
    assert "(2 failed)" in cli("run", "c.yaml", code=1).stdout
    found = rows()
    for label, note in NOTES.items():
        assert found.loc[label, "status"].tolist() == ["error"] * 2
        assert all(note in text for text in found.loc[label, "note"])
    assert found.loc["alg1", "exact"].tolist() == [1, 1] and found["kappa"].notna().all()
    cli("plot", "results", "--format", "svg")
    assert "dies (2 of 2 failed)" in Path("results/c/accuracy.svg").read_text()


@pytest.mark.slow
def test_timeout_stops_compiled_code_and_leaves_no_process(cli):
    write("hangs", "empty", extra="timeout: 1")
    assert "chatter" not in cli("run", "c.yaml", code=1).stdout
    assert rows()["status"].to_dict() == {"hangs": "timeout", "empty": "ok"}
    pids = list(map(int, Path("pids").read_text().split()))
    assert len(pids) == 4
    wait_until(lambda: all(map(is_gone, pids)), 10)


def test_timeout_stops_a_built_in_search(cli):
    Path("c.yaml").write_text("trials: 1\nn: 90\nd: 9\nm: 30\ntimeout: 0.5\nlearners: [gao22]")
    assert "never finish" in cli("run", "c.yaml", code=1).stderr
    assert rows()["status"].tolist() == ["timeout"]


def test_errors_are_tried_again(cli):
    write("flaky", "empty")
    cli("run", "c.yaml", code=1)
    before = rows().loc["empty"]
    Path("mended").touch()
    cli("run", "c.yaml")
    assert rows()["status"].tolist() == ["ok"] * 4
    assert rows().loc["empty", "seconds"].equals(before["seconds"])


def test_a_failure_on_an_unknown_fact_names_it(cli):
    write("halves", extra="standardize: true")
    assert "sigma was None, as it is unknown here" in cli("run", "c.yaml", code=1).stderr


def test_mending_a_plugin_that_only_failed_needs_no_fresh_start(cli):
    write("nothing")
    cli("run", "c.yaml", code=1)
    Path("faulty.py").write_text("def nothing(data): return [[0] * 4] * 4")
    cli("run", "c.yaml")
    assert rows()["status"].tolist() == ["ok"] * 2


@pytest.mark.parametrize("file", ["slow.py", "helper.py"])
def test_changed_source_is_stale(cli, file):
    write_slow_sweep(trials=1)
    cli("run", "c.yaml")
    Path(file).write_text(Path(file).read_text() + "\nNEW = 1")
    assert "source of the plug-in slow.py:learn has changed" in cli("run", "c.yaml", code=2).stderr


def test_a_package_beside_the_config_is_told_the_facts(cli):
    Path("lab/tools").mkdir(parents=True)
    Path("lab/tools/__init__.py").touch()
    Path("lab/tools/size.py").write_text("N = 4")
    Path("lab/tools/fit.py").write_text(
        "import dagsim\nfrom .size import N\n"
        "def go(data, d, b_min, sigma, *, depth):\n"
        "    assert (data.shape, d, b_min, sigma, depth) == ((9, N), 1, 2, None, [3])\n"
        "    return dagsim.Graph(N, undirected=[(0, 1)])"
    )
    Path("lab/c.yaml").write_text(
        "{family: chain, n: 4, b_max: 2, m: 9, trials: 1,"
        " learners: [{name: 'tools.fit:go', options: {depth: [3], sigma: null}}]}"
    )
    assert "(class)" in cli("run", "lab/c.yaml").stdout


def test_a_plugin_that_cannot_be_imported_is_bad_input(cli):
    write("empty")
    for source, message in (("def f(:", "SyntaxError"), ("import os; os._exit(1)", "died")):
        Path("faulty.py").write_text(source)
        assert message in cli("run", "c.yaml", code=2).stderr


def test_the_example_runs_and_is_the_one_in_the_docs(cli):
    root = Path(__file__).parents[2]
    cli("run", root / "examples" / "my_method.yaml")
    summary = pd.read_csv("results/my_method/summary.csv")
    assert summary.query("learner == 'mine'")["exact"].max() > 0.2
    assert (root / "examples/my_method.py").read_text() in (root / "docs/plugins.md").read_text()
