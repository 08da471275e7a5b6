"""Reading trials.csv, as dagsim wrote it or as a spreadsheet saved it again."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from dagsim.core.errors import InputError, flag
from dagsim.core.text.cells import csv_text
from dagsim.core.text.decoding import read_text
from dagsim.experiments.store.columns import TRIAL_COLUMNS, TRIAL_COLUMNS_BY_FORMAT
from dagsim.experiments.store.migrations import migrated_row
from dagsim.experiments.store.record import Record
from dagsim.experiments.store.rows import Key, Row, parse_row, setting_cells, with_range
from dagsim.experiments.store.setting import Setting
from dagsim.experiments.store.summary import Summary

HEADER = csv_text([TRIAL_COLUMNS]).encode()
_HEADERS = {csv_text([columns]).encode(): list(columns) for columns in TRIAL_COLUMNS_BY_FORMAT}
_RESAVED_BYTES = 10**9
_KEPT_DIGITS = 7  # spreadsheets save a number as they show it


class Line(NamedTuple):
    row: Row
    text: bytes | None  # None unless it can stay in the file as it is
    end: int  # where that text ends in the file


def read_rows(path: Path, grid: Summary, record: Record | None) -> Iterator[Line]:
    """The whole rows, with their keys spelled as in `grid`. Only the last line may be torn."""
    for line in _read_rows(path, grid):
        yield line if line.text else line._replace(row=migrated_row(line.row, record))


def _read_rows(path: Path, grid: Summary) -> Iterator[Line]:
    with path.open("rb") as file:
        head = file.readline(10 * len(HEADER))
        if head in _HEADERS:
            rows = _parse(path, file, _HEADERS[head], ",", grid, is_ours=True)
            yield from rows if head == HEADER else (line._replace(text=None) for line in rows)
            return
    if HEADER.startswith(head):
        return
    header, *lines = read_text(path, _RESAVED_BYTES).lstrip("\n").split("\n")
    if header.lower().startswith("sep=") and lines:
        header, *lines = lines
    separator = max(",;\t", key=header.count)
    columns = _split(header, separator)
    if sorted(filter(None, columns)) not in map(sorted, TRIAL_COLUMNS_BY_FORMAT):
        raise InputError(
            f"{path}: does not have dagsim's columns; move it, or use {flag('--fresh')}"
        )
    ended = (f"{line}\n".encode() for line in lines)
    yield from _parse(path, ended, columns, separator, grid, is_ours=False)


def _split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator), [])
    except csv.Error:
        return []


def _parse(
    path: Path,
    lines: Iterable[bytes],
    columns: list[str],
    separator: str,
    grid: Summary,
    is_ours: bool,
) -> Iterator[Line]:
    respelled, torn, end = _Respelling(grid), None, len(HEADER)
    for number, line in enumerate(lines, start=2):
        end += len(line)
        if not line.strip(b" \t\r\n,;"):
            continue
        if torn:
            raise InputError(
                f"{path}: line {torn} is damaged; delete that line, or use {flag('--fresh')}"
            )
        try:
            texts = _split(line.decode(), separator)
            if not is_ours:  # some programs leave out the empty cells at a line's end
                texts += [""] * (len(columns) - len(texts))
            cells = with_range(dict(zip(columns, texts, strict=True)))
            row = parse_row(cells)
        except ValueError:
            torn = number
            continue
        if not line.endswith(b"\n"):
            return
        if setting_cells(row.key.setting).items() <= cells.items():
            yield Line(row, line if is_ours else None, end)
        else:
            yield Line(row._replace(key=respelled.key(row.key)), None, end)


class _Respelling:
    """Finds the key that a spreadsheet has rounded, or whose label it took for a number."""

    def __init__(self, grid: Summary) -> None:
        self._grid = grid
        self._settings: dict[object, list[Setting]] = {}
        self._labels: dict[object, list[str]] = {}

    def key(self, key: Key) -> Key:
        if not self._settings:
            for setting in {setting._replace(m=None) for setting in self._grid.settings}:
                self._settings.setdefault(_rough_model(setting), []).append(setting)
            for label in self._grid.labels:
                self._labels.setdefault(_roughly(label), []).append(label)
        settings = self._settings.get(_rough_model(key.setting), [])
        labels = self._labels.get(_roughly(key.learner), [])
        return Key(
            settings[0]._replace(m=key.setting.m) if len(settings) == 1 else key.setting,
            key.trial,
            labels[0] if len(labels) == 1 else key.learner,
        )


def _rough_model(setting: Setting) -> tuple[object, ...]:
    """Without m, which a search's grid does not know."""
    return tuple(map(_roughly, setting._replace(m=None)))


def _roughly(value: object) -> object:
    if not isinstance(value, str | float):
        return value
    try:
        return f"{float(str(value).replace(',', '.')):.{_KEPT_DIGITS}g}"
    except ValueError:
        return word if (word := str(value).lower()) in ("true", "false") else value
