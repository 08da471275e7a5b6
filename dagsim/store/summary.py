"""summary.csv, tallied row by row in constant memory and in any order."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import inf, sqrt
from typing import Any

from dagsim.store.rows import (
    LEARNER,
    MEASURED,
    MEASURES,
    NOTE,
    RETRIED,
    SECONDS,
    STATUS,
    TRIAL,
    setting_cells,
)
from dagsim.sweep.grid import MODEL_KEYS, Setting
from dagsim.sweep.trial import Unit
from dagsim.text.cells import csv_text, protect, unprotect

COLUMNS = (
    *MODEL_KEYS,
    *("learner", "trials", "failed", "exact", "exact_low", "exact_high"),
    *MEASURES[1:],
    *(f"{name}_se" for name in MEASURES),
    "planned",
)
_Z = 1.959963984540054
_MOST_NOTES = 50
# Sums are kept as integers in units of 2^-_BITS: floats would depend on the rows' order.
_BITS = 1074


def wilson(share: Any, trials: Any) -> tuple[Any, Any]:
    """The 95% Wilson interval, of numbers or of arrays."""
    pull = _Z * _Z / trials
    radius = (pull * share * (1 - share) + pull * pull / 4) ** 0.5
    return (share + pull / 2 - radius) / (1 + pull), (share + pull / 2 + radius) / (1 + pull)


class _Mean:
    __slots__ = ("count", "infinite", "squares", "total")

    def __init__(self) -> None:
        self.count = self.total = self.squares = 0
        self.infinite = False

    def add(self, text: str) -> None:
        self.count += 1
        if value := float(text):
            if not value < inf:
                self.infinite = True
                return
            numerator, denominator = value.as_integer_ratio()
            shift = _BITS + 1 - denominator.bit_length()
            self.total += numerator << shift
            self.squares += numerator * numerator << 2 * shift

    def mean(self) -> float | None:
        if not self.count:
            return None
        return inf if self.infinite else self.total / (self.count << _BITS)

    def standard_error(self) -> float | None:
        if self.count < 2 or self.infinite:
            return None
        spread = self.count * self.squares - self.total**2
        try:
            return sqrt(spread / (self.count**2 * (self.count - 1) << 2 * _BITS))
        except OverflowError:
            return inf


class Cell:
    """One setting and learner."""

    def __init__(self, trials: int) -> None:
        self.done = bytearray(trials)
        self.count = self.failed = 0
        self.is_class = False
        self.means: dict[str, _Mean] = {}
        self.seconds = _Mean()

    def mean(self, name: str) -> float | None:
        if name not in self.means or (self.is_class and name in ("exact", "order_valid")):
            return None
        return self.means[name].mean()


class Summary:
    """Rows outside the given grid are passed over."""

    def __init__(self, settings: Sequence[Setting], labels: Sequence[str], trials: int) -> None:
        self.settings, self.labels, self.trials = settings, labels, trials
        self._cells = {
            (*setting_cells(setting), protect(label)): Cell(trials)
            for setting in settings
            for label in sorted(labels)
        }
        self.planned, self.count, self.faults = len(self._cells) * trials, 0, 0
        self.notes: Counter[tuple[str, str, str]] = Counter()

    def cell(self, setting: Setting, label: str) -> Cell:
        return self._cells[*setting_cells(setting), protect(label)]

    def covers(self, cells: list[str]) -> bool:
        return (*cells[:TRIAL], cells[LEARNER]) in self._cells and int(cells[TRIAL]) < self.trials

    def add(self, cells: list[str]) -> None:
        cell, trial = self._cells.get((*cells[:TRIAL], cells[LEARNER])), int(cells[TRIAL])
        if cell is None or trial >= self.trials or cell.done[trial]:
            return
        cell.done[trial] = True
        cell.count += 1
        self.count += 1
        measured, status = cells[MEASURED], cells[STATUS]
        for name, text in zip(MEASURES, measured, strict=True):
            if text:
                (cell.means.get(name) or cell.means.setdefault(name, _Mean())).add(text)
        if status == "ok":
            cell.is_class |= not measured[0]
            cell.seconds.add(cells[SECONDS] or "0")
            return
        cell.failed += 1
        self.faults += status in RETRIED
        if status in RETRIED:
            note = (unprotect(cells[LEARNER]), status, unprotect(cells[NOTE]))
            if note in self.notes or len(self.notes) < _MOST_NOTES:
                self.notes[note] += 1

    def missing(self) -> Iterator[list[Unit]]:
        """The units left to do, in lists that share a model.

        Trial by trial, so that an unfinished sweep has something for every setting.
        """
        models = [
            [(s, label, self.cell(s, label).done) for s in settings for label in self.labels]
            for settings in (list(group) for _, group in groupby(self.settings, lambda s: s[:-1]))
        ]
        for trial in range(self.trials if self.count < self.planned else 0):
            for model in models:
                if units := [Unit(s, trial, label) for s, label, done in model if not done[trial]]:
                    yield units

    def text(self) -> str:
        return csv_text([COLUMNS, *(self._row(*item) for item in self._cells.items())])

    def timings_text(self) -> str:
        rows = [(*key, _number(cell.seconds.mean(), 4)) for key, cell in self._cells.items()]
        return csv_text([(*MODEL_KEYS, "learner", "seconds"), *rows])

    def _row(self, key: tuple[str, ...], cell: Cell) -> list[object]:
        means = [cell.mean(name) for name in MEASURES]
        errors = [
            None if mean is None else cell.means[name].standard_error()
            for name, mean in zip(MEASURES, means, strict=True)
        ]
        interval: Sequence[float | None] = (None, None)
        if means[0] is not None:
            interval = [round(end, 12) + 0.0 for end in wilson(means[0], cell.count)]
        numbers = map(_number, (means[0], *interval, *means[1:], *errors))
        return [*key, cell.count, cell.failed, *numbers, self.trials]


def _number(value: float | None, digits: int = 10) -> str:
    return "" if value is None else f"{value:.{digits}g}"
