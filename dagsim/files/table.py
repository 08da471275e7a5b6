"""A user's table of samples, however it was saved, as a DataFrame of numbers."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from dagsim.errors import DagsimWarning, InputError, about, listed, unknown
from dagsim.files.layout import (
    Layout,
    Row,
    declared_separator,
    find_layout,
    find_separator,
    split_rows,
)
from dagsim.files.numbers import decimal_evidence, parse_number
from dagsim.files.parsing import parse_body
from dagsim.files.workbook import is_workbook, workbook_text
from dagsim.models.family import MAX_NODES
from dagsim.text.cells import protect, unprotect
from dagsim.text.decoding import read_bytes, read_utf8, tidy_name
from dagsim.text.writing import replacing

MAX_BYTES = 2_000_000_000
_HEAD_LINES = 100
_LONGEST_LINE = 100 * MAX_NODES
_INDEX_NAME = re.compile(r"|unnamed: 0(\.\d+)?|\.\.\.1", re.IGNORECASE)
_COUNTER_NAME = re.compile(r"index|level_0|id|row|row\.?names?|obs|no\.?|#|x", re.IGNORECASE)


@dataclass(frozen=True)
class TableOptions:
    """None leaves a matter to detection."""

    drop: Sequence[str] = ()
    drop_missing: bool = False
    encoding: str | None = None
    decimal: str | None = None
    header: bool | None = None
    sheet: str | None = None


def default_names(count: int) -> list[str]:
    return [f"x{i}" for i in range(count)]


def read_table(path: Path, options: TableOptions) -> pd.DataFrame:
    with about(path):
        decimal = None
        if path.suffix.lower() == ".npy":
            table = _read_array(path)
        elif is_workbook(path):
            table, decimal = _read_text(workbook_text(path, options.sheet).encode(), options, path)
        elif path.suffix.lower() in (".xls", ".ods", ".parquet", ".npz", ".gz", ".zip"):
            raise InputError(f"{path.suffix} files are not read; save it as CSV, .xlsx or .npy")
        else:
            table, decimal = _read_text(read_utf8(path, MAX_BYTES, options.encoding), options, path)
        table = _drop_columns(table, options.drop)
        return _drop_rows(_as_numbers(table, decimal), options.drop_missing, path)


def _note(path: Path, message: str) -> None:
    warnings.warn(f"{path}: {message}", DagsimWarning, stacklevel=3)


def write_table(path: Path, data: np.ndarray, names: Sequence[str]) -> None:
    with replacing(path) as file:
        table = pd.DataFrame(data, columns=[protect(name) for name in names])
        table.to_csv(file, index=False, lineterminator="\n")


def _read_array(path: Path) -> pd.DataFrame:
    try:
        array = np.lib.format.read_array(io.BytesIO(read_bytes(path, MAX_BYTES)))
    except InputError:
        raise
    except (ValueError, MemoryError) as error:
        raise InputError(f"is not an .npy array of numbers ({error})") from None
    if array.dtype.names and array.ndim == 1:
        table = pd.DataFrame({name: array[name].tolist() for name in array.dtype.names})
    elif array.ndim == 2 and array.dtype.kind in "fiub" and array.shape[1] <= MAX_NODES:
        table = pd.DataFrame(array.astype(float), columns=default_names(array.shape[1]))
    else:
        raise InputError(
            f"holds {array.dtype} of shape {array.shape}; expected rows of real numbers, within "
            f"the limit of {MAX_NODES} columns"
        )
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="row"))


def _read_text(raw: bytes, options: TableOptions, path: Path) -> tuple[pd.DataFrame, str | None]:
    """The cells under their names and indexed by line, and the decimal mark if it is known."""
    buffer = io.BytesIO(raw)
    head = list(islice(iter(lambda: buffer.readline(_LONGEST_LINE), b""), _HEAD_LINES))
    lines = [line.decode(errors="replace") for line in head]
    too_wide = InputError(f"has more columns than the limit of {MAX_NODES}; samples go in rows")
    if any(len(line) == _LONGEST_LINE for line in head):
        raise too_wide
    separator = find_separator(lines)
    declared = declared_separator(lines) is not None
    rows = [row for row in split_rows(lines, separator) if row.start or not declared]
    if max((len(row.cells) for row in rows), default=0) > MAX_NODES + 2:
        raise too_wide
    layout = find_layout(rows, options.header, separator)
    body = rows[layout.first :]
    if not body:
        raise InputError("has a header but no rows")
    if skipped := [row for row in rows[: layout.first] if row is not layout.header]:
        example = separator.join(skipped[-1].cells)[:60]
        _note(path, f"skipped {len(skipped)} line(s) above the data, such as {example!r}")
    cells = (cell for row in body for cell in row.cells[:200])
    decimal = options.decimal or _decimal_mark(list(cells), separator)

    width = max(len(row.cells) for row in [*body, layout.header or body[0]])
    table = parse_body(raw, path, head[: body[0].start], separator, decimal or ".", width)
    first_line = body[0].start + 1 - is_workbook(path)
    table.index = pd.RangeIndex(first_line, first_line + len(table), name="line")
    return _name_columns(_without_remarks(table, path), layout, path), decimal


def _decimal_mark(cells: list[str], separator: str) -> str | None:
    proven, doubtful = decimal_evidence(cells)
    if proven or not doubtful:
        return proven
    # Where every number is like 1.234 or 1,234, only the usual pairing with the separator is safe.
    mark = "," if "," in doubtful else "."
    if (mark == ",") != (separator == ";"):
        raise InputError(
            f"{doubtful!r} may hold a decimal mark or a thousands separator; say which with "
            "--decimal . or --decimal ,"
        )
    return mark


def _without_remarks(table: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Drop lines without a number in any cell: notes, comments and repeated headers."""
    texts = [column for column in table if table[column].dtype.kind not in "fiu"]
    if not texts:
        return table
    wordy = table.drop(columns=texts).isna().all(axis=1)
    for column in texts:
        cells = table.loc[wordy, column]
        numbers = [c for c in cells.dropna().unique() if any(_is_value(c, mark) for mark in ".,")]
        wordy &= ~table[column].isin(numbers)
    remarks = table[wordy].map(lambda c: c if isinstance(c, str) and c.strip() else None)
    remarks = remarks.dropna(how="all")
    if len(remarks):
        first = listed(remarks.iloc[0].dropna(), 3)
        _note(
            path, f"skipped {len(remarks)} line(s) of text, from line {remarks.index[0]}: {first}"
        )
    return table[~wordy] if wordy.any() else table


