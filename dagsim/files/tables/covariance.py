"""A covariance or correlation matrix as text: whole or one half, perhaps in Tetrad's form."""

import io
from collections.abc import Sequence
from itertools import islice

import numpy as np
import pandas as pd

from dagsim.core.errors import InputError
from dagsim.core.text.cells import unprotect
from dagsim.core.text.decoding import tidy_name
from dagsim.files.layout import SEPARATORS, Row, declared_separator, default_names, split_rows
from dagsim.files.numbers import MISSING, decimal_mark, is_number, parse_number
from dagsim.models.family import MAX_NODES

_HEAD_LINES = 12


def looks_like_matrix(raw: bytes) -> bool:
    """From its first lines: a lower or upper half, or a lone number over a line of names."""
    lines = [
        f"{x[:100_000]}\n"
        for x in raw[:1_000_000].decode(errors="replace").split("\n")[:_HEAD_LINES]
    ]
    for separator in SEPARATORS:
        rows = list(split_rows(lines, separator))
        counts = [sum(map(is_number, row.cells[:110])) for row in rows]
        for start in range(min(4, len(counts) - 2)):
            steps, size = list(range(1, len(counts) - start + 1)), len(rows[start].cells)
            if counts[start:] in (steps, [counts[start] + 1 - k for k in steps]):
                return True
            has_tetrads_head = start and _sample_size(rows[:start]) and counts[start - 1] == 0
            if has_tetrads_head and size > 1 and _is_so_long(raw, rows[start].start, size):
                return True
    return False


def _is_so_long(raw: bytes, first: int, size: int) -> bool:
    """Whether just so many lines hold anything, from the line `first` on."""
    filled = (line for line in islice(io.BytesIO(raw), first, None) if line.strip(b" \t\r\n,;"))
    return len(list(islice(filled, size + 1))) == size


def _sample_size(above: Sequence[Row]) -> int | None:
    lone = ([cell for cell in row.cells if cell] for row in above)
    return next((int(x[0]) for x in lone if len(x) == 1 and x[0].isdecimal()), None)


def read_covariance(raw: bytes, decimal: str | None) -> tuple[pd.DataFrame, str]:
    """Missing where a half is left out. Also a word on any lines that were skipped."""
    lines = [f"{line}\n" for line in raw.decode().split("\n")]
    if len(lines) > 3 * MAX_NODES:
        raise InputError(
            f"has {len(lines):,} lines, so it is no matrix of at most {MAX_NODES} columns"
        )
    if declared := declared_separator(lines):
        lines[0] = "\n"
    bad_cell = ""
    for separator in declared or SEPARATORS:
        rows = list(split_rows(lines, separator))
        mark = (
            decimal
            or decimal_mark([c for row in rows[:50] for c in row.cells[:50]], separator)
            or "."
        )
        if found := _matrix(rows, mark):
            return found
        bad_cell = bad_cell or _bad_cell(rows, mark)
    raise InputError(
        bad_cell
        or "is no covariance or correlation matrix: expected a line of names, then a row for each "
        "with all its numbers or those up to the diagonal. A table of samples needs no "
        "--sample-size"
    )


def _bad_cell(rows: list[Row], mark: str) -> str:
    """Names the first cell that is no number, if the rows have the shape of a whole matrix."""
    n = len(body := rows[1:])
    if n > 1 and all(len(row.cells) in (n, n + 1) for row in body):
        for row in body:
            for cell in row.cells[-n:]:
                if cell in MISSING or parse_number(cell, mark) is None:
                    found = repr(cell) if cell else "an empty cell"
                    return f"line {row.start + 1} of the matrix has {found} in place of a number"
    return ""


def _matrix(rows: list[Row], mark: str) -> tuple[pd.DataFrame, str] | None:
    parsed = [
        [parse_number(cell, mark) for cell in row.cells if cell not in MISSING] for row in rows
    ]
    # A row of the matrix is numbers, perhaps after its name.
    is_body = [bool(x) and x[-1] is not None and None not in x[1:] for x in parsed]
    if not any(is_body):
        return None
    end = len(rows) - is_body[::-1].index(True)
    start = next((i + 1 for i in range(end - 1, -1, -1) if not is_body[i]), 0)
    for first in range(start, min(start + 3, end)):  # numbers may be the sample size or names too
        n, body = end - first, parsed[first:end]
        is_labelled = body[-1][0] is None or max(map(len, body)) == n + 1
        numbers = [own[is_labelled:] for own in body]
        counts, steps = [*map(len, numbers)], list(range(1, n + 1))
        if n > 1 and counts in (steps, steps[::-1], [n] * n):
            break
    else:
        return None
    values = np.full((n, n), np.nan)
    for i, own in enumerate(numbers):
        values[i, slice(i, n) if counts[-1] == 1 else slice(len(own))] = own
    labels = [unprotect(tidy_name(row.cells[0])) for row in rows[first:end]] if is_labelled else []
    headers = [row for row in rows[:first] if sum(map(bool, row.cells)) in (n, n + 1)]
    if not (headers or labels) and any(sum(map(bool, row.cells)) > 1 for row in rows[:first]):
        return None
    if any(len(parsed[i]) > 1 and rows[i] not in headers[:1] for i in range(start, first)):
        return None  # a row of numbers would be skipped
    names = labels or default_names(n)
    if headers:
        names = [unprotect(tidy_name(cell)) for cell in headers[0].cells if cell][-n:]
        names[0] = names[0].removeprefix("# ")
    if labels and labels != names and not all(map(str.isdecimal, labels)):
        if sorted(labels) != sorted(names) or counts[0] != counts[-1]:
            label, name = next(x for x in zip(labels, names, strict=True) if x[0] != x[1])
            raise InputError(f"the matrix has a row {label!r} where its header has {name!r}")
        values = values[[labels.index(name) for name in names]]
    table = pd.DataFrame(values, columns=names)
    if size := _sample_size(rows[:first]):
        table.attrs["sample_size"] = size
    others = [
        r
        for r in rows[:first] + rows[end:]
        if r not in headers[:1] and not _sample_size([r]) and r.cells[0] != "/covariance"
    ]
    return (
        table,
        f"skipped {len(others)} line(s) of text, from line {others[0].start + 1}" if others else "",
    )
