"""Tables as scientists have them: each is learned rightly, or its fault is named."""

import gzip
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import dagsim
from tests.steps.tables import drawn

CASES = Path(__file__).parents[1] / "cases"
DUMMIES = [word for letter in "abc" for word in ("--condition", f"group_{letter}")]


def links(result):
    edges = pd.read_csv(io.StringIO(result.stdout))[["parent", "child"]].values
    return sorted("-".join(sorted(edge)) for edge in edges)


@pytest.mark.parametrize(
    ("name", "code", "message"),
    [
        ("site-code.csv", 0, "If such numbers are codes, say so, as in --category site"),
        ("panel.csv", 0, "give --condition subject"),
        ("change-score.csv", 0, "'change' is a linear function of"),
        ("zero-for-missing.csv", 0, "50 zeros may stand for missing values, in 'b'"),
        ("scattered-missing.csv", 0, "All 200 rows were used"),
        ("one-hot.csv", 0, "'group_c' is a linear function of 'group_a', 'group_b'"),
        ("derived.csv", 0, "left out 3 columns, since a graph needs noise in each: 'experience'"),
        ("few-complete-rows.csv", 0, "The graph fits"),
        ("equal-spread.csv", 0, "cannot tell whether b causes c, or the reverse"),
    ],
)
def test_the_fault_is_named(cli, name, code, message):
    said = cli("learn", CASES / "tables" / name, code=code).stderr
    assert message in said and said.count("Warning:") <= 1


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("site-code.csv", ["--condition", "site"], ["a-d"]),
        ("panel.csv", ["--condition", "subject"], ["a-b"]),
        ("one-hot.csv", DUMMIES, ["x-y"]),
        ("scattered-missing.csv", [], [f"x{i}-x{i + 1}" for i in range(9)]),
        ("small.dta", [], ["a-b", "b-c"]),
        ("far-apart-units.csv", [], ["cells-share"]),
    ],
)
def test_the_links_are_right(cli, name, flags, expected):
    assert links(cli("learn", CASES / "tables" / name, *flags)) == expected


def test_incomplete_rows_can_still_be_dropped(cli):
    said = cli("learn", CASES / "tables" / "scattered-missing.csv", "--drop-missing").stderr
    assert "128" in said and "rows were used" not in said


def test_a_text_column_is_a_category_or_a_condition(cli):
    frame = pd.read_csv(CASES / "tables" / "site-code.csv")
    frame.assign(site=frame.site.map("clinic {}".format)).to_csv("t.csv", index=False)
    assert "'site' (4 levels)" in cli("learn", "t.csv").stderr
    assert "auto, takes those" in cli("learn", "t.csv", "--learner", "pc", code=2).stderr
    assert links(cli("learn", "t.csv", "--condition", "site")) == ["a-d"]


def test_a_reading_in_whole_numbers_is_no_id(cli):
    rng = np.random.default_rng(0)
    light, gain = rng.uniform(100, 1100, 6000), np.repeat([1, 2, 4], 2000)
    others = {name: light + rng.normal(0, 5, 6000) for name in "ab"}
    frame = pd.DataFrame({"reading": (light * gain).round(), "gain": gain, **others})
    frame.to_csv("t.csv", index=False)
    assert "'reading' looks like" not in cli("learn", "t.csv", "--condition", "gain").stderr


def test_other_programs_files_are_named(cli):
    Path("t.sav").write_bytes(b"$FL2@(#) IBM SPSS STATISTICS" + bytes(200))
    Path("t.rds").write_bytes(gzip.compress(b"X\n\0\0\0\3\0\4\3\1" + bytes(200)))
    savemat("t.mat", {"x": np.eye(3)})
    for name, kind in (("t.sav", "SPSS"), ("t.rds", " R"), ("t.mat", "MATLAB")):
        said = cli("learn", name, code=2).stderr
        assert kind in said and "csv" in said.lower()


@pytest.mark.slow
def test_the_bootstrap_and_the_picture_under_adjustments(cli):
    sample = drawn(["batches", "hidden", "missing"], n=30)[1]
    frame = pd.DataFrame(sample.data).add_prefix("x").assign(site=sample.condition)
    frame.to_csv("t.csv", index=False)
    flags = ("--condition", "site", "--bootstrap", 3, "--jobs", 1, "--plot", "g.svg")
    table = pd.read_csv(io.StringIO(cli("learn", "t.csv", *flags).stdout))
    assert table.confidence.mean() > 0.7
    assert "hidden" in Path("g.svg").read_text()


@pytest.mark.parametrize(
    "name",
    [
        "edge-list-with-ids.tsv",
        "edge-list-with-row-id.tsv",
        "matrix-with-title.csv",
        "dagitty-single-quotes.txt",
    ],
)
def test_graph_files_with_more_than_the_graph(cli, name):
    result = cli("score", CASES / "graphs" / name, CASES / "graphs" / "chain.csv", "--json")
    assert json.loads(result.stdout)["shd"] == 0


@pytest.mark.parametrize(("name", "most", "links"), [("sachs", 18, 3), ("light-tunnel", 22, 12)])
@pytest.mark.slow
def test_real_experiments(cli, shared, name, most, links):
    path = shared / "data" / "experiments" / name
    cli("learn", f"{path}.csv.gz", "--condition", "condition", "--out", "g.csv")
    score = json.loads(cli("score", "g.csv", f"{path}-truth.csv", "--json").stdout)
    false_links = (score["skeleton_errors"] + score["edges"] - score["true_edges"]) / 2
    assert score["shd"] <= most and false_links <= links


@pytest.mark.parametrize("spelling", ["SOUTH", "south.", "\uff53outh", "west"])
def test_two_spellings_of_a_group_are_named(cli, spelling):
    table = pd.DataFrame(dagsim.random_model(4, 2, seed=0).sample(90, 1), columns=list("abcd"))
    table.assign(site=["north", "south", spelling] * 30).to_csv("t.csv", index=False)
    said = cli("learn", "t.csv", "--condition", "site").stderr
    assert ("spell them alike" in said) == (spelling != "west")
