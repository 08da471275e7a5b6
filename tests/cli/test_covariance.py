"""A covariance matrix gives what its rows give."""

from pathlib import Path

import pandas as pd
import pytest

import dagsim
from dagsim.files.graphs.formats import read_graph

FRAME = pd.DataFrame(dagsim.random_model(6, 2, seed=1).sample(164, 0), columns=list("abcdef"))
MATRIX = FRAME.cov()
HALF = "\n".join(" ".join(map(str, row[: i + 1])) for i, row in enumerate(MATRIX.values))


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (MATRIX.to_csv(), ["--sample-size", 164]),
        (MATRIX.to_csv(index=False, sep=";", decimal=","), ["--sample-size", 164]),
        (f"a b c d e f\n{HALF}\n", ["--sample-size", 164]),
        (f"164\na b c d e f\n{HALF}\n", []),
    ],
    ids=["labelled", "semicolons", "half", "tetrad"],
)
def test_each_form(cli, text, flags):
    Path("m.txt").write_text(text)
    assert "need the rows" in cli("learn", "m.txt", *flags, "--out", "g.csv").stderr
    weights = dagsim.learn(FRAME).weights
    assert read_graph(Path("g.csv")).weights == pytest.approx(weights, abs=1e-4)
    assert dagsim.learn(MATRIX, sample_size=164).weights == pytest.approx(weights)


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (MATRIX.to_csv(), [], "give the number of rows behind it with --sample-size"),
        (f"164\na b c d e f\n{HALF}\n", ["--sample-size", 99], "states a sample size of 164"),
        ("a,b,c\n1,.9,.9\n.9,1,-.9\n.9,-.9,1\n", ["--sample-size", 99], "not positive definite"),
        (FRAME.to_csv(index=False), ["--sample-size", 99], "no covariance or correlation matrix"),
        (MATRIX.to_csv(), ["--sample-size", 99, "--bootstrap", 5], "needs the rows"),
        (
            ",a,b\na,1,#DIV/0!\nb,.5,1\n",
            ["--sample-size", 99],
            "line 2 of the matrix has '#DIV/0!'",
        ),
        (
            "a,b,c\n1,.2,.1\n.2,,.3\n.1,.3,1\n",
            ["--sample-size", 99],
            "line 3 of the matrix has an empty",
        ),
        (",a,b\na,1,.5\nB,.5,1\n", ["--sample-size", 99], "a row 'B' where its header has 'b'"),
    ],
    ids=["no size", "two sizes", "impossible", "rows", "bootstrap", "text", "hole", "names"],
)
def test_refusals(cli, text, flags, message):
    Path("m.txt").write_text(text)
    assert message in cli("learn", "m.txt", *flags, code=2).stderr
