"""Finding the table in a text file: its separator, its header and its first row."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dagsim.core.errors import InputError
from dagsim.files.numbers import MISSING, TRUTHS, is_number

SEPARATORS = ("\t", ";", ",", "|", " ")  # a space stands for any run of blanks
_EVEN_SHARE = 0.7  # of the rows of a table of words have one width; prose has fewer


class Row(NamedTuple):
    start: int  # the number of lines before it
    cells: list[str]


def default_names(count: int) -> list[str]:
    return [f"x{i}" for i in range(count)]


def split_rows(lines: Sequence[str], separator: str) -> Iterator[Row]:
    """The rows that hold anything. Each line keeps its line end."""
    if separator == " ":
        lines = [line.replace("\t", " ").strip() + "\n" for line in lines]
    reader, start = csv.reader(lines, delimiter=separator, skipinitialspace=True), 0
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield Row(start, [cell.strip() for cell in cells])
            start = reader.line_num
    except csv.Error:
        return


def declared_separator(lines: Sequence[str]) -> str | None:
    """From Excel's `sep=;` line."""
    match = re.fullmatch(r'"?sep=(.)"?', lines[0].rstrip("\r\n"), re.IGNORECASE) if lines else None
    return match[1] if match else None


def find_separator(lines: Sequence[str]) -> str:
    """The one under which most of the text reads as numbers.

    A line such as 1,5;2,5 settles it: split at commas, "5;2" is no number.
    """

    def merit(separator: str) -> tuple[float, bool]:
        rows = [row.cells for row in split_rows(lines, separator)][-20:]
        cells = [
            cell
            for row in rows
            for cell in row[:200]
            if cell not in MISSING and cell.lower() not in TRUTHS
        ]
        numbers = sum(len(cell) for cell in cells if is_number(cell))
        # 1,5 is one number or two: only a split that gives columns is of any use.
        splits = 2 * sum(len(row) > 1 for row in rows) > len(rows)
        return (round(numbers / max(1, sum(map(len, cells))), 2) if splits else -1.0), splits

    candidates = [x for x in SEPARATORS if x != " " or not _are_blanks_text(lines)]
    best = max(candidates, key=merit)
    return declared_separator(lines) or (best if merit(best)[1] else ";")


def _are_blanks_text(lines: Sequence[str]) -> bool:
    """Whether another mark parts the cells, so that a blank, as in "work day", is a part of one."""
    blank_widths = Counter(len(row.cells) for row in split_rows(lines, " "))

    def is_several_numbers(cell: str) -> bool:
        return " " in cell and not is_number(cell) and all(map(is_number, cell.split()))

    def parts_cells(separator: str) -> bool:
        rows = [row.cells for row in split_rows(lines, separator)]
        widths = Counter(map(len, rows))
        if not rows or not blank_widths or widths.most_common(1)[0][0] == 1:
            return False
        if any(is_several_numbers(cell) for cells in rows[-20:] for cell in cells[:200]):
            return False
        return max(widths.values()) >= max(blank_widths.values())

    return any(map(parts_cells, SEPARATORS[:-1]))


class Layout(NamedTuple):
    header: Row | None
    first: int  # the index of the first row of data
    width: int  # the usual number of cells in a row of data


