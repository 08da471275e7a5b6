"""A results folder, and the rows of it that a table or a figure is made from."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self, TypeAlias

import pandas as pd

from dagsim.core.errors import DagsimWarning, InputError, flag, listed
from dagsim.experiments.report.compare.best import with_time
from dagsim.experiments.report.compare.caveats import (
    on_one_scale,
    rivals_in,
    shows_ceilings,
    warn_of_mixed_scales,
)
from dagsim.experiments.report.compare.paired import filled_in
from dagsim.experiments.report.compare.tuning import grids_of, tuned_sweep
from dagsim.experiments.report.counts.counts import (
    Counts,
    counts_of,
    goal_of,
    needs_trials,
    tuned_counts,
)
from dagsim.experiments.report.figures.edge_scores import CURVES
from dagsim.experiments.report.joined import joined_trials, with_joined
from dagsim.experiments.report.on_request import ON_REQUEST, with_measure
from dagsim.experiments.report.tables.cells import Layout
from dagsim.experiments.report.tables.request import Tabulation, tabulation
from dagsim.experiments.store.estimates import Estimates
from dagsim.experiments.store.measures import SAMPLE_COMPLEXITY, default_measure
from dagsim.experiments.store.rows import Row
from dagsim.experiments.store.setting import CELL_KEYS
from dagsim.experiments.sweep.plan.config import expand
from dagsim.experiments.sweep.stored import (
    StoredSweep,
    in_config_order,
    read_results,
    select,
    stored_rows,
    summary_table,
    sweep_folders,
    trials_table,
    warn_if_partial,
    with_medians,
)

Tune: TypeAlias = bool | Literal["together"]


class Reading:
    """What `Results` rests on. `where` maps model keys, or `learner`, to the values to keep."""

    def __init__(self, folder: Path) -> None:
        if (found := sweep_folders(folder)) != [folder]:
            raise InputError(
                f"{folder}: holds several sweeps; name one of {listed(map(str, found))}"
            )
        self.folder, self._own = folder, read_results(folder)
        self.record, self._joined = self._own.record, joined_trials(self._own)
        self.stored = with_joined(self._own, self._joined)
        self.summary, self._estimates = self.stored.summary, Estimates(folder.absolute())
        self._place = folder.absolute()  # a notebook may change its working folder
        warn_if_partial(folder, self.stored)

    @cached_property
    def trials(self) -> pd.DataFrame:
        return self._trials_of(stored_rows(self._place))

    def _trials_of(self, rows: Sequence[Row]) -> pd.DataFrame:
        """The folder's own come first."""
        assert self.record
        own = trials_table(rows, self.record, self._place)
        return own if self._joined is None else pd.concat([own, self._joined], ignore_index=True)

    @property
    def trials_if_stored(self) -> pd.DataFrame | None:
        return self.trials if (self._place / "trials.csv").exists() else None

    @property
    def labels(self) -> list[str]:
        """In the config's order."""
        present = self.summary["learner"].unique().tolist()
        given = expand(self.stored.config.learners) if self.stored.config else {}
        return [label for label in dict.fromkeys([*given, *present]) if label in present]

    def _selected(self, table: pd.DataFrame, where: Mapping[str, Any]) -> pd.DataFrame:
        return in_config_order(on_one_scale(select(table, where)), self.stored.config)

    def _scored(self, names: Collection[str | None], where: Mapping[str, Any]) -> Self:
        """With these measures in the rows that `where` selects, if they can still be computed."""
        summary = select(self.summary, where)
        due = [
            name
            for name, measure in ON_REQUEST.items()
            if name in names and (summary[name].isna() & summary[measure.beside].notna()).any()
        ]
        if not due:
            return self
        if not self.record or self.trials_if_stored is None:
            message = f"{ON_REQUEST[due[0]].where}, {due[0]} needs trials.csv; run the config again"
            warnings.warn(message, DagsimWarning, stacklevel=3)
            return self
        rows, wanted = stored_rows(self._place), select(self.trials, where).index
        wanted = wanted[wanted < len(rows)]
        for name in due:
            rows = with_measure(name, self._place, self.record, rows, wanted)
        columns = [column for name in due for column in (name, f"{name}_se")]
        means = summary_table(rows, self.record, self._place)[[*CELL_KEYS, *columns]]
        scored = copy(self)
        scored.trials = self._trials_of(rows)
        own = self._own.summary.drop(columns=columns).merge(means, "left")
        scored.stored = with_joined(self._own._replace(summary=own), self._joined)
        scored.summary = scored.stored.summary
        return scored

    def _measures(self, given: Sequence[str], *count_options: Any) -> list[str]:
        """Without any given, a search or an option of the sample counts asks for those."""
        names = list(given)
        is_asked = any(option is not None for option in count_options)
        if is_asked and names and SAMPLE_COMPLEXITY not in names:
            flags = f"{flag('--target')}, {flag('--of')} and {flag('--exponent')}"
            raise InputError(f"{flags} go with the measure {SAMPLE_COMPLEXITY}")
        return names or ([SAMPLE_COMPLEXITY] if is_asked or self.stored.search else [])

    def _usual_measures(self, where: Mapping[str, Any]) -> list[str]:
        if not self.stored.has_learners:
            return ["kappa", "tau"]
        summary = select(self.summary, where)
        is_limit = summary["learner"].isin(self.stored.ceilings).all()
        return ["exact" if is_limit else default_measure(filled_in(summary))]

    def _counts(
        self,
        target: float | None,
        measure: str | None,
        where: Mapping[str, Any],
        tune: Tune = False,
        needs_medians: bool = False,
    ) -> tuple[StoredSweep, Counts]:
        summary = with_medians(self.stored) if needs_medians else self.summary
        stored = self.stored._replace(summary=self._selected(summary, where))
        goal = goal_of(stored, target, measure)
        if tune == "together":
            raise InputError(f"{SAMPLE_COMPLEXITY} is tuned in each setting; give {flag('--tune')}")
        if tune:
            return stored, tuned_counts(stored, select(self.trials, where), goal)
        trials = self.trials_if_stored if needs_trials(stored, goal) else None
        return stored, counts_of(stored, trials, goal)

    def _tabulation(
        self,
        names: list[str],
        where: Mapping[str, Any],
        layout: Layout,
        tune: Tune,
        is_paired: bool,
    ) -> tuple[Tabulation, list[str]]:
        """The rows to make tables of, and the measures: `names`, or else the usual one."""
        names = names or self._usual_measures(where)
        stored, trials = self._rows(names, where, tune, is_paired)
        return tabulation(stored, trials, layout), names

    def _rows(
        self, names: Sequence[str], where: Mapping[str, Any], tune: Tune, is_paired: bool = False
    ) -> tuple[StoredSweep, pd.DataFrame | None]:
        """Those that `where` selects, with these measures. The first of them tunes."""
        if tune not in (False, True, "together"):
            raise InputError(f"tune must be True, False or 'together', not {tune!r}")
        scored = self._scored(names, where)
        trials = scored.trials if is_paired or tune else scored.trials_if_stored
        stored = self.stored._replace(summary=self._selected(scored.summary, where))
        trials = None if trials is None else self._selected(trials, where)
        for name in set(names) - set(CURVES):
            warn_of_mixed_scales(stored.summary, name)
        if not tune:
            return stored, trials
        name = self._usual_measures(where)[0] if names[0] in CURVES else names[0]
        return tuned_sweep(stored, trials, name, tune == "together")

    def _with_values(
        self, name: str, where: Mapping[str, Any], needs_medians: bool, needs_time: bool, tune: Tune
    ) -> StoredSweep:
        """The rows that `where` selects, ready for a figure of this measure."""
        if tune:
            stored, trials = self._rows([name], where, tune)
            summary = stored.summary
        else:
            stored = self._scored([name], where).stored
            whole = with_medians(stored) if needs_medians else stored.summary
            summary = self._selected(whole, where)
        if not shows_ceilings(name):
            summary = rivals_in(summary, stored.ceilings)
        if needs_time:
            summary = with_time(summary, trials if tune else self.trials_if_stored)
        if name not in CURVES and not tune:  # to tune has warned already
            warn_of_mixed_scales(summary, name)
        for own in {name, *(["seconds"] if needs_time else [])} - set(CURVES):
            if summary[own].isna().all():
                raise InputError(f"these rows have no values of {own}")
        return stored._replace(summary=summary)


def rows_of_each(
    sweeps: Sequence[Reading], name: str, where: Mapping[str, Any], tune: Tune
) -> list[tuple[StoredSweep, pd.DataFrame | None]]:
    """Among several sweeps, only those with a grid are tuned."""
    tunes = [tune if len(sweeps) == 1 or grids_of(x.stored) else False for x in sweeps]
    return [x._rows([name], where, own) for x, own in zip(sweeps, tunes, strict=True)]
