"""A user's table of samples, however it was saved, as a DataFrame of numbers and words."""

from pathlib import Path

import pandas as pd

from dagsim.core.errors import InputError, about, flag
from dagsim.core.text.decoding import as_utf8
from dagsim.core.text.unpacking import read_unpacked
from dagsim.files.arrays import is_array, read_array
from dagsim.files.tables.binary import from_array, from_other_program, refuse_foreign
from dagsim.files.tables.categories import words_among
from dagsim.files.tables.cleaning import as_numbers, chosen_columns, drop_rows
from dagsim.files.tables.conditions import condition_columns
from dagsim.files.tables.covariance import looks_like_matrix, read_covariance
from dagsim.files.tables.options import MAX_BYTES, TableOptions, note
from dagsim.files.tables.shapes import transposed
from dagsim.files.tables.text import from_text
from dagsim.files.workbook import is_workbook, workbook_text


def read_table(path: Path, options: TableOptions) -> pd.DataFrame:
    """The index holds each row's place in the file, and is named for what it counts.

    The table's `attrs` list the columns that were `left_out`, and hold any `sample_size` that a
    matrix's file states. Their `labels` name the values of a column of truths or of labelled codes.
    """
    with about(path):
        decimal = None
        if path.suffix.lower() in (".xls", ".ods", ".npz"):
            raise InputError(f"{path.suffix} files are not read; save it as CSV, .xlsx or .npy")
        if is_workbook(path):
            raw = workbook_text(path, options.sheet).encode()
        else:
            raw = read_unpacked(path, MAX_BYTES)
        refuse_foreign(raw)
        is_matrix = options.is_matrix
        if is_array(raw):
            table = from_array(read_array(raw), options.transpose)
        elif (table := from_other_program(raw, path, options)) is None:
            raw = raw if is_workbook(path) else as_utf8(raw, path, options.encoding)
            raw = _without_knowledge(raw, path, options.knowledge)
            if is_matrix := is_matrix or looks_like_matrix(raw):
                table, remark = read_covariance(raw, options.decimal)
                if remark:
                    note(path, remark)
            else:
                table, decimal = from_text(
                    transposed(raw) if options.transpose else raw, options, path
                )
        is_square = is_matrix and len(table) == table.shape[1]
        kept = chosen_columns(table.set_axis(table.columns) if is_square else table, options)
        if is_square:
            kept = kept.loc[kept.columns]
        elif options.is_raw:
            kept.attrs["decimal"] = decimal
        else:
            spared = [
                *condition_columns(kept, options.condition),
                *words_among(kept, options.levelled),
                *options.times,
            ]
            kept = as_numbers(kept, decimal, spared)
            kept = drop_rows(kept, options.drop_missing, path)
        kept.attrs["left_out"] = [name for name in table.columns if name not in kept.columns]
        return kept


def _without_knowledge(raw: bytes, path: Path, used: object) -> bytes:
    """Tetrad's files may end in a section of knowledge."""
    if (start := max(raw.rfind(b"\n/knowledge"), raw.rfind(b"\n/KNOWLEDGE"))) < 0:
        return raw
    if not (isinstance(used, str | Path) and Path(used).resolve() == path.resolve()):
        advice = f"to use that, give this file to {flag('--knowledge')} too"
        note(path, f"left out its /knowledge section; {advice}")
    return raw[: start + 1]
