"""The README's commands, and the walk of docs/tutorial.md both ways."""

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


def run_page(cli, page, *run_flags):
    shutil.copytree(ROOT / "examples", "examples")
    shutil.copytree(ROOT / "configs", "configs", symlinks=True)
    commands = map(
        shlex.split, re.findall(r"(?m)^dagsim (\w+ \S*[/-].*)", (ROOT / page).read_text("utf-8"))
    )
    return "".join(cli(*words, *run_flags * (words[0] == "run")).stdout for words in commands)


def test_the_readme(cli):
    outputs = run_page(cli, "README.md", "--set", "trials=1", "--set", "n=10", "--set", "m=400")
    assert (
        "bmax1/accuracy.png" in outputs and "mine[share=0.5]" in outputs and "class_shd" in outputs
    )


def test_the_tutorial(cli):
    outputs = run_page(cli, "docs/tutorial.md")
    assert "begin{tabular}" in outputs and "difference.png" in outputs
    assert b"/FontFile2" in Path("demo/shd.pdf").read_bytes()  # TrueType, embedded
