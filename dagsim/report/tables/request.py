"""The tables that a user asks of a sweep, as text."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import pandas as pd

from dagsim.report.compare.caveats import (
    measure_remark,
    sample_remark,
    skipped_remark,
    told_of,
    with_overlaps,
)
from dagsim.report.compare.tuning import tuned
from dagsim.report.tables.cells import (
    Layout,
    Table,
    difference_table,
    mean_table,
    picks_table,
    tidy_table,
)
from dagsim.store.rows import is_point_of
from dagsim.sweep.stored import StoredSweep
from dagsim.sweep.told import told_sentence
from dagsim.text.cells import csv_text, protect


class Tabulation(NamedTuple):
    """Some rows of a sweep, and what must be said under any table of them."""

    summary: pd.DataFrame
    trials: pd.DataFrame | None
    layout: Layout
    remark: str
    picks: Table | None = None
    caveats: Callable[[Sequence[str]], str] = lambda names: ""  # on these measures

    def means(self, *names: str) -> Table:
        return self.remarked(mean_table(self.summary, self.trials, names, self.layout), *names)

    def differences(self, name: str, against: str) -> Table:
        assert self.trials is not None
        present = [x for x in self.layout.labels if (self.trials["learner"] == x).any()]
        layout = self.layout._replace(labels=present)
        return self.remarked(difference_table(self.trials, name, layout, against), name)

    def remarked(self, table: Table, *names: str) -> Table:
        parts = table.legend, self.caveats(names), self.remark
        return table._replace(legend=" ".join(filter(None, parts)))

    def csv(self, names: Sequence[str], against: str | None) -> str:
        tidy = pd.concat(tidy_table(self.summary, self.trials, name, against) for name in names)
        rows = (
            ["" if pd.isna(v) else protect(v) if isinstance(v, str) else v for v in row]
            for row in tidy.itertuples(index=False)
        )
        return csv_text([list(tidy), *rows])


def tabulation(
    stored: StoredSweep,
    summary: pd.DataFrame,
    trials: pd.DataFrame | None,
    layout: Layout,
    tune_by: str | None = None,
) -> Tabulation:
    """With the measure `tune_by`, a grid stands for its best point."""
    told, picks, labels = told_of(stored, summary), None, layout.labels
    remarks = [skipped_remark(stored, summary), sample_remark(stored, summary)]
    remarks.append(told_sentence(told, layout.title))
    if tune_by and trials is not None:
        entries = stored.config.learners if stored.config else []
        grids = {x.label: [point.label for point in x.points()] for x in entries if x.grid}
        summary, trials, how = tuned(trials, grids, tune_by)
        labels = [next((x for x in grids if is_point_of(label, x)), label) for label in labels]
        picked = [x for x in grids if (summary["learner"] == x).any()]
        picks = picks_table(summary, layout._replace(labels=picked), how)
        remarks.insert(0, how)
    own = summary.get("picked", summary["learner"])
    summary = summary.assign(told=[", ".join(told.get(label, ())) for label in own])
    present = [label for label in dict.fromkeys(labels) if (summary["learner"] == label).any()]
    return Tabulation(
        with_overlaps(summary, stored),
        None if trials is None else with_overlaps(trials, stored),
        layout._replace(labels=present),
        " ".join(filter(None, remarks)),
        picks,
        partial(measure_remark, stored, summary),
    )
