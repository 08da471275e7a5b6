"""A text table's cells under their names, without titles, remarks or a row index."""

import io
import re
from itertools import islice
from pathlib import Path

import pandas as pd

from dagsim.core.errors import InputError, listed
from dagsim.core.text.cells import unprotect
from dagsim.core.text.decoding import tidy_name
from dagsim.files.layout import (
    Layout,
    Row,
    declared_separator,
    default_names,
    find_layout,
    find_separator,
    split_rows,
)
from dagsim.files.numbers import MISSING, decimal_evidence, decimal_mark, is_number, parse_number
from dagsim.files.tables.options import TableOptions, note
from dagsim.files.tables.parsing import Body, has_words
from dagsim.files.tables.row_labels import index_remark
from dagsim.files.tables.spellings import as_codes, note_na, with_words
from dagsim.files.workbook import is_workbook
from dagsim.models.family import MAX_NODES

_HEAD_LINES, _LATER_NUMBERS = 100, 1000
_LONGEST_LINE = 100 * MAX_NODES


def from_text(raw: bytes, options: TableOptions, path: Path) -> tuple[pd.DataFrame, str | None]:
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
    layout = find_layout(rows, options.header, separator)
    if options.header is None and (doubt := _header_doubt(rows, layout)):
        note(path, doubt)
    body = rows[layout.first :]
    if not body:
        raise InputError("has a header but no rows")
    if skipped := [row for row in rows[: layout.first] if row is not layout.header]:
        example = separator.join(skipped[-1].cells)[:60]
        note(path, f"skipped {len(skipped)} line(s) above the data, such as {example!r}")
    cells = [cell for row in body for cell in row.cells[:200]]
    decimal = options.decimal or decimal_evidence(cells)[0]
    if not decimal:
        decimal = decimal_mark([*cells, *_later_numbers(raw, buffer.tell(), separator)], separator)

    width = max(len(row.cells) for row in [*body, layout.header or body[0]])
    first_line = body[0].start + 1 - (is_workbook(path) or options.transpose)
    unit = "column" if options.transpose else "line"
    source = Body(raw, path, head[: body[0].start], separator, width, first_line, unit)
    return _table_of(source, layout, decimal or ".", options), decimal


def _table_of(body: Body, layout: Layout, decimal: str, options: TableOptions) -> pd.DataFrame:
    table, with_na = with_words(body.values(decimal), body, options)
    table = _without_remarks(table, layout, body.path)
    names = _column_names(table, layout, body.path, options.times)
    codes = [j for j, name in names.items() if name in options.coded]
    if codes := [j for j in codes if table[j].dtype.kind in "fiu"]:
        texts = body.texts(codes).loc[table.index]
        table = table.copy(deep=False)
        for j in codes:
            table[j] = as_codes(table[j], texts[j], decimal, options)
    kept = table if len(names) == table.shape[1] else table[list(names)]
    kept = kept.set_axis(list(names.values()), axis=1)
    if kept.columns.is_unique:
        note_na(kept, [names[j] for j in with_na if j in names], options, body.path)
    return kept


def _later_numbers(raw: bytes, start: int, separator: str) -> list[str]:
    """The first ones that have a mark. A sorted column may begin with none."""
    marks = "." if separator == "," else ".,"
    if all(raw.find(mark.encode(), start) < 0 for mark in marks):
        return []
    pattern = re.compile(rf"(?<![\w{marks}])\d+[{marks}][\d{marks}]*\d".encode())
    return [x[0].decode() for x in islice(pattern.finditer(raw, start), _LATER_NUMBERS)]


def _header_doubt(rows: list[Row], layout: Layout) -> str | None:
    """A first row of words may be names, and so may one of whole numbers, such as years."""
    row = layout.header or rows[layout.first]
    cells = [cell for cell in row.cells if cell]
    are_codes = len(set(cells)) >= max(2, len(cells)) and all(map(str.isdecimal, cells))
    if not are_codes and (layout.header or any(map(is_number, cells)) or not set(cells) - MISSING):
        return None
    if not layout.header:
        line = row.start + 1
        return f"found no header, so line {line} is taken as data; if it is names, give --header"
    if cells != [str(i) for i in range(len(cells))]:
        return (
            f"took the numbers on line {row.start + 1} as names; if they are data, give --no-header"
        )
    return None


def _without_remarks(table: pd.DataFrame, layout: Layout, path: Path) -> pd.DataFrame:
    """Drop lines with neither a number nor levels: notes, comments and repeated headers."""
    texts = [column for column in table if table[column].dtype.kind not in "fiu"]
    if not texts:
        return table
    wordy = table.drop(columns=texts).isna().all(axis=1)
    for column in texts:
        cells = table.loc[wordy, column]
        numbers = [c for c in cells.dropna().unique() if any(_is_value(c, mark) for mark in ".,")]
        wordy &= ~table[column].isin(numbers)
    if wordy.any() and (words := [column for column in texts if has_words(table[column])]):
        wordy &= ~_are_levels(table, words, layout.header)
    remarks = table[wordy].map(lambda c: c if isinstance(c, str) and c.strip() else None)
    remarks = remarks.dropna(how="all")
    if len(remarks):
        first = listed(remarks.iloc[0].dropna(), 3)
        note(path, f"skipped {len(remarks)} line(s) of text, from line {remarks.index[0]}: {first}")
    return table[~wordy] if wordy.any() else table


def _are_levels(table: pd.DataFrame, words: list[int], header: Row | None) -> pd.Series:
    """For each row, whether it has only cells that suit the columns of `words`."""
    cells = table[words]
    is_known = cells.notna() & cells.apply(lambda column: column.duplicated(keep=False))
    is_full = (counts := cells.notna().sum(axis=1)) > max(len(words) / 2, 1)
    is_data = (is_full | (is_known.sum(axis=1) == counts) & (counts > 0)) & (
        table.drop(columns=words).isna().all(axis=1)
    )
    if header and len(header.cells) > words[-1]:
        is_data &= ~(cells == [header.cells[j] for j in words]).all(axis=1)
    return is_data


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


def _column_names(
    table: pd.DataFrame, layout: Layout, path: Path, spared: list[str]
) -> dict[int, str]:
    """Of all the columns but the empty ones and any row index that is not `spared`."""
    names = _header_names(layout.header, table, layout.width) if layout.header else None
    kept: list[int] = []
    for i in range(table.shape[1]):
        name = names[i] if names else None
        if not name and table[i].isna().all():
            continue
        may_be_index = not kept and name not in spared
        if may_be_index and (remark := index_remark(name, table[i])) is not None:
            if remark:
                note(path, remark)
            continue
        if name == "" or (i >= layout.width and name is None):
            raise InputError(
                f"column {i + 1} has no name in the header, but a value on line "
                f"{table[i].first_valid_index()}; name it, or correct that line"
            )
        kept.append(i)
    chosen = [names[i] for i in kept] if names else default_names(len(kept))
    return dict(zip(kept, chosen, strict=True))
