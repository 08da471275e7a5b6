import numpy as np

from dagsim.core.tables.groups import Groups
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.subsets import rows_by_group, some_rows
from dagsim.core.tables.table import Table
from tests.steps.tables import learned


def test_each_column_has_its_kind():
    rows = np.arange(100.0)
    late = np.where(rows < 60, 0, rows)  # its first rows alone would pass for a constant
    table = Table.of(np.column_stack([rows, rows % 2, rows % 7, rows % 8, late]), "abcde")
    assert table.kinds == (Kind.NUMBER, Kind.CATEGORY, Kind.DISCRETE, Kind.NUMBER, Kind.NUMBER)


def test_a_subset_falls_in_step_with_no_pattern():
    taken = some_rows(np.arange(8000), 2000)
    assert len(set(taken)) == 2000 and np.bincount(taken % 4).min() > 400


def test_a_subset_keeps_pairs_whole():
    subjects = np.arange(30_000) // 2
    taken = rows_by_group(Groups(subjects, 30_000), 5000)
    assert len(taken) == 5000 and set(np.unique(subjects[taken], return_counts=True)[1]) == {2}


def test_many_pairs_get_the_logarithm_that_few_do():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(12_000, 3)).cumsum(axis=1) / 2
    data[:, 1] = np.exp(data[:, 1])
    for m in (2000, 12_000):
        assert "logarithms" in learned(data[:m], condition=np.arange(m) // 2)[1]
