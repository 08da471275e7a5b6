import csv
import io
from pathlib import Path

import pandas as pd
import pytest

from dagsim.experiments.store import folder
from dagsim.experiments.store.folder import drawn_figures

CONFIG = """
trials: 3
n: 4
d: 2
b_min: 0.3333333333333333
m: 1000
standardize: [false, true]
learners: [{name: gao22, label: "1.0"}, {name: gao22, label: "=größe"}]
"""
TRIALS, SUMMARY = Path("results/c/trials.csv"), Path("results/c/summary.csv")


@pytest.fixture
def run(cli):
    Path("c.yaml").write_text(CONFIG, "utf-8")
    cli("run", "c.yaml", "--jobs", 1)
    return lambda *flags: cli("run", "c.yaml", "--jobs", 1, *flags)


def as_a_spreadsheet(text, separator, decimal):
    def shown(cell):
        try:
            return f"{float(cell):.9g}".replace("1000", "1.00E+03").replace(".", decimal)
        except ValueError:
            return cell.upper() if cell in ("True", "False") else cell.removeprefix("'")

    header, *rows = csv.reader(text.splitlines())
    out = io.StringIO()
    rows = [[shown(c) if c[:2] != "0." or len(c) > 17 else c for c in row] for row in rows]
    csv.writer(out, delimiter=separator).writerows([header, *sorted(rows)])
    return out.getvalue().rstrip()


@pytest.mark.filterwarnings("ignore:.*is not UTF-8")
def test_rows_saved_by_a_spreadsheet_are_kept(run):
    text, before, summary = TRIALS.read_text("utf-8"), pd.read_csv(TRIALS), pd.read_csv(SUMMARY)
    for separator, decimal, encoding in (
        (",", ".", "utf-8-sig"),
        (";", ",", "cp1252"),
        ("\t", ".", "utf-16"),
    ):
        TRIALS.write_bytes(as_a_spreadsheet(text, separator, decimal).encode(encoding))
        run()
        assert sorted(pd.read_csv(TRIALS)["seconds"]) == sorted(before["seconds"])
        pd.testing.assert_frame_equal(pd.read_csv(SUMMARY), summary)


def test_doubled_rows_are_dropped(run):
    text = TRIALS.read_text("utf-8")
    TRIALS.write_text(text + text.partition("\n")[2].replace("False", "FALSE"), "utf-8")
    run()
    assert TRIALS.read_text("utf-8") == text


def test_a_resume_reads_the_rows_once_and_leaves_them_in_place(run, monkeypatch):
    reads, read_rows, inode = [], folder.read_rows, TRIALS.stat().st_ino
    monkeypatch.setattr(folder, "read_rows", lambda *given: reads.append(1) or read_rows(*given))
    run("--set", "trials=4")
    assert (len(reads), TRIALS.stat().st_ino, len(pd.read_csv(TRIALS))) == (1, inode, 16)


def test_fresh_removes_our_figures_and_no_others(run, cli):
    drawn = cli("plot", "results", "--format", "svg").stdout.split()
    Path("results/c/mine.svg").touch()
    run("--fresh")
    assert drawn and [path.name for path in Path("results/c").glob("*.svg")] == ["mine.svg"]


def test_every_stored_figure_is_known_as_ours():
    for summary in (Path(__file__).parents[2] / "results").glob("*/summary.csv"):
        assert set(summary.parent.glob("*.png")) <= set(drawn_figures(summary.parent))


@pytest.mark.parametrize("change", ["trials=2", "standardize=true", "learners=alg1", "seed=1"])
def test_a_quick_try_in_a_clone_loses_nothing(run, cli, change):
    cli("plot", "results")
    stored, figure = SUMMARY.read_bytes(), Path("results/c/accuracy.png").read_bytes()
    for name in ("trials.csv", ".rows.json", "estimates.txt"):
        Path("results/c", name).unlink()
    said, kept = run("--set", change).stderr, Path("results/c/kept-3-trials")
    assert f"kept in {kept}" in said and f"trials go to {kept.parent}" in said
    assert (kept / "summary.csv").read_bytes() == stored != SUMMARY.read_bytes()
    assert (kept / "accuracy.png").read_bytes() == figure
    assert "over 3 trials" in cli("table", kept).stdout
    assert "kept" not in run("--set", change).stderr


def test_a_result_is_kept_once_and_only_if_a_run_gives_less(run):
    TRIALS.unlink()
    assert "kept" not in run().stderr + run("--set", "trials=4").stderr
    for flags in (["--set", "trials=2"], ["--set", "trials=4"], ["--set", "trials=3"]):
        run(*flags)
    run("--set", "trials=1", "--fresh")
    assert [path.name for path in SUMMARY.parent.glob("kept-*")] == ["kept-4-trials"]
