import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.auto.linear.reduction import statistic_of
from dagsim.core.errors import InputError
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.table import Table
from tests.steps.tables import drawn, learned


def test_the_covariance_is_right_where_complete_rows_mislead():
    data = dagsim.Model([[0, 1], [0, 0]]).sample(20_000, 0)
    data[data[:, 0] > 0.3, 1] = np.nan
    table = Table.of(data, "ab")
    statistic, _ = statistic_of(table, table, Samples(data, center=True), lambda _: None)
    assert statistic.samples.factor.gram == pytest.approx(np.array([[1, 1], [1, 2]]), abs=0.06)


@pytest.mark.slow
def test_imputed_cells_are_no_evidence():
    """Three columns lack most of their cells, and nothing is linked."""
    rng, edges = np.random.default_rng(0), 0
    for _ in range(20):
        data = rng.normal(size=(500, 10))
        data[:, :3][rng.random((500, 3)) < 0.7] = np.nan
        edges += len(learned(data)[0].edges)
    assert edges <= 10  # of 900 pairs


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.assign(c=np.nan), "'c'"),
        (
            lambda t: t.assign(a=t.a.mask(t.index < 500), b=t.b.mask(t.index >= 500)),
            "'a' and 'b' are never seen together",
        ),
    ],
)
def test_what_was_never_seen_is_refused(spoil, message):
    with pytest.raises(InputError, match=message):
        learned(spoil(pd.DataFrame(drawn(n=5)[1].data, columns=list("abcde"))))


def test_a_learner_that_needs_whole_rows_refuses():
    data = drawn("missing", n=5)[1].data
    for options in ({"learner": "direct_lingam"}, {"adjust": False}):
        with pytest.raises(InputError, match=r"missing.*dropna"):
            learned(data, **options)
