import shlex
from pathlib import Path

import pandas as pd
import pytest


def run(cli, config):
    Path("c.yaml").write_text(config)
    lines = cli("run", "c.yaml", "--out", "my results").stdout.splitlines()
    assert len(lines) <= 22
    return lines


def numbers_after(lines, title, label):
    block = lines[lines.index(title) :]
    return [float(x) for x in next(x for x in block if label in x).split()[1:]]


def test_means_along_m_and_the_commands_for_the_rest(cli):
    lines = run(cli, "trials: 3\nn: [5, 8, 9]\nd: [2, 3]\nm: [20, 90]\nlearners: [gao22, alg1]")
    assert lines[0] == "c: 3 trials in each of 12 settings; means over n, d"
    means = pd.read_csv("my results/c/summary.csv").groupby(["learner", "m"])
    for title, measure in (
        ("exact recovery", "exact"),
        ("false positive edges", "false_positives"),
    ):
        expected = means[measure].mean()["alg1"].tolist()
        assert numbers_after(lines, title, "alg1") == pytest.approx(expected, abs=0.0051)
    table, plot = (shlex.split(line.partition("dagsim ")[2]) for line in lines[-2:])
    assert cli(*table).stdout.count("\n") > 36
    assert "false_positives.png" in cli(*plot).stdout


def test_many_learners_get_a_row_each_and_fewer_settings_a_mark(cli):
    gammas = [round(0.01 * k, 2) for k in range(1, 30)]
    learners = f"[{{name: pc, where: {{m: 20}}}}, {{name: gao22, grid: {{gamma: {gammas}}}}}]"
    lines = run(cli, f"trials: 1\nn: 4\nd: 2\nm: [20, 90]\nlearners: {learners}")
    assert "false positive edges" in lines[1] and "… and 16 more learners" in lines
    assert [line.split()[0] for line in lines if line.endswith("*")] == ["pc"]


def test_a_sweep_without_learners_shows_its_quantities(cli):
    lines = run(cli, f"trials: 1\nfamily: chain\nn: {list(range(3, 30))}")
    assert lines[1].split()[1::7] == ["3", "29"] and lines[3].split() == ["τ", *["2"] * 8]
