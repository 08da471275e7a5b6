"""The commands of the README and the guides, and the manual's links."""

import re
import runpy
import shlex
from pathlib import Path

import nbclient
import nbformat
import pandas as pd
import pytest

import dagsim

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
def test_the_notebook(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "tutorial.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = str([cell.get("outputs") for cell in notebook.cells])
    assert "begin{tabular}" in outputs and "Trial(number=" in outputs
    assert (tmp_path / "demo" / "shd.pdf").read_bytes().startswith(b"%PDF")


def run_page(cli, page, slow="run", flags=""):
    """The commands that start with `slow` get the `flags`, which shrink them."""
    cli("examples")
    lines = re.findall(r"(?m)^dagsim (\w+ .*(?:/|--).*)", (ROOT / page).read_text("utf-8"))
    commands = (f"{line} {flags}" if line.startswith(slow) else line for line in lines)
    results = [cli(*shlex.split(command)) for command in commands]
    return "".join(result.stdout + result.stderr for result in results)


def shown_lines(page):
    blocks = re.findall(r"(?s)```text\n(.*?)```", (ROOT / page).read_text("utf-8"))
    return [line for block in blocks for line in block.splitlines()]


@pytest.mark.slow
def test_the_readme(cli):
    outputs = run_page(cli, "README.md", "run configs/b", "--set trials=1 --set n=12 --set m=400")
    assert "bmax1: drew accuracy.png" in outputs
    assert len(lines := shown_lines("README.md")) > 5
    assert [line for line in lines if line not in outputs] == []


@pytest.mark.parametrize("page", ["time-series", pytest.param("follow-up", marks=pytest.mark.slow)])
def test_a_page_prints_what_it_shows(cli, page):
    outputs = run_page(cli, f"docs/{page}.md")
    assert len(lines := shown_lines(f"docs/{page}.md")) > 5
    assert [line for line in lines if line not in outputs] == []


def test_the_guide_prints_what_it_shows(cli):
    outputs = run_page(cli, "docs/own-data.md")
    assert len(lines := shown_lines("docs/own-data.md")) > 10
    assert [line for line in lines if line not in outputs] == []
    study = runpy.run_path("examples/make_knee.py")
    knowledge = "examples/knee-knowledge.yaml"
    graph = dagsim.learn("examples/knee.csv", condition="clinic", knowledge=knowledge)
    assert set(graph.edges) == set(study["EDGES"]) and round(study["true_effect"](), 2) == 0.17


@pytest.mark.parametrize(
    ("name", "function"), [("knee", "patients"), ("diary", "diaries"), ("clinic", "clinic")]
)
def test_the_bundled_tables_are_the_simulated_ones(name, function):
    made = runpy.run_path(str(ROOT / f"examples/make_{name}.py"))[function]()
    pd.testing.assert_frame_equal(pd.read_csv(ROOT / f"examples/{name}.csv"), made)


def test_the_readme_is_short():
    assert len((ROOT / "README.md").read_text("utf-8")) <= 8000


def test_every_link_leads_somewhere():
    def anchors(page):
        text = page.read_text("utf-8")
        titles = re.findall(r"(?m)^#+ (.*)", text)
        slugs = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
        return slugs + re.findall(r'<a id="(\w+)"', text)

    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("results/*.md")):
        for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (
                page,
                path,
                anchor,
            )


@pytest.mark.slow
def test_the_tutorial(cli):
    outputs = run_page(cli, "docs/tutorial.md", flags="--set trials=4")
    assert "options picked" in outputs and "broken: drew scenarios.png" in outputs
    assert "begin{tabular}" in outputs and "difference.png" in outputs
    assert b"/FontFile2" in Path("demo/shd.pdf").read_bytes()  # TrueType, embedded
