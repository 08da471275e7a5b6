"""A table for a paper: booktabs rules, footnotes, and no wider than a page."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import ceil, floor, inf, isnan, log10
from string import ascii_lowercase
from textwrap import wrap
from typing import NamedTuple

from dagsim.core.text.latex import escaped, width_of
from dagsim.experiments.report.tables.cells import Cell, Table

# In points at a font of 10: the narrowest line of the class article, which it has at 11 pt.
_PAGE_WIDTH = 328.0
_MARK_WIDTH = 5.0
_MOST_PLACES = 4
_HEAD_LETTERS, _CELL_LETTERS = 14, 24  # to a line, where text has to be wrapped


class _Size(NamedTuple):
    command: str
    scale: float
    gap: float  # on each side of a column


_SIZES = _Size("", 1, 6), _Size(r"\small", 0.93, 4), _Size(r"\footnotesize", 0.87, 3)


class _Text(NamedTuple):
    code: str
    width: float


class _Column(NamedTuple):
    group: str
    head: _Text
    cells: list[_Text]
    side: str  # "l" or "r"

    @property
    def width(self) -> float:
        return max(text.width for text in (self.head, *self.cells))


def as_latex(table: Table) -> str:
    """Its caption is a comment. If even small type is too wide, it is set in several blocks."""
    notes = dict.fromkeys(cell.footnote for row in table.rows for cell in row if cell.footnote)
    marks = {note: _mark(k) for k, note in enumerate(notes)}
    columns = list(_columns(table, marks, wraps=False))
    size = next((size for size in _SIZES if _fits(columns, size)), None)
    blocks = [columns]
    if not size:
        size = _SIZES[-1]
        blocks = _blocks(list(_columns(table, marks, wraps=True)), table.key_count, size)
    body = "\n\\par\\medskip\n".join(_tabular(block, size) for block in blocks)
    if size.command:
        body = f"{{{size.command}\\setlength{{\\tabcolsep}}{{{size.gap:g}pt}}%\n{body}\\par}}"
    caption = escaped(f"{table.title}. {table.legend_with('Bold')}")
    lines = [f"% {caption}", r"% Needs \usepackage{booktabs}", body]
    if marks:
        said = (f"\\textsuperscript{{{mark}}}{escaped(note)}" for note, mark in marks.items())
        lines += [r"\par\smallskip\noindent{\footnotesize\raggedright", *said, r"\par}"]
    return "\n".join([*lines, ""])


def _mark(number: int) -> str:
    turn, letter = divmod(number, len(ascii_lowercase))
    return ascii_lowercase[letter] + (str(turn + 1) if turn else "")


def _places(table: Table) -> dict[str, int]:
    """For each measure, the decimals that show the first digit of its smallest error."""
    scales: dict[str, list[float]] = {}
    for shown in (cell.numbers for row in table.rows for cell in row if cell.numbers):
        scale = min(abs(shown.values[0]), 0.01) if isnan(shown.error) else shown.error
        scales.setdefault(shown.measure, []).extend([scale] if 0 < scale < inf else [])
    return {
        name: min(max(-floor(log10(min(own, default=0.01))), 1), _MOST_PLACES)
        for name, own in scales.items()
    }


def _columns(table: Table, marks: dict[str, str], wraps: bool) -> Iterator[_Column]:
    places = _places(table)
    for j, head in enumerate(table.header):
        cells = [row[j] for row in table.rows]
        side = "r" if any(cell.value is not None for cell in cells) else "l"
        texts = [_cell(cell, places, marks, _CELL_LETTERS if wraps else None) for cell in cells]
        group = table.groups[j] if table.groups else ""
        yield _Column(group, _words(head, side, _HEAD_LETTERS if wraps else None), texts, side)


def _cell(cell: Cell, places: dict[str, int], marks: dict[str, str], letters: int | None) -> _Text:
    if cell.value is None:
        return _words(cell.text, "l", letters)
    text = "–" if cell.footnote else cell.text
    if cell.numbers:
        text = cell.numbers.text(places[cell.numbers.measure])
    code, width = escaped(text, is_number=True), width_of(text, cell.is_bold)
    if cell.is_bold:
        code = f"\\textbf{{{code}}}"
    if cell.footnote:  # it takes no room, so that the digits stay in line
        code += f"\\rlap{{\\textsuperscript{{{marks[cell.footnote]}}}}}"
    return _Text(code, width)


def _words(text: str, side: str, letters: int | None) -> _Text:
    lines = (wrap(text, letters, break_on_hyphens=False) if letters else None) or [text]
    code = r"\\".join(map(escaped, lines))
    if len(lines) > 1:
        code = f"\\shortstack[{side}]{{{code}}}"
    return _Text(code, max(map(width_of, lines)))


def _spans(columns: Sequence[_Column]) -> list[list[_Column]]:
    return [list(own) for _, own in groupby(columns, lambda column: column.group)]


def _room(span: Sequence[_Column], size: _Size) -> float:
    return sum(column.width for column in span) + 2 * size.gap * (len(span) - 1) / size.scale


def _group_head(span: Sequence[_Column], size: _Size) -> _Text:
    whole = _words(span[0].group, "c", None)
    if whole.width <= _room(span, size):
        return whole
    return _words(span[0].group, "c", _HEAD_LETTERS * len(span))


def _fits(columns: Sequence[_Column], size: _Size) -> bool:
    spans = _spans(columns)
    widths = (max(_room(span, size), _group_head(span, size).width) for span in spans)
    return size.scale * sum(widths) + 2 * size.gap * (len(spans) - 1) + _MARK_WIDTH <= _PAGE_WIDTH


def _blocks(columns: list[_Column], key_count: int, size: _Size) -> list[list[_Column]]:
    """As few as fit, of about one length. Each repeats the columns that say what a row is."""
    keys, rest = columns[:key_count], columns[key_count:]
    whole_groups = _spans(rest)
    if not all(_fits(keys + group, size) for group in whole_groups):
        whole_groups = [[column] for column in rest]
    blocks = [columns]
    for count in range(1, len(whole_groups) + 1):
        step = ceil(len(whole_groups) / count)
        parts = (whole_groups[start : start + step] for start in range(0, len(whole_groups), step))
        blocks = [keys + [column for group in part for column in group] for part in parts]
        if all(_fits(block, size) for block in blocks):
            break
    return blocks


def _tabular(columns: Sequence[_Column], size: _Size) -> str:
    sides = "".join(column.side for column in columns)
    lines = [f"\\noindent\\begin{{tabular}}{{@{{}}{sides}@{{}}}}", r"\toprule"]
    if any(column.group for column in columns):
        heads, rules, start = [], "", 1
        for span in _spans(columns):
            heads.append(f"\\multicolumn{{{len(span)}}}{{c}}{{{_group_head(span, size).code}}}")
            if span[0].group:
                rules += f"\\cmidrule(lr){{{start}-{start + len(span) - 1}}}"
            start += len(span)
        lines += [_line(heads), rules]
    lines += [_line([column.head.code for column in columns]), r"\midrule"]
    rows = zip(*(column.cells for column in columns), strict=True)
    lines += [_line([text.code for text in row]) for row in rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _line(codes: Sequence[str]) -> str:
    return " & ".join(codes) + r" \\"
