"""Files as other tools write them. tests/cases/graphs and tables each stand for a kind of fault."""

import gzip
import io
import json
import shutil
import subprocess
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from dagsim import Graph
from dagsim.files.graphs.formats import graph_text, read_graph
from dagsim.files.tables import binary, reading

GRAPHS, TABLES = (Path(__file__).parents[1] / "cases" / name for name in ("graphs", "tables"))
CHAIN, CLEAN = GRAPHS / "chain.csv", TABLES / "clean.csv"
pytestmark = pytest.mark.filterwarnings("ignore::dagsim.core.errors.DagsimWarning")


def score(cli, *arguments):
    return json.loads(cli("score", *arguments, "--json").stdout)


@pytest.mark.parametrize(
    ("name", "graph"),
    [
        *(
            (name, Graph("abc", ["ab", "bc"]))
            for name in (
                "dot-labels.dot",
                "name-attribute.dot",
                "name-attribute.graphml",
                "dagitty.txt",
                "zero-rows.tsv",
                "other-header.csv",
            )
        ),
        *(
            (name, Graph("abc", undirected=["ab", "bc"]))
            for name in ("edge-kind.csv", "arcs-both-ways.csv")
        ),
        ("dot-ends.dot", Graph("abc", ["ab", "cb"])),
        ("edge-defaults.dot", Graph("abc", ["bc"], undirected=["ab"])),
        ("arrow-chain.txt", Graph("abc", ["ab", "bc", "ac"])),
        ("arrow-both.txt", Graph("abc", ["bc"], bidirected=["ab"])),
        ("bare-matrix.csv", Graph.from_matrix(np.eye(4, k=1)).renamed(["x0", "x1", "x2", "x3"])),
    ],
)
def test_graph_cases(name, graph):
    assert read_graph(GRAPHS / name) == graph


def test_refusals_name_the_cause(cli):
    assert "latent" in cli("score", GRAPHS / "latent.txt", CHAIN, code=2).stderr
    assert (
        "line 2 has the cell '#REF!'"
        in cli("score", GRAPHS / "matrix-bad-cell.csv", CHAIN, code=2).stderr
    )
    assert "dagsim learn" in cli("score", CLEAN, CHAIN, code=2).stderr


def test_a_transposed_matrix_gets_a_hint(cli):
    assert "--transpose estimate" in cli("score", GRAPHS / "transposed.csv", CHAIN).stderr
    assert score(cli, GRAPHS / "transposed.csv", CHAIN, "--transpose", "estimate")["exact"]
    np.save("m.npy", np.eye(4, k=-1))
    assert score(cli, GRAPHS / "bare-matrix.csv", "m.npy", "--transpose", "truth")["exact"]


def test_the_other_file_decides_between_ids_and_labels_and_a_header(cli):
    Path("ids.csv").write_text("from,to\n0,1\n1,2\n")
    Path("odd.csv").write_text("upstream,downstream\na,b\nb,c\n")
    assert score(cli, GRAPHS / "dot-labels.dot", "ids.csv")["exact"]
    assert (
        score(cli, "odd.csv", CHAIN)["exact"] and "header" in cli("score", "odd.csv", CHAIN).stderr
    )


@pytest.mark.parametrize(
    ("name", "flags"), [("pc-class.csv", ("--learner", "pc")), ("big-column.csv", ())]
)
def test_one_result_has_one_score_in_every_format(cli, name, flags):
    scores = []
    for extension in ("csv", "graphml", "dot", "txt"):
        cli("learn", TABLES / name, *flags, "--out", f"g.{extension}")
        scores.append(score(cli, f"g.{extension}", CHAIN))
    assert all(one == scores[0] for one in scores)
    assert list(pd.read_csv("g.csv"))[:4] == ["parent", "child", "weight", "directed"]


def test_tetrad_gets_plain_names_and_dagsim_its_own_back(cli):
    graph = Graph(["age", "body mass", "body_mass", "(x)"], [("age", "body mass")])
    with pytest.warns(UserWarning, match="'body mass' as body_mass_"):
        Path("g.txt").write_text(text := graph_text(graph, ".txt"))
    assert "\n_x);age;body_mass_;body_mass\n" in text and "1. age --> body_mass_\n" in text
    assert read_graph(Path("g.txt")) == graph


