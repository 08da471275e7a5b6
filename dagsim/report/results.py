"""A results folder, as Python and the commands ask about it."""

import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy
from functools import cached_property, partial
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dagsim.errors import DagsimWarning, InputError, flag, listed, unknown, wording
from dagsim.report.compare import paired
from dagsim.report.compare.best import with_time
from dagsim.report.compare.caveats import (
    OVERLAP,
    on_one_scale,
    sample_remark,
    warn_of_mixed_scales,
    with_overlaps,
)
from dagsim.report.compare.paired import filled_in
from dagsim.report.figures.custom import custom_figure
from dagsim.report.figures.style import display_name
from dagsim.report.on_request import with_pag_shd
from dagsim.report.page import page
from dagsim.report.tables.cells import Layout
from dagsim.report.tables.formats import FORMATS
from dagsim.report.tables.request import tabulation
from dagsim.store.estimates import Estimates
from dagsim.store.measures import MEASURES, default_measure
from dagsim.store.rows import Key
from dagsim.store.setting import CELL_KEYS, MODEL_KEYS
from dagsim.sweep.plan.config import expand
from dagsim.sweep.replay import Trial, replay
from dagsim.sweep.stored import (
    empty_summary,
    in_config_order,
    keyed,
    read_results,
    select,
    stored_rows,
    summary_table,
    sweep_folders,
    trials_table,
    warn_if_partial,
)
from dagsim.workers.freezing import name_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Label = str | Callable[..., Any]


