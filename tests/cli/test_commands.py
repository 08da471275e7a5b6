import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dagsim.core.graphs.graph import class_from_marks
from dagsim.files.graphs.formats import read_graph
from dagsim.models.families import FAMILIES


@pytest.fixture
def data(cli):
    cli("simulate", "--n", 8, "--d", 2, "--m", 1000, "--out", "demo")
    return "demo/data.csv"


def test_help_imports_no_numeric_library():
    command = [sys.executable, "-X", "importtime", "-m", "dagsim", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "simulate" in result.stdout
    assert not any(name in result.stderr for name in ("numpy", "scipy", "pandas", "numba"))


def test_list(cli):
    output = cli("list").stdout
    assert all(
        word in output for word in ("bmax1", "order_search", "k_sizes", "triangles", "laplace")
    )


@pytest.mark.parametrize("extension", ["csv", "graphml", "dot", "txt"])
def test_the_tour(cli, data, extension):
    result = cli("learn", data, "--out", f"new/graph.{extension}", "--plot", "graph.png")
    assert result.stdout == "" and "Warning" not in result.stderr
    assert Path("graph.png").read_bytes().startswith(b"\x89PNG")
    score = json.loads(cli("score", f"new/graph.{extension}", "demo/truth.csv", "--json").stdout)
    assert (score["exact"], score["shd"], score["precision"], score["order_valid"]) == (
        True,
        0,
        1,
        True,
    )


def test_edges_are_sorted_and_weighted(cli, data):
    found, truth = (
        pd.read_csv(io.StringIO(cli("learn", data).stdout)),
        pd.read_csv("demo/truth.csv"),
    )
    assert list(found) == ["parent", "child", "weight", "directed"]
    assert found.equals(found.sort_values(["parent", "child"])) and found["directed"].all()
    assert found["weight"].to_numpy() == pytest.approx(truth["weight"].to_numpy(), abs=0.12)


@pytest.mark.parametrize(
    "family", [*(name for name in FAMILIES if FAMILIES[name].uses_d), "mine.csv"]
)
def test_simulate_any_family(cli, family):
    Path("mine.csv").write_text("parent,child\nrain,wet\nhose,wet\nwet,slip\n")
    shape = () if family == "mine.csv" else ("--n", 6, "--d", 2)
    cli("simulate", *shape, "--m", 5000, "--family", family, "--noise", "uniform", "--out", ".")
    cli("learn", "data.csv", "--out", "found.csv")
    assert read_graph(Path("found.csv")) == read_graph(
        Path("mine.csv" if not shape else "truth.csv")
    )


def test_bootstrap_is_seeded_for_any_jobs(cli):
    cli("simulate", "--n", 8, "--d", 3, "--m", 60, "--out", ".")
    a, b, c = (
        cli("learn", "data.csv", "--bootstrap", 20, "--jobs", jobs, "--seed", seed).stdout
        for jobs, seed in ((1, 0), (2, 0), (1, 1))
    )
    confidence = pd.read_csv(io.StringIO(a))["confidence"]
    assert a == b != c and 0 < confidence.min() < confidence.max() <= 1


def test_a_plugin_with_a_bootstrap(cli, data):
    Path("p.py").write_text(
        "import numpy\ndef f(x, k):\n    print('hi')\n    return numpy.eye(8, k=k)"
    )
    output = cli("learn", data, "--learner", "p.py:f", "--option", "k=7", "--bootstrap", 3).stdout
    assert pd.read_csv(io.StringIO(output))[["parent", "child", "confidence"]].values.tolist() == [
        ["x0", "x7", 1]
    ]
    assert (
        "TypeError" in cli("learn", data, "--learner", "p.py:f", "--option", "k=a", code=1).stderr
    )


@pytest.mark.slow
def test_names_column_order_and_hash_seed(cli, data):
    names = ["=1+1", "a b", 'q"q', "$\\x$", "größe", "日本", "-2", "z"]
    frame, outputs = pd.read_csv(data).set_axis(names, axis=1), set()
    for seed, columns in enumerate((names, names[::-1])):
        frame[columns].to_csv("named.csv", index=False)
        command = [sys.executable, "-m", "dagsim", "learn", "named.csv", "--plot", "g.svg"]
        environment = os.environ | {"PYTHONHASHSEED": str(seed), "PYTHONIOENCODING": "ascii"}
        outputs.add(subprocess.check_output(command, env=environment))
    (output,) = outputs
    Path("found.csv").write_bytes(output)
    truth = read_graph(Path("demo/truth.csv")).renamed({f"x{i}": n for i, n in enumerate(names)})
    assert read_graph(Path("found.csv")) == truth
    assert b"'=1+1" in output and "$\\x$" in Path("g.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("learn absent.csv", "absent.csv: cannot be read"),
        ("learn demo/data.csv --learner alg1", "--b-min"),
        ("learn demo/data.csv --out x.json", "extension"),
        ("learn demo/data.csv --out demo/data.csv", "overwrite"),
        ("learn demo/data.csv --sigma nan", "sigma"),
        ("score demo/data.csv demo/truth.csv", "not a graph"),
        ("simulate --n 80 --m 9 --family chain --b-max 2 --out x", "float64"),
        ("simulate --n 5 --m 9 --out x", "d: this family needs"),
        ("simulate --n 5 --d 1 --m 9 --out demo/data.csv", "demo/data.csv"),
        ("run bmax3", "did you mean"),
        ("run main --jobs 0", "--jobs"),
        ("run main --out demo/data.csv", "cannot write"),
    ],
)
def test_bad_input(cli, data, arguments, message):
    assert message in cli(*arguments.split(), code=2).stderr


