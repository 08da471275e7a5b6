"""The tables that a user asks of a sweep, as text."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import pandas as pd

from dagsim.core.text.cells import csv_text, protect
from dagsim.experiments.report.compare.caveats import (
    ceiling_remark,
    measure_remark,
    origin_remark,
    rivals_in,
    sample_remark,
    shows_ceilings,
    skipped_remark,
    told_of,
    told_remark,
    with_overlaps,
)
from dagsim.experiments.report.compare.tuning import grids_of
from dagsim.experiments.report.tables.cells import (
    Layout,
    Table,
    difference_table,
    mean_table,
    picks_table,
    tidy_table,
)
from dagsim.experiments.store.rows import is_point_of
from dagsim.experiments.sweep.stored import StoredSweep


class Tabulation(NamedTuple):
    """Some rows of a sweep, and what must be said under any table of them."""

    summary: pd.DataFrame
    trials: pd.DataFrame | None
    layout: Layout
    remark: str
    picks: Table | None = None
    caveats: Callable[[Sequence[str]], str] = lambda names: ""  # on these measures

    def all(self, names: Sequence[str], against: str | None, side_by_side: bool) -> list[Table]:
        tables = [self.means(*names)] if side_by_side else [self.means(name) for name in names]
        tables += [self.differences(name, against) for name in names] if against else []
        return tables + ([self.picks] if self.picks else [])

    def _for(self, *names: str) -> "Tabulation":
        return self if any(map(shows_ceilings, names)) else self.of_rivals()

    def of_rivals(self) -> "Tabulation":
        """Without the limit."""
        summary = rivals_in(self.summary, set(self.summary["learner"][self.summary["is_ceiling"]]))
        labels = [label for label in self.layout.labels if (summary["learner"] == label).any()]
        trials = None if self.trials is None else self.trials[self.trials["learner"].isin(labels)]
        return self._replace(
            summary=summary, trials=trials, layout=self.layout._replace(labels=labels)
        )

    def means(self, *names: str) -> Table:
        own = self._for(*names)
        return self.remarked(mean_table(own.summary, own.trials, names, own.layout), *names)

    def differences(self, name: str, against: str) -> Table:
        trials = self._for(name).trials
        assert trials is not None
        present = [x for x in self.layout.labels if (trials["learner"] == x).any()]
        layout = self.layout._replace(labels=present)
        return self.remarked(difference_table(trials, name, layout, against), name)

    def remarked(self, table: Table, *names: str) -> Table:
        parts = table.legend, self.caveats(names), self.remark
        return table._replace(legend=" ".join(filter(None, parts)))

    def tidy(self, name: str, against: str | None) -> pd.DataFrame:
        own = self._for(name)
        return tidy_table(own.summary, own.trials, name, against)


def general_remark(stored: StoredSweep, layout: Layout) -> str:
    """What holds of these rows, whatever the measure."""
    summary = stored.summary
    told = told_remark(stored, summary, layout.title)
    parts = [skipped_remark(stored, summary), sample_remark(stored, summary)]
    parts += [ceiling_remark(stored, layout.title), told, origin_remark(stored, layout.title)]
    return " ".join(filter(None, parts))


def csv_of(tables: Iterable[pd.DataFrame]) -> str:
    tidy = pd.concat(tables)
    rows = (
        ["" if pd.isna(v) else protect(v) if isinstance(v, str) else v for v in row]
        for row in tidy.itertuples(index=False)
    )
    return csv_text([list(tidy), *rows])


def tuned_layout(
    stored: StoredSweep, summary: pd.DataFrame, layout: Layout, how: str
) -> tuple[list[str], Table]:
    """The labels once each grid has one, and the table of the points picked."""
    grids = grids_of(stored)
    labels = [next((x for x in grids if is_point_of(label, x)), label) for label in layout.labels]
    picked = [x for x in grids if (summary["learner"] == x).any()]
    return labels, picks_table(summary, layout._replace(labels=picked), how)


def tabulation(stored: StoredSweep, trials: pd.DataFrame | None, layout: Layout) -> Tabulation:
    summary, picks, labels = stored.summary, None, layout.labels
    told, remarks = told_of(stored, summary), [stored.tuning, general_remark(stored, layout)]
    if stored.tuning:
        labels, picks = tuned_layout(stored, summary, layout, stored.tuning)
    own = summary.get("picked", summary["learner"])
    summary = summary.assign(told=[", ".join(told.get(label, ())) for label in own])
    summary["is_ceiling"] = summary["learner"].isin(stored.ceilings)
    present = [label for label in dict.fromkeys(labels) if (summary["learner"] == label).any()]
    return Tabulation(
        with_overlaps(summary, stored),
        None if trials is None else with_overlaps(trials, stored),
        layout._replace(labels=present),
        " ".join(filter(None, remarks)),
        picks,
        partial(measure_remark, stored, summary),
    )
