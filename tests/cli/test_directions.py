import io
import json
from pathlib import Path

import pandas as pd
import pytest

from dagsim.cli import status_line
from dagsim.files.graphs.formats import read_graph
from tests.steps.tables import drawn, learned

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
    assert note.startswith("The data cannot tell the direction of any edge.\nThe graph fits")


def test_probabilities_in_the_table_the_note_and_the_picture(cli):
    cli("simulate", "--n", 12, "--d", 3, "--m", 70, "--variance-ratio", 30, "--out", ".")
    plain = cli("learn", "data.csv", "--out", "plain.csv")
    flags = ("--probabilities", "--bootstrap", 2, "--jobs", 1, "--plot", "g.svg")
    result = cli("learn", "data.csv", *flags, "--out", "g.csv")
    table = pd.read_csv("g.csv")
    assert list(table)[4:] == ["confidence", "probability", "reversed"]
    assert (table["probability"] + table["reversed"]).between(0, 1.00001).all()
    assert (table["probability"] + table["reversed"] > 0.35).all()  # one story
    assert "Likely edges" in result.stderr and "Likely edges" not in plain.stderr
    assert all(kind in Path("g.svg").read_text() for kind in ("direction is open", "Faint"))


def test_no_seed_changes_the_probabilities_or_the_open_edges_of_a_small_table(cli):
    learn = ("learn", CASES / "standardised.csv", "--mark-open")
    plain, first, second = (
        pd.read_csv(io.StringIO(cli(*learn, *flags).stdout)).set_index(["parent", "child"])
        for flags in ((), ("--probabilities",), ("--probabilities", "--seed", 1))
    )
    pd.testing.assert_frame_equal(first, second, atol=0.01)
    assert list(plain.index[plain["directed"]]) == list(first.index[first["directed"]])


@pytest.mark.filterwarnings("ignore:.*marked as open")
@pytest.mark.parametrize("extension", ["csv", "dot", "graphml", "txt"])
def test_the_doubt_survives_saving(cli, extension):
    cli("simulate", "--n", 3, "--m", 900, "--family", "chain", "--standardize", "--out", ".")
    marked, plain = Path(f"marked.{extension}"), Path(f"plain.{extension}")
    cli("learn", "data.csv", "--out", plain)
    cli("learn", "data.csv", "--out", marked, "--mark-open")
    assert (len(read_graph(marked).undirected), len(read_graph(plain).edges)) == (2, 2)
    assert ("open" in plain.read_text()) == (extension in ("dot", "graphml"))


def test_a_graph_that_does_not_fit_settles_fewer_directions():
    data = drawn("curved", n=12)[1].data
    graph, said = learned(data, linear=True)
    assert "curved" in said and len(graph.open_edges) > len(graph.edges) / 2
    graph, said = learned(drawn("curved", n=22)[1].data, linear=True)
    assert "curved" in said and graph.open_edges == graph.edges


def test_a_long_search_shows_progress(cli, monkeypatch):
    monkeypatch.setattr(status_line, "_QUIET_SECONDS", 0)
    assert ": 0 s\n" in cli("learn", CASES / "big-column.csv").stderr


def test_airfoil_has_causes_of_its_response(cli, shared):
    airfoil = shared / "data" / "cmu" / "airfoil-self-noise"
    result = cli("learn", f"{airfoil}.continuous.txt", "--knowledge", f"{airfoil}.knowledge.txt")
    assert result.stdout.count(",Pressure,") >= 4 and "variances" not in result.stderr


def test_one_sachs_experiment_gives_one_false_link_at_most(cli, shared):
    sachs = shared / "data" / "cmu" / "sachs.2005"
    lines = Path(f"{sachs}.continuous.txt").read_text().splitlines()
    Path("one.txt").write_text("\n".join(lines[:854]))
    cli("learn", "one.txt", "--out", "g.csv")
    score = json.loads(cli("score", "g.csv", f"{sachs}.ground.truth.graph.txt", "--json").stdout)
    assert (
        score["edges"] >= 7 and score["skeleton_errors"] <= score["true_edges"] - score["edges"] + 2
    )
