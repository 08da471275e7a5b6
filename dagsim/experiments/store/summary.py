"""summary.csv, tallied row by row and in any order. Only the models' values are kept."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from math import inf, sqrt
from statistics import median
from typing import Any

from dagsim.core.graphs.adjustment import DISTANCES
from dagsim.core.text.cells import csv_text, protect
from dagsim.experiments.store.columns import MEDIANS, SUMMARY_COLUMNS, TIMING_COLUMNS
from dagsim.experiments.store.measures import MEASURES, MEASURES_BY_FORMAT, RECOVERIES
from dagsim.experiments.store.rows import Key, Row, one_line, reported_cells
from dagsim.experiments.store.setting import Grid, Setting
from dagsim.experiments.store.shares import wilson

_MOST_NOTES = 50
# Sums are kept as integers in units of 2^-_BITS: floats would depend on the rows' order.
_BITS = 1074


class _Mean:
    __slots__ = ("count", "infinite", "squares", "total")

    def __init__(self) -> None:
        self.count = self.total = self.squares = 0
        self.infinite = False

    def add(self, value: float) -> None:
        self.count += 1
        if value:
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

    def __init__(self) -> None:
        self.done = bytearray()  # an entry for each planned trial
        self.count = self.failed = 0
        self.lacking: set[str] = set()  # the measures whose mean would be of some rows only
        self.format_version = len(MEASURES_BY_FORMAT)  # of its oldest row
        self.means: dict[str, _Mean] = {}
        self.seconds = _Mean()

    @property
    def planned(self) -> int:
        return len(self.done)

    @property
    def is_class(self) -> bool:
        return "exact" in self.lacking

    def mean(self, name: str) -> float | None:
        if name not in self.means or name in self.lacking:
            return None
        if any(name in added for added in MEASURES_BY_FORMAT[self.format_version :]):
            return None  # a mean of the newer rows alone would pass for one of all
        return self.means[name].mean()


class Summary:
    """Rows outside the given grid are passed over."""

    def __init__(self, grid: Grid, trials: int) -> None:
        self.settings, self.labels, self.trials = grid.settings, grid.labels, trials
        self.search = grid.search
        self.cells: dict[tuple[Setting, str], Cell] = {}
        self.planned = self.count = self.faults = 0
        for setting, label in product(grid.settings, sorted(grid.labels)):
            if grid.runs(label, setting):
                self.plan(setting, label, trials)
        self._has_new_rows = False
        self._unused: dict[str, list[str]] = {}
        # For a setting at any m, and each trial: the values that `MEDIANS` are taken of.
        self._quantities: defaultdict[Setting, dict[int, tuple]] = defaultdict(dict)
        self.notes: Counter[tuple[str, str, str]] = Counter()

    def plan(self, setting: Setting, label: str, trials: int) -> None:
        """Give a cell so many trials in all."""
        cell = self.cells.setdefault((setting, label), Cell())
        self.planned += trials - cell.planned
        cell.done += bytes(trials - cell.planned)

    def plan_round(self) -> bool:
        """Plan all that the rows so far allow, and say whether any planned row is missing."""
        return self.count < self.planned

    def rows_left(self) -> dict[tuple[Setting, str], int]:
        return {place: cell.planned - cell.count for place, cell in self.cells.items()}

    def most_rows(self) -> int:
        return self.count + sum(self.rows_left().values())

    def cell(self, setting: Setting, label: str) -> Cell | None:
        """None where the config keeps this learner from this setting."""
        return self.cells.get((setting, label))

    def note_unused(self, by_family: Mapping[str, Sequence[str]]) -> None:
        """Those ends of the weights' range are left empty, unless they tell settings apart."""
        unused = {}
        for family, keys in by_family.items():
            own = [setting for setting in self.settings if setting.family == family]
            unused[family] = [key for key in keys if len({getattr(x, key) for x in own}) == 1]
        self._unused = unused

    def cells_of(self, setting: Setting) -> dict[str, str]:
        return reported_cells(setting, self._unused.get(setting.family, ()))

    def is_planned(self, key: Key) -> bool:
        cell = self.cells.get((key.setting, key.learner))
        return cell is not None and key.trial < cell.planned

    def covers(self, key: Key) -> bool:
        """Whether it is planned, or may yet be."""
        return self.is_planned(key)

    def holds(self, key: Key) -> bool:
        return self.is_planned(key) and bool(self.cells[key.setting, key.learner].done[key.trial])

    def add(self, row: Row) -> None:
        setting, trial, label = row.key
        cell = self.cells.get((setting, label))
        if cell is None or trial >= cell.planned or cell.done[trial]:
            return
        cell.done[trial] = True
        cell.count += 1
        self.count += 1
        if not row.is_fault and "true_edges" not in row.measures:
            cell.format_version = 1
        elif label and row.status == "ok":
            cell.format_version = min(cell.format_version, row.format_version)
        self._has_new_rows |= row.format_version >= 3
        for name, value in row.measures.items():
            (cell.means.get(name) or cell.means.setdefault(name, _Mean())).add(value)
        if "tau" in row.measures:
            self._quantities[setting._replace(m=None)][trial] = (*map(row.measures.get, MEDIANS),)
        if row.status == "ok":
            cell.lacking.update(RECOVERIES - row.measures.keys())
            if "parent_aid" in row.measures and "oset_aid" not in row.measures:
                cell.lacking.add("oset_aid")
            cell.seconds.add(float(f"{row.seconds or 0:.6g}"))  # as it reads back
            return
        cell.failed += 1
        if row.is_fault:
            self.faults += 1
            note = (label, row.status, one_line(row.note))
            if note in self.notes or len(self.notes) < _MOST_NOTES:
                self.notes[note] += 1

    def text(self) -> str:
        medians = {setting: _medians(own.values()) for setting, own in self._quantities.items()}

        def describe(setting: Setting, cell: Cell) -> dict[str, Any]:
            return self._statistics(cell) | medians.get(setting._replace(m=None), {})

        return self._text(SUMMARY_COLUMNS, describe)

    def timings_text(self) -> str:
        return self._text(
            TIMING_COLUMNS, lambda _, cell: {"seconds": _number(cell.seconds.mean(), 4)}
        )

    def _text(
        self, columns: Sequence[str], describe: Callable[[Setting, Cell], dict[str, Any]]
    ) -> str:
        rows = (
            {**self.cells_of(setting), "learner": protect(label), **describe(setting, cell)}
            for (setting, label), cell in self.cells.items()
        )
        return csv_text([columns, *([row.get(name) for name in columns] for row in rows)])

    def _statistics(self, cell: Cell) -> dict[str, Any]:
        found: dict[str, float | None] = {}
        would_mix_scales = self._has_new_rows and cell.is_class and cell.format_version < 3
        for name in MEASURES:
            if (mean := cell.mean(name)) is not None and not (
                would_mix_scales and name in DISTANCES
            ):
                found |= {name: mean, f"{name}_se": cell.means[name].standard_error()}
        if "exact" in found:
            low, high = (round(end, 12) + 0.0 for end in wilson(found["exact"], cell.count))
            found |= {"exact_low": low, "exact_high": high}
        counts = {"trials": cell.count, "failed": cell.failed, "planned": cell.planned}
        return counts | {name: _number(value) for name, value in found.items()}


def _medians(trials: Iterable[tuple]) -> dict[str, str]:
    columns = zip(MEDIANS.values(), zip(*trials, strict=True), strict=True)
    return {name: _number(median(values)) for name, values in columns if None not in values}


def _number(value: float | None, digits: int = 10) -> str:
    return "" if value is None else f"{value:.{digits}g}"
