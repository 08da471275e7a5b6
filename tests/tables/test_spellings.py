"""Numbers, codes and levels come from a file as they were written."""

import warnings
from pathlib import Path

import pandas as pd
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


def test_a_stata_label_in_latin_1_is_read_as_pandas_reads_it():
    path = CASES / "files" / "latin1_label.dta"
    with warnings.catch_warnings(action="ignore"):
        expected = pd.read_stata(path)["g"]
    table = read_table(path, TableOptions())
    assert table["g"].map(table.attrs["labels"]["g"]).tolist() == expected.tolist()
