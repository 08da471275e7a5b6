"""A user's table of samples, however it was saved, as a DataFrame of numbers."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from dagsim.errors import DagsimWarning, InputError, about, listed, missing_extra, unknown
from dagsim.files.arrays import is_array, read_array
from dagsim.files.layout import (
    Layout,
    Row,
    declared_separator,
    default_names,
    find_layout,
    find_separator,
    split_rows,
)
from dagsim.files.numbers import TRUTHS, decimal_evidence, parse_number
from dagsim.files.tables.parsing import parse_body
from dagsim.files.tables.row_labels import index_remark, without_index
from dagsim.files.tables.shapes import refuse_triangle, transposed
from dagsim.files.workbook import is_workbook, workbook_text
from dagsim.models.family import MAX_NODES
from dagsim.text.cells import protect, unprotect
from dagsim.text.decoding import as_utf8, tidy_name
from dagsim.text.unpacking import read_unpacked
from dagsim.text.writing import replacing

MAX_BYTES = 2_000_000_000
_HEAD_LINES = 100
_LONGEST_LINE = 100 * MAX_NODES


@dataclass(frozen=True)
class TableOptions:
    """None leaves a matter to detection."""

    drop: Sequence[str] = ()
    drop_missing: bool = False
    encoding: str | None = None
    decimal: str | None = None
    header: bool | None = None
    sheet: str | None = None
    transpose: bool = False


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
            table = _from_array(read_array(raw), options.transpose)
        elif raw.startswith(b"PAR1") and raw.endswith(b"PAR1"):
            table = _from_parquet(raw, options.transpose)
        else:
            raw = raw if is_workbook(path) else as_utf8(raw, path, options.encoding)
            table, decimal = _read_text(
                transposed(raw) if options.transpose else raw, options, path
            )
        table = _drop_columns(table, options.drop)
        return _drop_rows(_as_numbers(table, decimal), options.drop_missing, path)


def _note(path: Path, message: str) -> None:
    warnings.warn(f"{path}: {message}", DagsimWarning, stacklevel=3)


def write_table(path: Path, data: np.ndarray, names: Sequence[str]) -> None:
    with replacing(path) as file:
        table = pd.DataFrame(data, columns=[protect(name) for name in names])
        table.to_csv(file, index=False, lineterminator="\n")


def _from_array(array: np.ndarray, transpose: bool) -> pd.DataFrame:
    array = array.T if transpose else array
    if array.dtype.names and array.ndim == 1 and not transpose:
        table = pd.DataFrame({name: array[name].tolist() for name in array.dtype.names})
    elif array.ndim == 2 and array.dtype.kind in "fiub" and array.shape[1] <= MAX_NODES:
        table = pd.DataFrame(array.astype(float), columns=default_names(array.shape[1]))
    else:
        raise InputError(
            f"holds {array.dtype} of shape {array.shape}; expected rows of real numbers, within "
            f"the limit of {MAX_NODES} columns"
        )
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="column" if transpose else "row"))


def _from_parquet(raw: bytes, transpose: bool) -> pd.DataFrame:
    if find_spec("pyarrow") is None:
        raise missing_extra("Parquet", "pyarrow", "parquet")
    from pyarrow import ArrowException, parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(raw))
        if 8 * file.metadata.num_rows * file.metadata.num_columns > MAX_BYTES:
            raise InputError(f"unpacks to more than the size limit of {MAX_BYTES / 1e6:,.0f} MB")
        table = file.read().to_pandas()
    except (ArrowException, OSError) as error:
        raise InputError(f"is not readable Parquet: {error}") from None
    if transpose:
        is_labelled = table.dtypes.iloc[0].kind not in "fiub"
        table = (table.set_index(table.columns[0]) if is_labelled else table).T
    table = without_index(table).rename(columns=lambda name: tidy_name(str(name)))
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="column" if transpose else "row"))


def _read_text(raw: bytes, options: TableOptions, path: Path) -> tuple[pd.DataFrame, str | None]:
    """The cells under their names and indexed by line, and the decimal mark if it is known."""
    buffer = io.BytesIO(raw)
    head = list(islice(iter(lambda: buffer.readline(_LONGEST_LINE), b""), _HEAD_LINES))
    lines = [line.decode(errors="replace") for line in head]
    too_wide = InputError(
        f"has more columns than the limit of {MAX_NODES}; if its rows are the variables, use "
        "--transpose"
    )
    if any(len(line) == _LONGEST_LINE for line in head):
        raise too_wide
    separator = find_separator(lines)
    declared = declared_separator(lines) is not None
    rows = [row for row in split_rows(lines, separator) if row.start or not declared]
    if max((len(row.cells) for row in rows), default=0) > MAX_NODES + 2:
        raise too_wide
    refuse_triangle(lines)
    layout = find_layout(rows, options.header, separator)
    if options.header is None and (doubt := _header_doubt(rows, layout)):
        _note(path, doubt)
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
    first_line = body[0].start + 1 - (is_workbook(path) or options.transpose)
    table.index = pd.RangeIndex(
        first_line, first_line + len(table), name="column" if options.transpose else "line"
    )
    return _name_columns(_without_remarks(table, path), layout, path), decimal


def _header_doubt(rows: list[Row], layout: Layout) -> str | None:
    """A first row of whole numbers may be names, such as years or codes."""
    row = layout.header or rows[layout.first]
    cells = [cell for cell in row.cells if cell]
    if len(set(cells)) < max(2, len(cells)) or not all(map(str.isdecimal, cells)):
        return None
    if not layout.header:
        line = row.start + 1
        return f"found no header, so line {line} is taken as data; if it is names, give --header"
    if cells != [str(i) for i in range(len(cells))]:
        return (
            f"took the numbers on line {row.start + 1} as names; if they are data, give --no-header"
        )
    return None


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
        if not kept and (remark := index_remark(name, table[i])) is not None:
            if remark:
                _note(path, remark)
            continue
        if name == "" or (i >= layout.width and name is None):
            raise InputError(
                f"column {i + 1} has no name in the header, but a value on line "
                f"{table[i].first_valid_index()}; name it, or correct that line"
            )
        kept.append(i)
    chosen = [names[i] for i in kept] if names else default_names(len(kept))
    return (table if len(kept) == table.shape[1] else table[kept]).set_axis(chosen, axis=1)


def _drop_columns(table: pd.DataFrame, drop: Sequence[str]) -> pd.DataFrame:
    """Of the columns that share a name, `b#2` is the second."""
    names = list(table.columns)
    places: dict[str, list[int]] = {}
    for i, name in enumerate(names):
        places.setdefault(name, []).append(i)
    places = {
        f"{name}#{k}": [i]
        for name, at in places.items()
        for k, i in enumerate(at, 1)
        if len(at) > 1
    } | places
    dropped = set()
    for given in map(tidy_name, drop):
        for name in [given] if given in places else map(tidy_name, given.split(",")):
            if name not in places:
                raise InputError("--drop: " + unknown("column", name, places))
            dropped.update(places[name])
    kept = [i for i in range(len(names)) if i not in dropped]
    if repeated := [name for name, count in Counter(names[i] for i in kept).items() if count > 1]:
        raise InputError(
            f"the column name {listed(repeated)} is repeated; rename one, or leave the second out "
            f"with --drop {_quoted(repeated[0] + '#2')}"
        )
    return table.iloc[:, kept] if dropped else table


def _as_numbers(table: pd.DataFrame, decimal: str | None) -> pd.DataFrame:
    text, example = [], ""
    for name in [name for name in table if table[name].dtype.kind not in "fiu"]:
        cells = table[name].dropna()
        if (truths := cells.astype(str).str.strip().str.lower()).isin(TRUTHS).all():
            table[name] = truths.map(TRUTHS).astype(float)
            continue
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
            + "; if that column names the variables, use --transpose"
            * (text == [table.columns[0]] and table[text[0]].is_unique)
        )
    return table


def _quoted(name: str) -> str:
    return name if re.fullmatch(r"\w+(#\d)?", name) else repr(name)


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
