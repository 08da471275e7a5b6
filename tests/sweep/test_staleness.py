"""However a user changes their code, its old rows do not come back in silence."""

import importlib
import sys
from functools import partial
from pathlib import Path

import pytest

import dagsim
from dagsim.core.errors import InputError
from dagsim.experiments.sweep.plan.config import validate_config
from dagsim.experiments.sweep.plan.plan import plan_of

SWEEP = {"n": 5, "d": 2, "m": 50, "trials": 1}
STAR = "def star(count):\n    return [[0] + [1] * count + [0] * (4 - count)] + [[0] * 5] * 4\n"


@pytest.fixture(autouse=True)
def project(cli, tmp_path, monkeypatch):
    """Writes modules, and forgets them as a new session would."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(**files):
        for name, text in files.items():
            path = Path(*name.split("_", 2)).with_suffix(".py")
            path = path.with_stem("__init__") if path.stem == "init" else path
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        for name in [name for name in sys.modules if name.partition(".")[0] in ("lab", "knobs")]:
            del sys.modules[name]
        importlib.invalidate_caches()

    yield write
    write()


def in_a_notebook(source):
    scope = {"__name__": "__main__"}
    exec(STAR + source, scope)
    return scope


def edges(learner):
    config = SWEEP | {"learners": [{"name": learner, "label": "mine"}]}
    return dagsim.run(config, jobs=1).trials["edges"][0]


def fingerprint(learner):
    config = validate_config({"name": "c", **SWEEP, "learners": [{"name": learner, "label": "x"}]})
    return plan_of(config, Path()).fingerprints["learners", "x"].stored()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("home", "source"),
    [
        ("lab", "from lab.sub.core import find\ndef learn(data): return find()"),
        ("lab", "import lab.sub.core\ndef learn(data): return lab.sub.core.find()"),
        ("lab.fit", "from .sub import core\ndef learn(data): return core.find()"),
    ],
)
def test_an_edit_in_a_subpackage(project, home, source):
    files = {"lab_init": "", "lab_sub_init": "", "lab_fit" if "." in home else "lab_init": source}
    project(**files, lab_sub_core=STAR + "def find(): return star(1)")
    assert edges(importlib.import_module(home).learn) == 1
    project()
    assert edges(importlib.import_module(home).learn) == 1
    project(lab_sub_core=STAR + "def find(): return star(2)")
    with pytest.raises(InputError, match=r"mine: .* has changed"):
        edges(importlib.import_module(home).learn)


@pytest.mark.slow
def test_attributes_of_functions_objects_and_partials():
    cell = in_a_notebook(
        "def learn(data, more=0): return star(learn.count + more)\nlearn.count = 1\n"
        "class Method:\n    def __call__(self, data): return star(self.count)"
    )
    learn, method = cell["learn"], cell["Method"]()
    method.count = 1

    def codes():
        return [fingerprint(x)["code"] for x in (learn, method, partial(learn, more=1))]

    before = codes()
    assert fingerprint(partial(learn, more=2))["code"] != before[2]
    learn.count = method.count = 2
    assert not set(before) & set(codes())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("use", "change"),
    [
        ("knobs.COUNT", "knobs.COUNT = 3"),
        ("knobs.count()", "knobs.COUNT = 3"),
        ("knobs.Options().get()", "knobs.Options.count = 3"),
        ("knobs.count()", "knobs.count = lambda: 3"),
    ],
)
def test_what_a_notebook_sets_in_a_module_reaches_the_workers(project, use, change):
    project(
        knobs="import threading\nCOUNT, LOCK = 1, threading.Lock()\n"
        "def count():\n    with LOCK: return COUNT\n"
        "class Options:\n    count = 1\n    def get(self): return self.count"
    )
    cell = in_a_notebook(f"import knobs\ndef learn(data): return star({use})")
    before = fingerprint(cell["learn"])
    exec(change, cell)
    assert edges(cell["learn"]) == 3
    assert fingerprint(cell["learn"])["code"] != before["code"]


def test_the_libraries_of_a_notebook_function_are_in_the_version_check():
    cell = in_a_notebook(
        "from scipy.linalg import qr\ndef learn(data):\n    import networkx\n    return qr(data)"
    )
    config = validate_config({"name": "c", **SWEEP, "learners": [cell["learn"]]})
    assert plan_of(config, Path()).libraries == {"numpy", "scipy", "networkx", "gadjid"}


def test_a_script_that_a_grid_names():
    options = {"run": [sys.executable, "{script}", "{data}", "{graph}"]}
    learner = {"name": "command", "options": options, "grid": {"script": ["method.py"]}}
    Path("method.py").write_text("import sys\nopen(sys.argv[2], 'w').write('x0 -> x1')")
    assert dagsim.run(SWEEP | {"learners": [learner]}, jobs=1).trials["edges"][0] == 1
    Path("method.py").write_text("")
    with pytest.raises(InputError, match="a file of its command has changed"):
        dagsim.run(SWEEP | {"learners": [learner]}, jobs=1)


def test_rows_slower_than_a_lowered_timeout():
    cell = in_a_notebook("import time\ndef slow(data): return time.sleep(0.3) or star(1)")
    config = SWEEP | {"learners": [cell["slow"]]}
    before = dagsim.run(config | {"timeout": 60}, jobs=1).trials
    assert dagsim.run(config | {"timeout": 50}, jobs=1).trials.equals(before)
    with pytest.raises(InputError, match=r"slow: 1 row.* timeout of 0.1 s.*redo='slow'"):
        dagsim.run(config | {"timeout": 0.1}, jobs=1)
