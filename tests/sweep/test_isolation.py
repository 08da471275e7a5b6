"""A plug-in behaves as it does outside dagsim, and touches no other learner."""

import json
import resource
import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.sweep.processes import is_gone, start, wait_until

CASES = Path(__file__).parents[1] / "cases"
EMPTY = "[[0] * 6] * 6"


@pytest.fixture
def run(cli, tmp_path):
    shutil.copytree(CASES / "plugins", tmp_path, dirs_exist_ok=True)

    def invoke(*learners, trials=2, code=0):
        write(*learners, trials=trials)
        return cli("run", "c.yaml", "--jobs", 1, code=code)

    return invoke


def write(*learners, trials=2):
    config = {"trials": trials, "n": 6, "d": 2, "m": 500, "learners": learners}
    Path("c.yaml").write_text(json.dumps(config))


def rows():
    return pd.read_csv("results/c/trials.csv").set_index("learner")


def edit(file):
    Path(file).write_text(Path(file).read_text() + "\n# edited")


def test_neighbours_of_one_name_stay_apart(run):
    run("v1/m.py:learn", "v2/m.py:learn", trials=20)
    assert rows().groupby("learner")["exact"].mean().tolist() == [0.55, 0]


def test_the_library_behind_an_adapter_is_watched(run):
    run("adapter/adapter.py:learn")
    edit("library/mymethod.py")
    assert "../library/mymethod.py" in run("adapter/adapter.py:learn", code=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    "use",
    [
        "__import__('lazy')",
        "runpy.run_path('lazy.py')",
        "joblib.Parallel(2)([joblib.delayed(__import__)('json'), joblib.delayed(load)()])",
    ],
)
def test_rows_depend_on_the_files_that_ran_and_no_others(run, use):
    Path("p.py").write_text(
        "import joblib, runpy\ndef unused():\n    import idle\ndef load():\n    import lazy\n"
        f"def f(data):\n    {use}\n    return {EMPTY}"
    )
    for name in ("idle.py", "lazy.py"):
        Path(name).touch()
    run("p.py:f")
    before = Path("results/c/trials.csv").read_bytes()
    edit("idle.py")
    run("p.py:f")
    assert Path("results/c/trials.csv").read_bytes() == before
    edit("lazy.py")
    assert "(lazy.py)" in run("p.py:f", code=2).stderr


def test_an_edit_in_mid_run_mixes_nothing(run):
    Path("p.py").write_text(
        "import importlib\ndef f(data):\n    importlib.reload(__import__('lazy'))\n"
        f"    print('# edited', file=open('lazy.py', 'a'), flush=True)\n    return {EMPTY}"
    )
    Path("lazy.py").touch()
    assert "lazy.py was edited during the sweep" in run("p.py:f", code=1).stderr
    assert len(rows()) == 1


@pytest.mark.slow
def test_pools_work_and_no_child_outlives_the_run(run):
    Path("json.py").write_text(  # a library's name, too
        "import atexit, multiprocessing, subprocess\n"
        "atexit.register(lambda: open('ended', 'w'))\n"
        "def f(data):\n"
        "    child = subprocess.Popen(['sleep', '60'], start_new_session=True)\n"
        "    print(child.pid, file=open('pids', 'a'), flush=True)\n"
        "    with multiprocessing.get_context('fork').Pool(1) as pool:\n"
        "        return pool.apply(empty)\n"
        f"def empty(): return {EMPTY}"
    )
    run("habits.py:parallel", "habits.py:pool", "v1/m.py:learn", "json.py:f", "gao22")
    assert rows()["status"].tolist() == ["ok"] * 10
    assert all(map(is_gone, map(int, Path("pids").read_text().split())))
    assert Path("ended").exists()


@pytest.mark.slow
def test_a_child_in_its_own_session_ends_with_a_killed_run(cli):
    Path("p.py").write_text(
        "import subprocess\ndef f(data):\n"
        "    child = subprocess.Popen(['sleep', '60'], start_new_session=True)\n"
        "    print(child.pid, file=open('pid', 'w'), flush=True)\n    child.wait()"
    )
    write("p.py:f", trials=1)
    process, file = start("run", "c.yaml"), Path("pid")
    wait_until(lambda: file.exists() and file.read_text())
    process.kill()
    process.communicate(timeout=30)
    assert is_gone(int(file.read_text()))


@pytest.mark.slow
def test_a_leak_fails_its_own_rows_only(run):
    write("habits.py:leak", "habits.py:modest")
    cap = (3 * 2**30,) * 2
    process = start(
        "run", "c.yaml", "--jobs", 1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, cap)
    )
    process.communicate(timeout=120)
    assert rows().loc["habits.py:modest", "status"].tolist() == ["ok", "ok"]
    assert all("MemoryError" in note for note in rows().loc["habits.py:leak", "note"])


def test_a_worker_is_replaced_after_a_memory_error(run):
    Path("p.py").write_text("import os\ndef f(data): raise MemoryError(os.getpid())")
    run("p.py:f", code=1)
    assert rows()["note"].nunique() == 2


def test_rows_of_a_plugin_from_format_1_are_kept_and_watched(run):
    shutil.copytree(CASES / "format1-plugin", "results/c")
    before = rows()["seconds"]
    run("v1/m.py:learn")
    assert rows()["seconds"].equals(before)
    edit("v1/core.py")
    assert "(core.py)" in run("v1/m.py:learn", code=2).stderr
