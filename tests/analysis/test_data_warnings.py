import warnings

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.core.errors import InputError


def learned(data, learner="auto", **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        graph = dagsim.learn(data, learner, **options)
    return graph, " | ".join(str(warning.message) for warning in caught)


def table(m=500, seed=0):
    return pd.DataFrame(
        dagsim.random_model(10, 4, seed=seed).sample(m, seed), columns=list("abcdefghij")
    )


def test_a_mistyped_cell_is_named():
    rng, named = np.random.default_rng(0), 0
    for seed in range(100):
        data, i, j = table(seed=seed), rng.integers(500), rng.integers(10)
        data.iloc[i, j] = 20
        named += f"20 on row {i}, column {data.columns[j]!r}" in learned(data, "top_down")[1]
    assert named >= 98


def test_an_outlier_that_only_the_residuals_show():
    for n, m in ((3, 400), (60, 100)):
        data = dagsim.Model(np.pad([[0, 30], [0, 0]], (0, n - 2))).sample(m, 0)
        data[7, 1] += 25
        graph, said = learned(data)
        assert "outlier" in (said := f"{said} {graph.notes}") and "row 7" in said


@pytest.mark.parametrize("adjust", [True, False])
def test_an_outlier_in_the_last_row_of_a_long_table(adjust):
    data = dagsim.Model(np.pad([[0, 30], [0, 0]], (0, 1))).sample(30_001, 0)
    assert "outlier" not in learned(data, "auto", adjust=adjust)[1]
    data[-1, 1] += 12
    graph, said = learned(data, "auto", adjust=adjust)
    assert "row 30000" in f"{graph.notes} {said}".replace(",", "")


@pytest.mark.parametrize(
    ("n", "m", "digits"), [(10, 500, 9), (3, 40, 9), (2, 2000, 2), (3, 900, 1), (30, 25, 9)]
)
@pytest.mark.slow
def test_clean_tables_pass(n, m, digits):
    tables = (
        dagsim.random_model(n, 3, seed=seed).sample(m, seed).round(digits) for seed in range(200)
    )
    said = [learned(data, "gao22", d=1, b_min=0.5)[1] for data in tables]
    alarms = [text for text in said if text and not text.startswith(("the noise", "every column"))]
    assert len(alarms) <= 2, alarms


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (
            lambda t: pd.concat([t, t], ignore_index=True),
            "500 of the 1,000 rows are repeats of others, first on row 500",
        ),
        (lambda t: pd.concat([t, t[3:4]]).round(4), "1 of the 501 rows are repeats"),
        (
            lambda t: t.assign(c=t.c.mask(t.index % 5 == 3, -999)),
            "-999 looks like a code for a missing value, in 'c', first on row 3",
        ),
        (
            lambda t: t.assign(k=np.exp(np.random.default_rng(1).normal(size=500))),
            "strongly skewed: 'k'",
        ),
        (
            lambda t: t.assign(k=np.random.default_rng(0).normal(size=500).cumsum()),
            "depend on their neighbours in 'k'",
        ),
        (lambda t: t.reset_index(names="Unnamed: 0"), "left out 'Unnamed: 0'"),
    ],
)
def test_each_fault_gets_one_warning(spoil, message):
    said = learned(spoil(table()))[1]
    assert message in said and " | " not in said and "--" not in said


def test_a_covariance_matrix_is_refused():
    for kind, matrix in (("covariance", table().cov()), ("correlation", table().corr().round(2))):
        with pytest.raises(InputError, match=f"is a {kind} matrix"):
            dagsim.learn(matrix)


def test_knowledge_names_integer_columns_either_way():
    data = dagsim.Model([[0, 1], [0, 0]]).sample(500, 0)
    for columns in ([10, 20], ["10", "20"]):
        for edge in ("20 -> 10", [20, 10], ["20", "10"]):
            graph = dagsim.learn(
                pd.DataFrame(data, columns=columns), knowledge={"required": [edge]}
            )
            assert graph.edges == [tuple(columns[::-1])]
