import io
import json
from pathlib import Path

import pandas as pd

from dagsim.cli import console
from dagsim.files.graphs.formats import read_graph

CASES = Path(__file__).parents[1] / "cases" / "tables"


def test_a_column_in_large_units_stands_alone(cli):
    for knowledge in ((), ("--knowledge", CASES / "big-column.yaml")):
        result = cli("learn", CASES / "big-column.csv", *knowledge)
        edges = pd.read_csv(io.StringIO(result.stdout))[["parent", "child"]].values
        assert sorted(map(sorted, edges)) == [["a", "b"], ["b", "c"]]
        assert "look equal, except for 'income'" in result.stderr


def test_the_note_names_open_directions(cli):
    cli("simulate", "--n", 3, "--m", 900, "--family", "chain", "--standardize", "--out", ".")
    note = cli("learn", "data.csv").stderr
    assert "are standardised" in note and "direction of 2 of the 2 edges open" in note


def test_probabilities_in_the_table_the_note_and_the_picture(cli):
    cli("simulate", "--n", 12, "--d", 3, "--m", 70, "--variance-ratio", 30, "--out", ".")
    plain = cli("learn", "data.csv", "--out", "plain.csv")
    flags = ("--probabilities", "--bootstrap", 2, "--jobs", 1, "--plot", "g.svg")
    result = cli("learn", "data.csv", *flags, "--out", "g.csv")
    table = pd.read_csv("g.csv")
    assert list(table)[4:] == ["confidence", "probability", "reversed"]
    assert (table["probability"] + table["reversed"]).between(0, 1.00001).all()
    assert read_graph(Path("g.csv")) == read_graph(Path("plain.csv"))
    assert "Likely edges" in result.stderr and "Likely edges" not in plain.stderr
    assert all(
        kind in Path("g.svg").read_text() for kind in ("direction in doubt", "edge in doubt")
    )


def test_a_long_search_shows_progress(cli, monkeypatch):
    monkeypatch.setattr(console, "_QUIET_SECONDS", 0)
    assert ": 0 s\n" in cli("learn", CASES / "big-column.csv").stderr


def test_airfoil_has_causes_of_its_response(cli, shared):
    airfoil = shared / "data" / "cmu" / "airfoil-self-noise"
    result = cli("learn", f"{airfoil}.continuous.txt", "--knowledge", f"{airfoil}.knowledge.txt")
    assert result.stdout.count(",Pressure,") >= 4 and "unrelated" in result.stderr


def test_one_sachs_experiment_gives_true_adjacencies_only(cli, shared):
    sachs = shared / "data" / "cmu" / "sachs.2005"
    lines = Path(f"{sachs}.continuous.txt").read_text().splitlines()
    Path("one.txt").write_text("\n".join(lines[:854]))
    cli("learn", "one.txt", "--out", "g.csv")
    score = json.loads(cli("score", "g.csv", f"{sachs}.ground.truth.graph.txt", "--json").stdout)
    assert (len(read_graph(Path("g.csv")).edges), score["skeleton_errors"]) == (8, 12)
