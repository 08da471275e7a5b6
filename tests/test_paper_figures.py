import re
from pathlib import Path

import pytest

from dagsim.experiments.sweep.stored import read_results
from scripts.paper_figures import FIGURES, RESULTS, disagreements

STORED = read_results(RESULTS / "bmax1").summary


def changed(column, rows, change):
    summary = STORED.astype({column: float})
    summary.loc[summary.index[summary["learner"] == "alg1"][:rows], column] += change
    return list(disagreements(summary, STORED))


def test_rounding_and_a_tipped_trial_pass():
    assert changed("kappa", 75, 1e-9) == changed("exact", 2, 0.01) == changed("shd", 1, 0.03) == []


@pytest.mark.parametrize(
    ("column", "rows", "change"),
    [
        ("kappa", 1, 0.01),
        ("exact", 1, 0.03),
        ("exact", 10, 0.01),
        ("false_positives", 1, 0.5),
        ("shd", 1, float("nan")),
        ("failed", 1, 3),
        ("trials", 1, -1),
    ],
)
def test_anything_more_is_named(column, rows, change):
    (problem,) = changed(column, rows, change)
    assert f"{column} differs" in problem


def test_a_missing_row_is_named():
    assert list(disagreements(STORED[1:], STORED)) == ["the settings or the learners differ"]


def test_the_makefile_runs_each_figures_config():
    listed = re.search("FIGURES := (.*)", (Path(__file__).parents[1] / "Makefile").read_text())
    assert set(listed[1].split()) == {figure.config for figure in FIGURES}