class Results:
    """What `dagsim.run` and `dagsim.load` return.

    Attributes
    ----------
    summary : DataFrame
        A row for each setting and learner, with each measure's mean and standard error.
    trials : DataFrame
        A row for each setting, trial and learner, sorted.
    folder : Path

    Examples
    --------
    >>> results = Results(Path("results/main"))
    >>> results.table("exact", format="markdown", learners="alg1", n=10).splitlines()[0]
    '| m | alg1 |'
    >>> results.plot(x="m", y="f1", n=10).axes[0].get_ylabel()
    'F1'
    """

    def __init__(self, folder: Path) -> None:
        if (found := sweep_folders(folder)) != [folder]:
            raise InputError(
                f"{folder}: holds several sweeps; name one of {listed(map(str, found))}"
            )
        self.folder, self.stored = folder, read_results(folder)
        self.record = self.stored.record
        self.summary, self._estimates = self.stored.summary, Estimates(folder.absolute())
        self._place = folder.absolute()  # a notebook may change its working folder
        warn_if_partial(folder, self.stored)

    def __repr__(self) -> str:
        rows = self.summary["trials"].sum()
        return f"<Results in {self.folder}: {listed(self.labels)}, {rows:,} rows>"

    @cached_property
    def trials(self) -> pd.DataFrame:
        rows = stored_rows(self._place)
        assert self.record
        return trials_table(rows, self.record, self._place)

    def _scored(self, names: Collection[str | None], where: Mapping[str, Any]) -> "Results":
        """With these measures in the rows that `where` selects, if they can still be computed."""
        summary = select(self.summary, where)
        is_lacking = summary["pag_shd"].isna() & summary["shd"].notna()
        if "pag_shd" not in names or not is_lacking.any():
            return self
        if not self.record or self.trials_if_stored is None:
            message = "where nothing is hidden, pag_shd needs trials.csv; run the config again"
            warnings.warn(message, DagsimWarning, stacklevel=3)
            return self
        wanted = select(self.trials, where).index
        rows = with_pag_shd(self._place, self.record, stored_rows(self._place), wanted)
        means = summary_table(rows, self.record, self._place)[[*CELL_KEYS, "pag_shd", "pag_shd_se"]]
        scored = copy(self)
        scored.trials = trials_table(rows, self.record, self._place)
        scored.summary = self.summary.drop(columns=["pag_shd", "pag_shd_se"]).merge(means, "left")
        scored.stored = self.stored._replace(summary=scored.summary)
        return scored

    @property
    def trials_if_stored(self) -> pd.DataFrame | None:
        return self.trials if (self._place / "trials.csv").exists() else None

    @property
    def labels(self) -> list[str]:
        """In the config's order."""
        present = self.summary["learner"].unique().tolist()
        given = expand(self.stored.config.learners) if self.stored.config else {}
        return [label for label in dict.fromkeys([*given, *present]) if label in present]

    def trial(self, trial: int | str, learner: Label | None = None, **where: Any) -> Trial:
        """One trial again.

        Parameters
        ----------
        trial
            Its number, or "worst": a failed one if there is any, or else that of the largest SHD.
        learner
            A label; needed if there are several.
        where
            Values of model keys, such as `m=200`, enough to leave one setting.

        Returns
        -------
        Trial
            With `model`, `truth`, the exact `data`, the estimate as `graph`, `status` and `error`.
        """
        if not self.record:
            raise InputError(f"{self.folder}: has no run.json, which a replay needs")
        where |= {} if learner is None else {"learner": _label(learner)}
        cells, rows = select(self.summary, where), self.trials_if_stored
        if trial == "worst":
            rows = select(self.trials, where)
            worst = (
                rows.assign(failed=rows["status"] != "ok")
                .sort_values(["failed", "shd"], ascending=False, kind="stable")
                .iloc[0]
            )
            trial, cells = worst["trial"], cells[_matches(cells, worst)]
        if len(cells) > 1:
            key = next(k for k in ("learner", *MODEL_KEYS) if cells[k].nunique(dropna=False) > 1)
            how = (
                flag("--learner") if key == "learner" else wording("--where ", "") + f"{key}=VALUE"
            )
            raise InputError(f"choose one {key} with {how}: {listed(cells[key].unique().tolist())}")
        cell = cells.iloc[0]
        if not str(trial).isdecimal() or (trial := int(trial)) >= cell["planned"]:
            raise InputError(
                f"trial: must be from 0 to {cell['planned'] - 1}, or worst, not {trial!r}"
            )
        status, note = None, ""
        if rows is not None:
            rows = rows[rows["trial"] == trial]
            for row in rows[_matches(rows, cell)].itertuples():
                status, note = row.status, row.note
        is_its = _matches(pd.DataFrame(self._settings), keyed(cells).iloc[0])
        (setting,) = compress(self._settings, is_its)
        key_ = Key(setting, int(trial), cell["learner"])
        found, missing = replay(self._place, self.record, self._estimates, key_, status, note)
        if missing:
            warnings.warn(missing, DagsimWarning, stacklevel=2)
        return found

    @cached_property
    def _settings(self) -> Sequence[Any]:
        assert self.record
        return empty_summary(self.record, self.folder).settings

    def compare(self, first: Label, second: Label, measure: str | None = None) -> pd.DataFrame:
        """Two learners, paired by trial.

        Parameters
        ----------
        first, second
            Labels.
        measure
            By default the SHD, between classes if any learner returns one.

        Returns
        -------
        DataFrame
            A row a setting: `difference` (first minus second), its 95% interval from `low` to
            `high`, a `p_value` corrected for the number of settings, and the failed trials.
        """
        labels = [_label(first), _label(second)]
        measure = measure or default_measure(filled_in(self.summary))
        summary = self.summary[self.summary["learner"].isin(labels)]
        warn_of_mixed_scales(summary, measure)
        if sample_remark(self.stored, summary) == OVERLAP:
            warnings.warn(OVERLAP, DagsimWarning, stacklevel=2)
        scored = self._scored([measure], _learners([x for x in labels if x in self.labels]))
        trials = with_overlaps(on_one_scale(scored.trials), self.stored)
        return paired.compare(trials, labels[0], labels[1], measure)

    def table(
        self,
        measures: str | Sequence[str] = (),
        against: Label | None = None,
        format: str = "text",
        learners: Sequence[Label] = (),
        tune: bool = False,
        side_by_side: bool = False,
        transpose: bool = False,
        **where: Any,
    ) -> str:
        """Means with their errors, with the best marked.

        Parameters
        ----------
        measures
            One table for each; by default the SHD.
        against
            A label: adds every other learner's paired difference from it.
        format
            "text", "csv", "markdown" or "latex".
        learners, where
            Only these labels, and these values of model keys.
        tune
            Pick each grid's best point by the first measure on half of the trials, and report
            every learner on the other half.
        side_by_side
            Put all the measures in one table.
        transpose
            Make the learners the rows.

        Returns
        -------
        str
        """
        if format not in (*FORMATS, "csv"):
            raise InputError(unknown("format", format, (*FORMATS, "csv")))
        other = None if against is None else _label(against)
        where |= _learners([*_listed(learners), other] if learners and other else learners)
        scored = self._scored(_listed(measures), where)
        trials = scored.trials if other or tune else scored.trials_if_stored
        summary = self._selected(scored.summary, where)
        trials = None if trials is None else self._selected(trials, where)
        names = _listed(measures) or (
            ["kappa", "tau"] if self.labels == [""] else [default_measure(filled_in(summary))]
        )
        for name in names:
            warn_of_mixed_scales(summary, name)
        title = partial(display_name, self.stored) if format == "latex" else str
        layout = Layout(self.labels, title, transpose)
        rows = tabulation(self.stored, summary, trials, layout, names[0] if tune else None)
        if format == "csv":
            if OVERLAP in rows.remark:
                warnings.warn(OVERLAP, DagsimWarning, stacklevel=2)
            return rows.csv(names, other)
        found = [rows.means(*names)] if side_by_side else [rows.means(name) for name in names]
        found += [rows.differences(name, other) for name in names] if other else []
        return "\n".join(map(FORMATS[format], [*found, *filter(None, [rows.picks])]))

    def report(self, measures: str | Sequence[str] = ()) -> str:
        """The page that `dagsim report` writes, as HTML.

        Parameters
        ----------
        measures
            A table for each. The first ranks the learners; by default that is the SHD.
        """
        names = _listed(measures)
        for name in names:
            warn_of_mixed_scales(self.summary, name)
        scored = self._scored(names, {})
        return page(self.folder, scored.stored, scored.trials_if_stored, self.labels, names)

    def _selected(self, table: pd.DataFrame, where: Mapping[str, Any]) -> pd.DataFrame:
        return in_config_order(on_one_scale(select(table, where)), self.stored.config)

    def plot(
        self,
        x: str | None = None,
        y: str | None = None,
        learners: Sequence[Label] = (),
        size: Any = None,
        title: str | None = None,
        **where: Any,
    ) -> "Figure":
        """One figure, with a panel for each value of any other swept key.

        Parameters
        ----------
        x
            A model key, or an option that a grid sweeps.
        y
            A measure or "seconds"; by default the SHD. Also "roc" or "precision_recall".
        learners, where
            Only these labels, and these values of model keys.
        size
            (width, height) in inches. Such a figure has no title unless one is given.

        Returns
        -------
        matplotlib.figure.Figure
        """
        where |= _learners(learners)
        summary = on_one_scale(select(self._scored([y], where).summary, where))
        if y in MEASURES:
            warn_of_mixed_scales(summary, y)
        summary = with_time(summary, self.trials_if_stored) if y == "seconds" else summary
        return custom_figure(self.stored._replace(summary=summary), x, y, size, title)


def _label(learner: Label) -> str:
    return name_of(learner) if callable(learner) else str(learner)


def _listed(values: Any) -> list[Any]:
    return [values] if isinstance(values, str) or callable(values) else list(values)


def _learners(learners: Any) -> Mapping[str, Any]:
    return {"learner": [*map(_label, _listed(learners))]} if learners else {}


def _matches(table: pd.DataFrame, row: pd.Series) -> np.ndarray:
    """The table's rows with this row's setting and learner. Reading a CSV may round a last bit."""
    return np.logical_and.reduce(
        [
            table[key] == row[key]
            if isinstance(row[key], str)
            else np.isclose(table[key].astype(float), row[key], 1e-14, 0, equal_nan=True)
            for key in CELL_KEYS
            if key in table
        ]
    )