@pytest.mark.skipif(not shutil.which("dot"), reason="needs graphviz")
def test_graphviz_and_networkx_read_what_we_write(cli):
    names = ['a "b"', "größe", "node", "x:y", "alone"]
    graph = Graph(
        names,
        [names[:2]],
        undirected=[names[1:3]],
        bidirected=[names[2:4]],
        weights={tuple(names[:2]): -0.5},
    )
    drawn = subprocess.run(
        ["dot", "-Tdot"], input=graph_text(graph, ".dot").encode(), capture_output=True, check=True
    )
    Path("g.dot").write_bytes(drawn.stdout)
    nx.write_graphml(nx.parse_graphml(graph_text(graph, ".graphml")), "g.graphml")
    for back in map(read_graph, (Path("g.dot"), Path("g.graphml"))):
        assert (back, back.weights) == (graph, graph.weights)


@pytest.mark.parametrize(
    ("name", "code", "message"),
    [
        ("outlier.csv", 0, "21 on line 2, column 'a'"),
        ("repeated-rows.csv", 0, "80 of the 120 rows are repeats"),
        ("genes-as-rows.csv", 0, "--transpose"),
        ("number-header.csv", 0, "give --header"),
        ("true-false.csv", 0, "as categories: 'treated' (2 levels)"),
        ("correlation.csv", 2, "correlation matrix"),
        ("covariance.txt", 0, "need the rows"),
        ("repeated-name.csv", 2, "--drop b#2"),
    ],
)
def test_table_cases(cli, name, code, message):
    assert message in cli("learn", TABLES / name, code=code).stderr


def test_other_ways_to_save_a_table_give_the_same_graph(cli):
    clean, frame = cli("learn", CLEAN), pd.read_csv(CLEAN)
    assert "Warning" not in clean.stderr
    for name in ("d.csv.gz", "d.zip", "d.csv.bz2", "d.csv.xz"):
        frame.to_csv(name, index=False)
    frame.to_parquet("d.parquet")
    frame.T.to_csv("t1.csv")
    frame.rename(index="s{}".format).T.to_csv("t2.csv", index_label="gene", sep=";", decimal=",")
    frame.T.to_csv("t3.csv", header=False)
    frame.T.to_csv("t4.csv", index_label="gene")
    frame.T.to_excel("t5.xlsx")
    for path in sorted(Path().iterdir()):
        result = cli("learn", path, *["--transpose"] * (path.name[0] == "t"))
        assert (result.stdout, result.stderr) == (clean.stdout, clean.stderr), path
    assert cli("learn", TABLES / "repeated-name.csv", "--drop", "b#2").stdout == clean.stdout


def test_archives_past_the_limit_or_with_two_files(cli, monkeypatch):
    for module in (binary, reading):
        monkeypatch.setattr(module, "MAX_BYTES", 10**6)
    Path("d.gz").write_bytes(gzip.compress(b"1,2\n" * 10**6))
    Path("cut.gz").write_bytes(gzip.compress(CLEAN.read_bytes())[:-20])
    with zipfile.ZipFile("d.zip", "w") as archive:
        archive.writestr("a.csv", "")
        archive.writestr("b.csv", "")
    for name, message in (
        ("d.gz", "unpacks to more"),
        ("cut.gz", "cannot be unpacked"),
        ("d.zip", "2 files"),
    ):
        assert message in cli("learn", name, code=2).stderr


def test_tetrads_empty_tiers_and_groups(cli):
    Path("k.txt").write_text("/knowledge\nforbiddengroup\na c\nb\n\nrequiredgroup\na\nc\n")
    for path, absent, present in (
        (TABLES / "empty-tier.txt", {"ab"}, {"bc"}),
        ("k.txt", {"ab", "cb"}, {"ac"}),
    ):
        found = pd.read_csv(io.StringIO(cli("learn", CLEAN, "--knowledge", path).stdout))
        edges = set(found["parent"] + found["child"])
        assert present <= edges and not absent & edges
