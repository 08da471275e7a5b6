"""The tables that a user asks of a sweep, as text."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from dagsim.report.compare.caveats import sample_remark, told_of, with_overlaps
from dagsim.report.compare.tuning import tuned
from dagsim.report.tables.cells import Table, difference_table, mean_table, picks_table, tidy_table
from dagsim.store.rows import is_point_of
from dagsim.sweep.stored import StoredSweep
from dagsim.sweep.told import told_sentence
from dagsim.text.cells import csv_text, protect


class Tabulation(NamedTuple):
    """Some rows of a sweep, and what must be said under any table of them."""

    summary: pd.DataFrame
    trials: pd.DataFrame | None
    labels: list[str]
    remark: str
    picks: Table | None = None

    def means(self, name: str) -> Table:
        return self.remarked(mean_table(self.summary, self.trials, name, self.labels))

    def differences(self, name: str, against: str) -> Table:
        assert self.trials is not None
        present = [label for label in self.labels if (self.trials["learner"] == label).any()]
        return self.remarked(difference_table(self.trials, name, present, against))

    def remarked(self, table: Table) -> Table:
        return table._replace(legend=f"{table.legend} {self.remark}".strip())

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
    labels: Sequence[str],
    tune_by: str | None = None,
) -> Tabulation:
    """`labels` give the order. With the measure `tune_by`, a grid stands for its best point."""
    told, picks = told_of(stored, summary), None
    remarks = [sample_remark(stored, summary), told_sentence(told)]
    if tune_by and trials is not None:
        entries = stored.config.learners if stored.config else []
        grids = {x.label: [point.label for point in x.points()] for x in entries if x.grid}
        summary, trials, how = tuned(trials, grids, tune_by)
        labels = [next((x for x in grids if is_point_of(label, x)), label) for label in labels]
        picks = picks_table(summary, [x for x in grids if (summary["learner"] == x).any()], how)
        remarks.insert(0, how)
    own = summary.get("picked", summary["learner"])
    summary = summary.assign(told=[", ".join(told.get(label, ())) for label in own])
    return Tabulation(
        with_overlaps(summary, stored),
        None if trials is None else with_overlaps(trials, stored),
        [label for label in dict.fromkeys(labels) if (summary["learner"] == label).any()],
        " ".join(filter(None, remarks)),
        picks,
    )
