from pathlib import Path

import pandas as pd
import pytest

from scripts import ranking
from scripts.claim_checks.evidence import Value
from scripts.ranking.cells import error_cells
from scripts.ranking.trust import pooled_bins, pooled_share


def test_ties_are_both_bold():
    cells = error_cells([Value(0, 0, 0.3), Value(2, 1, 3), Value(0, 0, 1)])
    assert cells == ["**0.0** [0.0, 0.3]", "2.0 [1.0, 3.0]", "**0.0** [0.0, 1.0]"]


def test_bins_pool_the_named_settings_only():
    table = pd.DataFrame(
        {"setting": list("abc"), "method": "p", "low": 0.6, "high": 0.9, "edges": [10, 30, 60]}
    ).assign(stated=[7, 25, 40], true=[5, 15, 60])
    assert pooled_bins(table, "p", ["a", "b"]).iloc[0].tolist() == [40, 0.8, 0.5]


def test_more_effects_on_the_same_graphs_do_not_narrow_an_interval():
    hits, counts = pd.Series([9, 8, 10, 5] * 5), pd.Series([10] * 20)
    assert pooled_share(100 * hits, 100 * counts) == pytest.approx(pooled_share(hits, counts))
    assert pooled_share(hits, counts).high == pytest.approx(0.8 + 2.093 * hits.sem() / 10, 1e-3)


def test_the_page_is_up_to_date():
    assert ranking.page() == (Path(__file__).parents[1] / "results/ranking.md").read_text("utf-8")