def test_score_compares_classes_by_name(cli):
    Path("a.csv").write_text("parent,child,directed\n2,1,false\n0,2,false\n")
    Path("b.csv").write_text("0,1,2\n0,0,1\n0,0,1\n0,0,0\n")
    Path("c.csv").write_text("parent,child\nx,y\n")
    score = json.loads(cli("score", "a.csv", "b.csv", "--json").stdout)
    assert (score["shd"], score["exact"], score["skeleton_exact"]) == (2, None, True)
    assert "share no node name" in cli("score", "a.csv", "c.csv", code=2).stderr


def test_the_warning_fires_on_public_data(cli, shared):
    for file in (
        "causal-learn/data_linear_10.txt",
        "cmu/sachs.2005.continuous.txt",
        "cmu/airfoil-self-noise.continuous.txt",
    ):
        path = shared / "data" / file
        assert "equal variance" in cli("learn", path, "--learner", "order_search").stderr


def test_pc_reproduces_causal_learn(cli, shared):
    folder = shared / "data" / "causal-learn"
    cli("learn", folder / "data_linear_10.txt", "--learner", "pc", "--out", "a.txt")
    marks = np.loadtxt(folder / "linear_10_pc_fisherz_0.05_stable_0_2.txt")
    assert read_graph(Path("a.txt")) == class_from_marks(marks).renamed(
        [f"X{i}" for i in range(1, 21)]
    )
    cli(
        "learn",
        folder / "test_pc_simulated_linear_gaussian_data.txt",
        "--learner",
        "pc",
        "--out",
        "b.csv",
    )
    Path("t.txt").write_text("X1->X4\nX2->X4\nX3->X4\nX3->X5\nX4->X5\nX1 -- X2\nX2 -- X3")
    assert read_graph(Path("b.csv")) == read_graph(Path("t.txt"))


@pytest.mark.slow
def test_awkward_public_files(cli, shared):
    folder = shared / "data" / "cmu"
    text = ("--drop", "League", "--drop", "Division", "--drop", "NewLeague")
    assert "'League' (2)" in cli("learn", folder / "hitters.txt").stderr
    assert "All 322 rows were used" in cli("learn", folder / "hitters.txt", *text).stderr
    assert "Salary" in cli("learn", folder / "hitters.txt", *text, "--drop-missing").stdout
    building = folder / "residential-building.continuous.txt"
    assert "linear function" in cli("learn", building, "--learner", "empty").stderr
    airfoil = folder / "airfoil-self-noise"
    cli(
        "learn",
        f"{airfoil}.continuous.txt",
        "--knowledge",
        f"{airfoil}.knowledge.txt",
        "--out",
        "g.csv",
    )
    edges = read_graph(Path("g.csv")).edges
    assert edges and all(
        parent != "Pressure" and child in ("Frequency", "Displacement", "Pressure")
        for parent, child in edges
    )


def test_a_csv_has_rows_for_nodes_without_edges_only_on_request(cli):
    for flags, lone in (([], 0), (["--all-nodes"], 1)):
        cli("simulate", "--family", "matching", "--n", 5, "--m", 2000, "--out", ".", *flags)
        cli("learn", "data.csv", "--out", "found.csv", *flags)
        for name in ("truth.csv", "found.csv"):
            assert pd.read_csv(name)["child"].isna().tolist() == [False] * 2 + [True] * lone
        assert json.loads(cli("score", "found.csv", "truth.csv", "--json").stdout)["shd"] == 0


@pytest.mark.parametrize("command", ["learn", "effect"])
def test_every_flag_is_listed_under_a_purpose(cli, command):
    text = cli(command, "--help").stdout
    assert "--knowledge" in text.partition("What you know:")[2].partition("The columns:")[0]
    assert text.partition("Other:")[2].count("--") == 1  # --help