def _is_value(cell: object, mark: str) -> bool:
    return not isinstance(cell, str) or (
        parse_number(cell, mark) is not None and cell.strip() != ""
    )


def _header_names(header: Row, table: pd.DataFrame, width: int) -> list[str]:
    names = [unprotect(tidy_name(cell)) for cell in header.cells]
    if names[0] == "#" and len(names) > width:  # numpy.savetxt
        names = names[1:]
    names[0] = names[0].removeprefix("# ")
    if len(names) == width - 1 and table[width - 1].notna().any():  # R's write.table
        names = ["", *names]
    return names + [""] * (table.shape[1] - len(names))


def _name_columns(table: pd.DataFrame, layout: Layout, path: Path) -> pd.DataFrame:
    """Name the columns, and drop the empty ones and any row index."""
    names = _header_names(layout.header, table, layout.width) if layout.header else None
    kept: list[int] = []
    for i in range(table.shape[1]):
        name = names[i] if names else None
        if not name and table[i].isna().all():
            continue
        is_unnamed = name is not None and _INDEX_NAME.fullmatch(name)
        if not kept and is_unnamed and _is_row_label(table[i]):
            continue
        if not kept and _COUNTER_NAME.fullmatch(name or "id") and _counts_rows(table[i]):
            _note(
                path,
                f"left out {repr(name) if name else 'the first column'}, which numbers the rows",
            )
            continue
        if name == "" or (i >= layout.width and name is None):
            raise InputError(
                f"column {i + 1} has no name in the header, but a value on line "
                f"{table[i].first_valid_index()}; name it, or correct that line"
            )
        kept.append(i)
    chosen = [names[i] for i in kept] if names else default_names(len(kept))
    return (table if len(kept) == table.shape[1] else table[kept]).set_axis(chosen, axis=1)


def _is_row_label(column: pd.Series) -> bool:
    values = column.dropna()
    if values.dtype.kind == "f":
        return bool((values % 1 == 0).all())
    return not any(re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", str(value)) for value in values.head(50))


def _counts_rows(column: pd.Series) -> bool:
    values = pd.to_numeric(column.dropna(), errors="coerce").to_numpy(float)
    return len(values) > 4 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _drop_columns(table: pd.DataFrame, drop: Sequence[str]) -> pd.DataFrame:
    names, dropped = list(table.columns), set()
    for given in map(tidy_name, drop):
        for name in [given] if given in names else map(tidy_name, given.split(",")):
            if name not in names:
                raise InputError("--drop: " + unknown("column", name, names))
            dropped.add(name)
    if repeated := [n for n, count in Counter(names).items() if count > 1 and n not in dropped]:
        raise InputError(
            f"the column name {listed(repeated)} is repeated; rename one, or leave both out "
            "with --drop"
        )
    return table.drop(columns=list(dropped)) if dropped else table


def _as_numbers(table: pd.DataFrame, decimal: str | None) -> pd.DataFrame:
    text, example = [], ""
    for name in [name for name in table if table[name].dtype.kind not in "fiu"]:
        cells = table[name].dropna()
        strings = [cell for cell in cells.unique() if isinstance(cell, str)]
        mark = decimal or _decimal_mark(strings, "") or "."
        values = {}
        for cell in cells.unique():
            values[cell] = parse_number(str(cell), mark if isinstance(cell, str) else ".")
            if values[cell] is None:
                place = f"{table.index.name} {cells.index[cells == cell][0]}"
                example = example or f"{str(cell)[:40]!r} on {place}"
                text.append(name)
                break
        else:
            table[name] = table[name].map(values).astype(float)
    if text:
        flags = " ".join(f"--drop {_quoted(name)}" for name in text[:8])
        raise InputError(
            f"text, not numbers, in the column(s) {listed(text)}, such as {example}. Correct the "
            f"cells, or leave the columns out: {flags}"
        )
    return table


def _quoted(name: str) -> str:
    return name if re.fullmatch(r"\w+", name) else repr(name)


def _drop_rows(table: pd.DataFrame, drop_missing: bool, path: Path) -> pd.DataFrame:
    gaps = table.isna().to_numpy()
    if not gaps.any():
        return table
    empty = gaps.all(axis=1)
    holed = gaps.any(axis=1) & ~empty
    if blank := list(table.columns[gaps.all(axis=0)]):
        raise InputError(f"every cell is missing in {listed(blank)}; leave that out with --drop")
    if holed.any():
        names = listed(table.columns[gaps[holed].any(axis=0)])
        if not drop_missing:
            raise InputError(
                f"missing cells in the column(s) {names}, first on {table.index.name} "
                f"{table.index[holed][0]}. Leave those {holed.sum()} row(s) out with "
                "--drop-missing, or a column with --drop"
            )
        _note(
            path, f"left out {holed.sum()} of {(~empty).sum()} rows, for missing cells in {names}"
        )
    return table[~(empty | holed)]
