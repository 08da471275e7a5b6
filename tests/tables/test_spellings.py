"""Numbers, codes and levels come from a file as they were written."""

import warnings
from pathlib import Path

import pytest

from dagsim.core.errors import InputError
from dagsim.files.tables.reading import TableOptions, read_table

CASES = Path(__file__).parents[1] / "cases"


def test_a_late_thousands_mark_is_judged_like_an_early_one():
    path = CASES / "files" / "thousands.csv"
    with warnings.catch_warnings(action="ignore"):
        with pytest.raises(InputError, match="decimal mark or a thousands separator"):
            read_table(path, TableOptions())
        assert read_table(path, TableOptions(decimal=",")).iloc[:, 0].is_monotonic_increasing
