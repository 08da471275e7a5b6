"""Files that were once misread or refused: each gives what its plain twin gives."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.core.errors import InputError
from dagsim.files.knowledge_file import read_knowledge
from dagsim.files.tables.reading import TableOptions, read_table

FILES = Path(__file__).parents[1] / "cases" / "files"


def arrows(result):
    return [tuple(x) for x in pd.read_csv(io.StringIO(result.stdout))[["parent", "child"]].values]


def test_tabs_are_not_split_at_the_blanks_in_their_text():
    path = FILES / "tabs_with_spaces.txt"
    table, plain = read_table(path, TableOptions(drop=["day"])), pd.read_csv(path, sep="\t")
    assert list(table) == ["rides", "warmth", "wind"]
    assert (table.to_numpy() == plain[list(table)].to_numpy()).all()


@pytest.mark.parametrize(
    ("text", "drop"),
    [
        ("a\tb\tthe room\n1\t2\tRoom 12\n3\t5\tRoom 14\n", ["the room"]),
        ("a b\n1\t2\n3\t5\n", []),
        ("a  b\tc\n1  2\t0\n3  5\t0\n", ["c"]),
    ],
    ids=["numbers in text", "blanks in the header", "both as padding"],
)
def test_tabs_and_blanks_together(tmp_path, text, drop):
    (tmp_path / "t.txt").write_text(text)
    table = read_table(tmp_path / "t.txt", TableOptions(drop=drop))
    assert table.to_dict("list") == {"a": [1, 3], "b": [2, 5]}


@pytest.mark.parametrize("name", ["change_score.csv", "change_score_float32.dta"])
def test_a_derived_column_is_found_in_any_precision(cli, name):
    assert "'change' is a linear function" in cli("learn", FILES / name).stderr


def test_a_wide_square_matrix_states_its_sample_size():
    table = read_table(FILES / "covariance_square.txt", TableOptions())
    assert (table.shape, table.attrs["sample_size"]) == ((12, 12), 500)


def test_knowledge_behind_a_matrix_is_named_and_can_be_used(cli):
    path = FILES / "covariance_knowledge.txt"
    assert "left out its /knowledge section" in cli("learn", path).stderr
    result = cli("learn", path, "--knowledge", path)
    assert arrows(result) == [("X2", "X1"), ("X3", "X2")] and "Warning" not in result.stderr


@pytest.mark.parametrize(
    ("name", "edge"),
    [("comma", ("b", "a")), ("tierstructure", ("b", "a")), ("required_over_forbidden", ("a", "b"))],
)
def test_tetrads_knowledge(cli, name, edge):
    knowledge = FILES / f"knowledge_{name}.txt"
    assert edge in arrows(cli("learn", FILES / "chain.csv", "--knowledge", knowledge))


def test_sets_of_tiers_do_not_order_each_other(tmp_path):
    text = "/knowledge comma\naddtemporal\n1 a\n2,b\ntierstructure time\n1 c c, a\n2 d\n"
    (tmp_path / "k.txt").write_text(text)
    names = ["a", "b", "c c", "d"]
    precedes = read_knowledge(tmp_path / "k.txt", names).constraints(names).precedes
    assert np.argwhere(precedes).tolist() == [[0, 1], [0, 3], [2, 3]]


def test_a_later_ban_on_a_required_edge_is_still_a_contradiction(tmp_path):
    (tmp_path / "k.txt").write_text("requiredirect\na b\nforbiddirect\na b\n")
    with pytest.raises(InputError, match="is also forbidden"):
        read_knowledge(tmp_path / "k.txt", "ab")


@pytest.mark.parametrize(
    ("name", "first"),
    [("version8", "a"), ("latin1_name", "größe"), ("latin1_label", "a"), ("last_row", "a")],
)
def test_sas_transport_files(name, first):
    table = read_table(FILES / f"sas_{name}.xpt", TableOptions(keep=[first, "b"]))
    assert len(table) == 20 and table.iloc[-1].to_dict() == pytest.approx({first: -2.49, "b": -1.8})


def test_a_sas_file_that_was_cut_short_is_refused(tmp_path):
    (tmp_path / "t.xpt").write_bytes((FILES / "sas_last_row.xpt").read_bytes()[:-150])
    with pytest.raises(InputError, match="cut short"):
        read_table(tmp_path / "t.xpt", TableOptions())


@pytest.mark.parametrize("name", ["gies", "gnies"])
def test_a_peer_names_its_open_directions(cli, name):
    pytest.importorskip(name)
    said = cli("learn", FILES / "chain.csv", "--learner", name).stderr
    assert "cannot tell the direction of any edge" in said


@pytest.mark.parametrize("name", ["g.dot", "g.graphml"])
def test_score_says_that_it_ignores_open_marks(cli, name):
    cli("learn", FILES / "open_edges.csv", "--out", name)
    said = cli("score", name, FILES / "chain_truth.csv").stderr
    assert "2 edge(s) are marked as open, which is ignored" in said


def test_a_path_takes_many_conditions(tmp_path):
    rng = np.random.default_rng(0)
    marks = {name: rng.choice(["one", "two"], 300) for name in "vwxyz"}
    frame = pd.DataFrame(rng.normal(size=(300, 2)).cumsum(axis=1), columns=["a", "b"])
    frame.assign(**marks).to_csv(path := tmp_path / "t.csv", index=False)
    assert dagsim.learn(path, condition=list(marks)).nodes == ["a", "b"]
    frame.to_csv(path, index=False)
    assert dagsim.learn(path, condition=list(marks["v"])).nodes == ["a", "b"]
