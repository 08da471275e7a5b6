"""A user's table of samples, however it was saved, as a DataFrame of numbers."""

from pathlib import Path

import pandas as pd

from dagsim.errors import InputError, about
from dagsim.files.arrays import is_array, read_array
from dagsim.files.tables.binary import from_array, from_parquet
from dagsim.files.tables.cleaning import as_numbers, drop_columns, drop_rows
from dagsim.files.tables.conditions import condition_columns
from dagsim.files.tables.options import MAX_BYTES, TableOptions
from dagsim.files.tables.shapes import transposed
from dagsim.files.tables.text import from_text
from dagsim.files.workbook import is_workbook, workbook_text
from dagsim.text.decoding import as_utf8
from dagsim.text.unpacking import read_unpacked


def read_table(path: Path, options: TableOptions) -> pd.DataFrame:
    """The index holds each row's place in the file, and is named for what it counts."""
    with about(path):
        decimal = None
        if path.suffix.lower() in (".xls", ".ods", ".npz"):
            raise InputError(f"{path.suffix} files are not read; save it as CSV, .xlsx or .npy")
        if is_workbook(path):
            raw = workbook_text(path, options.sheet).encode()
        else:
            raw = read_unpacked(path, MAX_BYTES)
        if is_array(raw):
            table = from_array(read_array(raw), options.transpose)
        elif raw.startswith(b"PAR1") and raw.endswith(b"PAR1"):
            table = from_parquet(raw, options.transpose)
        else:
            raw = raw if is_workbook(path) else as_utf8(raw, path, options.encoding)
            table, decimal = from_text(transposed(raw) if options.transpose else raw, options, path)
        table = drop_columns(table, options.drop)
        table = as_numbers(table, decimal, condition_columns(table, options.condition))
        return drop_rows(table, options.drop_missing, path)
