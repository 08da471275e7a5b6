"""Text tables of another shape than a row for each sample."""

from collections import Counter

from dagsim.core.errors import InputError
from dagsim.core.text.cells import csv_text
from dagsim.files.layout import declared_separator, find_separator, split_rows
from dagsim.files.numbers import is_number


def transposed(raw: bytes) -> bytes:
    """The table with its columns as rows, less any titles and the samples' names."""
    lines = [f"{line}\n" for line in raw.decode().split("\n")]
    separator = find_separator([line[:10_000] for line in lines[:100]])
    rows = [
        row for row in split_rows(lines, separator) if row.start or not declared_separator(lines)
    ]
    body = [row for row in rows if any(map(is_number, row.cells[1:50]))]
    if not body:
        raise InputError("holds no rows of numbers")
    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    first = body[0].cells
    is_counting = first[-3:] in ([str(len(first) - i - k) for i in (2, 1, 0)] for k in (0, 1, 2))
    if not first[0] or len(first) == width - 1 or is_counting:  # samples that are numbered
        body = body[1:]
    body = [row for row in rows if body and body[0].start <= row.start <= body[-1].start]
    for row in body:
        if len(row.cells) != width:
            raise InputError(
                f"line {row.start + 1} has {len(row.cells)} cells, and the others {width}"
            )
    mark = ";" if separator == ";" else "\t"  # a semicolon tells which the decimal mark is
    columns = zip(*(row.cells for row in body), strict=True)
    return (f"sep={mark}\n" + csv_text(columns, mark)).encode()
