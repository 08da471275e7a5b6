"""The walk of docs/tutorial.md, both ways."""

import re
import shlex
import shutil
from pathlib import Path

import nbclient
import nbformat

ROOT = Path(__file__).parents[1]


def test_the_notebook(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "tutorial.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = str([cell.get("outputs") for cell in notebook.cells])
    assert "begin{tabular}" in outputs and "Trial(number=" in outputs
    assert (tmp_path / "demo" / "shd.pdf").read_bytes().startswith(b"%PDF")


def test_the_commands(cli):
    shutil.copytree(ROOT / "examples", "examples")
    commands = re.findall(r"(?m)^dagsim (.*)", (ROOT / "docs" / "tutorial.md").read_text("utf-8"))
    outputs = "".join(cli(*shlex.split(command)).stdout for command in commands)
    assert "begin{tabular}" in outputs and "difference.png" in outputs
    assert b"/FontFile2" in Path("demo/shd.pdf").read_bytes()  # TrueType, embedded
