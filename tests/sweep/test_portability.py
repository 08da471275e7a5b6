"""What Windows and macOS lack, taken away here."""

import ntpath
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from dagsim.core.text import paths
from dagsim.experiments.workers import process
from tests.sweep.processes import is_gone, wait_until

WITHOUT = "import os; del os.symlink; vars(os).pop('fork', None); "
PLUGIN = """
import subprocess, sys
def empty(data):
    return [[0] * 4] * 4
def hangs(data):
    sleep = [sys.executable, "-c", "import time; time.sleep(60)"]
    child = subprocess.Popen(sleep, start_new_session=True)
    print(child.pid, file=open("pid", "w"), flush=True)
    child.wait()
"""


def test_plugins_and_timeouts_without_symlinks_forks_or_process_groups(cli, monkeypatch):
    # The libraries are imported first, since on this system some of them insist on both.
    first = "sys.argv[1:]; import dagsim.experiments.sweep.trial.compute; "
    monkeypatch.setattr(
        process, "_START", process._START.replace("sys.argv[1:]; ", first + WITHOUT)
    )
    monkeypatch.setattr(process, "sys", SimpleNamespace(**vars(sys) | {"platform": "win32"}))
    monkeypatch.delattr(os, "killpg", raising=False)
    Path("p.py").write_text(PLUGIN)
    Path("c.yaml").write_text(
        "{trials: 1, n: 4, d: 1, m: 9, timeout: 1, learners: ['p.py:empty', 'p.py:hangs']}"
    )
    assert "1 × p.py:hangs: timeout" in cli("run", "c.yaml", code=1).stderr
    assert b",p.py:empty,ok," in Path("results/c/trials.csv").read_bytes()
    wait_until(lambda: is_gone(int(Path("pid").read_text())), 10)


@pytest.mark.parametrize(("start", "expected"), [("C:/lab", "../x/m.py"), ("D:/", "C:/x/m.py")])
def test_a_path_on_another_drive(monkeypatch, start, expected):
    monkeypatch.setattr(paths, "os", SimpleNamespace(path=ntpath))
    assert paths.portable_path("C:/x/m.py", start).replace("\\", "/") == expected


def test_the_papers_learners_load_nothing_of_auto_or_the_analysis():
    program = (
        "import sys, dagsim.experiments.sweep.trial.compute, dagsim.experiments.api\n"
        "from dagsim.learners.registry import find_learner\n"
        "for name in ('alg1', 'alg2', 'gao22', 'pc', 'limit'): find_learner(name)\n"
        "print([x for x in sys.modules if x.startswith(('dagsim.auto', 'dagsim.analysis'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"
