"""A co-author runs a results folder again from what it holds."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import dagsim

CONFIG = """
trials: 2
family: [{name: er, options: {k: 1}}, graph.csv]
n: 3
b_min: 0.00001
variance_range: [1, 2]
m: 50
scenario: [ideal, {all: [batches, missing]}]
learners: [{name: "code/mine.py:learn", grid: {level: [0.3]}}, {name: pc, where: {family: er}}]
"""
PLUGIN = "from helper import links\n\ndef learn(data, level):\n    return links(data) > level\n"
HELPER = "import numpy as np\n\ndef links(data):\n    return np.triu(np.corrcoef(data.T), 1)\n"


@pytest.mark.slow
def test_a_folder_runs_again_or_names_what_it_lacks(cli):
    Path("author/code").mkdir(parents=True)
    texts = {"c.yaml": CONFIG, "code/mine.py": PLUGIN, "code/helper.py": HELPER}
    for name, text in (texts | {"graph.csv": "parent,child\na,b\nb,c\n"}).items():
        Path("author", name).write_text(text)
    cli("run", "author/c.yaml")
    summary = Path("results/c/summary.csv").read_bytes()
    assert ", 0 to do" in cli("run", "results/c/run.json", "--dry-run").stdout

    sent = Path("far/away/sent")
    sent.mkdir(parents=True)
    shutil.copy("results/c/run.json", sent)
    said = cli("run", sent, code=2).stderr
    assert "'code/helper.py', 'code/mine.py', 'graph.csv', which the folder lacks" in said

    shutil.copytree("author", sent, dirs_exist_ok=True)
    assert "Warning" not in cli("run", sent, "--out", "again").stderr
    assert Path("again/c/summary.csv").read_bytes() == summary
    (sent / "code/helper.py").write_text(HELPER + "# edited\n")
    said = cli("run", sent, "--out", "other", "--set", "trials=1").stderr
    assert "helper.py is not the version that gave the results" in said


def test_a_function_from_a_notebook_is_named(tmp_path):
    def empty(data):
        return np.zeros((3, 3))

    config = {"trials": 1, "n": 3, "d": 1, "m": 9, "learners": [empty]}
    folder = dagsim.run(config, out=tmp_path, jobs=1).folder
    with pytest.raises(ValueError, match=r"from Python with the function.*'empty'"):
        dagsim.run(folder, out=tmp_path / "again")
