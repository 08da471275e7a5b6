from pathlib import Path

import pandas as pd
import pytest

from scripts import ranking
from scripts.ranking.field import pooled_errors, standings


def test_ties_share_a_rank_and_failures_come_last():
    summary = pd.DataFrame(
        {
            "learner": list("abcd"),
            "class_shd": [5, 0, 5, 9],
            "seconds": [3, 1, 2, 4],
            "failed": [0, 1, 0, 0],
            "trials": 2,
        }
    )
    table = standings(summary).sort_index()
    assert (table["by_errors"].tolist(), table["by_seconds"].tolist()) == (
        [1, 4, 1, 3],
        [2, 4, 1, 3],
    )


def test_noises_on_the_same_graphs_do_not_narrow_an_interval():
    rows = pd.DataFrame(
        {
            "family": list("aabb"),
            "n": 5,
            "class_shd": [1, 3, 5, 7],
            "class_shd_se": 1,
            "trials": 10**6,
        }
    )
    assert pooled_errors(rows).high == pytest.approx(4 + 1.96 * 0.5**0.5, abs=0.001)


def test_the_page_is_up_to_date():
    assert ranking.page() == (Path(__file__).parents[1] / "results/ranking.md").read_text("utf-8")