def find_layout(rows: Sequence[Row], header: bool | None, separator: str) -> Layout:
    """`header` says whether there is one, where the user has said so."""
    body = [row.cells for row in rows if any(map(is_number, row.cells[:50]))]
    if 2 * len(body) < len(rows) and (layout := _layout_of_words(rows, header)):
        return layout
    if not body:
        raise InputError(
            "holds no rows of numbers or levels; expected a table with a row for each sample and "
            "a column for each variable"
        )
    widths = Counter(map(len, body))
    width = max(widths, key=lambda size: (widths[size], size))
    body = [cells for cells in body if len(cells) == width][-20:]
    numeric = [i for i in range(width) if any(is_number(cells[i]) for cells in body)]

    def is_data(row: Row) -> bool:
        cells = [row.cells[i] for i in numeric if i < len(row.cells)]
        numbers = sum(map(is_number, cells))
        text = sum(cell not in MISSING for cell in cells) - numbers
        # A title such as "Survey, 2024" has a number too, but is short or half text.
        return numbers > text and 2 * len(cells) > len(numeric) and not _is_comment(row)

    first = next((i for i, row in enumerate(rows) if is_data(row)), len(rows) - 1)

    def is_without_numbers(cells: list[str]) -> bool:
        return len(numeric) < width and all(cells[i] in MISSING for i in numeric)

    def is_flawed_data(index: int) -> bool:
        """Missing marks alone; or below a row of names, some number or words and empty cells."""
        cells = rows[index].cells
        return all(cell in MISSING for cell in cells) or (
            len(cells) >= width
            and (any(map(is_number, cells)) or is_without_numbers(cells))
            and any(
                _likeness_to_names(row) >= (True, len(numeric))
                and not any(map(is_number, row.cells))
                for row in rows[:index]
            )
        )

    while first and is_flawed_data(first - 1):
        first -= 1
    if header is False:
        return Layout(None, first, width)
    above = [row for row in rows[:first] if sum(map(bool, row.cells)) >= min(2, len(numeric))]
    fitting = [row for row in above if abs(len(row.cells) - width) <= 1]
    if fitting:
        # Of two full rows the second holds units, unless blanks can have split a title.
        fitting = fitting[::-1] if separator == " " else fitting
        return Layout(max(fitting, key=_likeness_to_names), first, width)
    if header or _names_by_number(rows[first], rows[first + 1 :], numeric):
        return Layout(rows[first], first + 1, width)
    if above and not _is_comment(above[-1]):
        raise InputError(
            f"line {above[-1].start + 1} has {len(above[-1].cells)} names, but the rows have "
            f"{width} cells. Quote names that hold the separator, or give --no-header"
        )
    return Layout(None, first, width)


def _layout_of_words(rows: Sequence[Row], header: bool | None) -> Layout | None:
    """None unless the rows have one width, and repeat their cells as levels do."""
    width, count = Counter(len(row.cells) for row in rows).most_common(1)[0]
    full = [row for row in rows if len(row.cells) == width and not _is_comment(row)]
    levels = [Counter(column) for column in zip(*(row.cells for row in full), strict=True)]
    if width < 2 or count < _EVEN_SHARE * len(rows) or all(2 * len(x) > count for x in levels):
        return None
    # A title that a spreadsheet has padded fills one cell.
    top = next((row for row in full if sum(map(bool, row.cells)) > 1), full[0])
    repeats = sum(own[cell] > 1 for own, cell in zip(levels, top.cells, strict=True))
    has_header = header or (header is None and (2 * repeats <= width or _is_repeated(top, full)))
    return Layout(top if has_header else None, rows.index(top) + has_header, width)


def _is_repeated(top: Row, rows: Sequence[Row]) -> bool:
    """Whether its cells occur only in copies of it, as those of a repeated header do."""
    others = [row.cells for row in rows if row.cells != top.cells]
    return not any(a == b for cells in others for a, b in zip(cells, top.cells, strict=True))


def _is_comment(row: Row) -> bool:
    return row.cells[0] == "#" or row.cells[0].startswith("# ")


def _likeness_to_names(row: Row) -> tuple[bool, int]:
    """A title fills fewer cells, and units come in brackets."""
    is_units = all(cell[0] in "([" for cell in row.cells if cell)
    return not is_units, sum(cell not in ("", "#", "-") for cell in row.cells)


def _names_by_number(row: Row, rest: Sequence[Row], numeric: Sequence[int]) -> bool:
    """Whether a row of numbers is a header, such as pandas' 0,1,2 or a row of years."""
    columns = [i for i in numeric if i < len(row.cells) and (i or row.cells[i].isdecimal())]
    names = [row.cells[i] for i in columns]
    if len(set(names)) < max(2, len(names)) or not all(name.isdecimal() for name in names):
        return False
    if len(names) > 3 and names in ([str(i + k) for i in range(len(names))] for k in (0, 1)):
        return True
    below = [r.cells[i] for r in rest[:20] for i in columns[1:] if i < len(r.cells)]
    return sum(cell.lstrip("-").isdecimal() for cell in below) < 0.2 * len(below)
