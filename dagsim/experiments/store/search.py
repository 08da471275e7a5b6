"""The summary of a sweep with `m: search`, whose rows so far decide which come next."""

from collections import defaultdict
from typing import Any

from dagsim.experiments.store.columns import OUTCOMES
from dagsim.experiments.store.ladder import MOST_CALLS, Tally, ladder, next_round
from dagsim.experiments.store.rows import Key, Row
from dagsim.experiments.store.setting import Grid, Setting
from dagsim.experiments.store.shares import outcomes_text
from dagsim.experiments.store.summary import Cell, Summary


class SearchSummary(Summary):
    """It counts only the rows that the searches ask for, so other stored rows change nothing.

    The grid's settings have no m. Each learner has a search in each of them.
    """

    def __init__(self, grid: Grid, trials: int) -> None:
        super().__init__(grid, trials)
        self._rungs = {
            (setting, label): ladder(*grid.search_range(label, setting))
            for setting, label in self.cells
        }
        self._tried: dict[tuple[Setting, str], list[int]] = {search: [] for search in self.cells}
        self._open = list(self.cells)
        self._spare: dict[Key, Row] = {}  # stored rows that no search has asked for yet
        self._successes: defaultdict[Cell, bytearray] = defaultdict(lambda: bytearray(trials))
        self.cells, self.planned = {}, 0

    def covers(self, key: Key) -> bool:
        rungs = self._rungs.get((key.setting._replace(m=None), key.learner), ())
        return key.setting.m in rungs and key.trial < self.trials

    def holds(self, key: Key) -> bool:
        return key in self._spare or super().holds(key)

    def add(self, row: Row) -> None:
        assert self.search
        if self.holds(row.key):
            return
        if self.is_planned(row.key):
            super().add(row)
            successes = self._successes[self.cells[row.key.setting, row.key.learner]]
            successes[row.key.trial] = bool(row.measures.get(self.search.measure))
        elif self.covers(row.key):
            self._spare[row.key] = row

    def plan_round(self) -> bool:
        self._open = [search for search in self._open if self._go_on(*search)]
        self.cells = dict(sorted(self.cells.items(), key=lambda item: item[0]))
        return super().plan_round()

    def _go_on(self, setting: Setting, label: str) -> bool:
        """Take one search as far as the rows at hand allow. False if that is to its end."""
        assert self.search
        tried, measure = self._tried[setting, label], self.search.measure
        while True:
            cells = {m: self.cells[setting._replace(m=m), label] for m in tried}
            if any(cell.count < cell.planned for cell in cells.values()):
                return True
            if any(cell.mean(measure) is None for cell in cells.values()):
                return False  # as when a plug-in turns out to return a class
            tallies = {m: Tally(sum(self._successes[x]), x.count) for m, x in cells.items()}
            rungs = self._rungs[setting, label]
            wanted = next_round(rungs, tallies, self.trials, self.search.target)
            if not wanted:
                return False
            for m, trials in wanted.items():
                self._plan_rung(setting._replace(m=m), label, trials)
            tried += [m for m in wanted if m not in cells]

    def _plan_rung(self, setting: Setting, label: str, trials: int) -> None:
        self.plan(setting, label, trials)
        for trial in range(trials):
            if row := self._spare.pop(Key(setting, trial, label), None):
                self.add(row)

    def _statistics(self, cell: Cell) -> dict[str, Any]:
        found = super()._statistics(cell)
        if cell.count == cell.planned:
            found[OUTCOMES] = outcomes_text(bytes(self._successes[cell][: cell.count]))
        return found

    def rows_left(self) -> dict[tuple[Setting, str], int]:
        """At most; and as if they were all at the rung that each search has reached."""
        left = {}
        for setting, label in self._open:
            rungs = [setting._replace(m=m) for m in self._tried[setting, label]]
            done = sum(self.cells[rung, label].count for rung in rungs)
            left[rungs[-1], label] = MOST_CALLS * self.trials - done
        return left


def new_summary(grid: Grid, trials: int) -> Summary:
    return SearchSummary(grid, trials) if grid.search else Summary(grid, trials)
