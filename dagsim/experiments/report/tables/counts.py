"""The tables of sample counts: the counts, their ratios to one learner's, and their exponents."""

from collections.abc import Callable
from math import isnan
from typing import Any, NamedTuple

import pandas as pd

from dagsim.experiments.report.axis import along, swept_keys
from dagsim.experiments.report.compare.caveats import told_of
from dagsim.experiments.report.counts.counts import (
    CURVE_KEYS,
    Counts,
    public_table,
    ratios,
    with_best,
)
from dagsim.experiments.report.counts.exponent import exponents
from dagsim.experiments.report.counts.wording import count_text, ends_text, exponent_text
from dagsim.experiments.report.tables.cells import Cell, Layout, Table, arranged
from dagsim.experiments.report.tables.request import general_remark, tuned_layout
from dagsim.experiments.store.measures import SAMPLE_COMPLEXITY
from dagsim.experiments.sweep.stored import StoredSweep


class CountTables(NamedTuple):
    stored: StoredSweep
    counts: Counts
    layout: Layout

    def all(self, against: str | None, exponent: str | None) -> list[Table]:
        """The counts, and what else was asked of them."""
        own, picks = self, []
        if "picked" in self.counts.table:
            labels, table = tuned_layout(self.stored, self.counts.table, self.layout, "")
            own, picks = self._replace(layout=self.layout._replace(labels=labels)), [table]
        tables = [own.means()]
        tables += [own.ratios(against)] if against else []
        tables += [own.exponents(exponent)] if exponent else []
        return tables + picks

    def means(self) -> Table:
        table = with_best(self.counts, self.stored.ceilings)

        has_rivals = len(set(table["learner"]) - self.stored.ceilings) > 1

        def cell(row: Any) -> Cell:
            failed = f" ({row.failed} failed)" if row.failed else ""
            value = next(x for x in (row.needed, row.over, row.under) if not isnan(x))
            return Cell(count_text(row) + failed, value, row.best and has_rivals)

        legend = f"With 95% intervals, from up to {table['trials'].max():,} trials at each m."
        if table["needed"].isna().any():
            legend += " Over and under: beyond the m that were tried; with ?, not surely so."
        if has_rivals:
            legend += " Marked: the fewest, and those that the intervals do not tell from it."
        if table["failed"].any():
            legend += " A trial that failed to give a graph counts as a miss."
        parts = legend, self.counts.remark, general_remark(self.stored, self.layout)
        return self._table(self.counts.goal.title, " ".join(filter(None, parts)), table, cell)

    def ratios(self, against: str) -> Table:
        def cell(row: Any) -> Cell:
            ends = ends_text(row.low, row.high, "{:.3g}".format)
            text = ends if isnan(row.ratio) else f"{row.ratio:.3g} ({ends})"
            return Cell("–" if text == "no interval" else text, row.ratio)

        title = f"each learner's count over that of {self.layout.title(against)}"
        legend = "With 95% intervals. Where a count is a bound, only the interval is known."
        return self._table(title, legend, ratios(self.counts, against), cell)

    def exponents(self, key: str) -> Table:
        table, axis = along(self.counts.table, key, self.stored.config)
        found = exponents(table, axis)

        def cell(row: Any) -> Cell:
            left_out = f" [{row.points} of {row.points + row.left_out}]" if row.left_out else ""
            return Cell(exponent_text(row.exponent, row.low, row.high) + left_out, row.exponent)

        legend = f"The slope of the count against {axis.name} on logarithmic axes, with its 95% "
        legend += "interval."
        if found["left_out"].any():
            legend += " In square brackets: the settings that it rests on. The others are bounds."
        keys = [key for key in swept_keys(table) if key != axis.key]
        return self._table(f"exponent in {axis.name}", legend, found, cell, keys)

    def _table(
        self,
        title: str,
        legend: str,
        rows: pd.DataFrame,
        cell: Callable[[Any], Cell],
        keys: list[str] | None = None,
    ) -> Table:
        if keys is None:
            keys = swept_keys(self.counts.table) or ["n"]
        groups = (
            [own for _, own in rows.groupby(keys, dropna=False, sort=False)] if keys else [rows]
        )
        cells = {
            (place, row.learner, SAMPLE_COMPLEXITY): cell(row)
            for place, own in enumerate(groups)
            for row in own.itertuples()
        }
        present = dict.fromkeys(rows["learner"])
        labels = [x for x in dict.fromkeys([*self.layout.labels, *present]) if x in present]
        layout = self.layout._replace(labels=labels)
        if not keys:  # one curve, which has no name
            layout = layout._replace(learners_are_rows=True)
        settings = [own.iloc[0] for own in groups]
        table = arranged(
            Table(title, legend, keys, []), settings, cells, [SAMPLE_COMPLEXITY], layout
        )
        return table if keys else table._replace(header=["learner", "exponent"])

    def tidy(self, against: str | None, exponent: str | None) -> pd.DataFrame:
        """For programs. With `exponent`, it has those in place of the counts."""
        if exponent:
            return exponents(*along(self.counts.table, exponent, self.stored.config)).drop(
                columns="m"
            )
        marked = with_best(self.counts, self.stored.ceilings)
        told = told_of(self.stored, self.stored.summary)
        points = marked.get("picked", marked["learner"])
        table = public_table(marked).assign(
            measure=SAMPLE_COMPLEXITY,
            best=marked["best"].to_numpy(),
            told=[", ".join(told.get(label, ())) for label in points],
        )
        if "picked" in marked:
            table["picked"] = points.to_numpy()
        if not against:
            return table
        found = ratios(self.counts, against).drop(columns="m")
        found = found.rename(columns={"low": "ratio_low", "high": "ratio_high"})
        return table.merge(found, "left", CURVE_KEYS) if len(found) else table
