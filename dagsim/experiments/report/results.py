"""A results folder, as Python and the commands ask about it."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from dagsim.core.canvas import StyledFigure, styled
from dagsim.core.errors import DagsimWarning, InputError, flag, listed, unknown, wording
from dagsim.experiments.report.across import ranks_over
from dagsim.experiments.report.axis import along
from dagsim.experiments.report.compare import paired
from dagsim.experiments.report.compare.caveats import (
    OVERLAP,
    on_one_scale,
    sample_remark,
    warn_of_mixed_scales,
    with_overlaps,
)
from dagsim.experiments.report.compare.paired import filled_in
from dagsim.experiments.report.counts.counts import (
    public_table,
    ratios,
)
from dagsim.experiments.report.counts.exponent import exponents
from dagsim.experiments.report.figures.counts import count_figures
from dagsim.experiments.report.figures.custom import chosen_frame, measure_figures, one_page
from dagsim.experiments.report.figures.heat_map import count_shading, heat_maps, measure_shading
from dagsim.experiments.report.figures.ranks import ranks_figure
from dagsim.experiments.report.figures.style import display_name
from dagsim.experiments.report.figures.titles import told_note
from dagsim.experiments.report.page import page
from dagsim.experiments.report.reading import Reading, Tune
from dagsim.experiments.report.tables.cells import Layout
from dagsim.experiments.report.tables.counts import CountTables
from dagsim.experiments.report.tables.formats import FORMATS
from dagsim.experiments.report.tables.ranks import ranks_text
from dagsim.experiments.report.tables.request import csv_of
from dagsim.experiments.store.columns import MEDIANS
from dagsim.experiments.store.measures import SAMPLE_COMPLEXITY, default_measure
from dagsim.experiments.store.rows import Key, is_point_of
from dagsim.experiments.store.setting import CELL_KEYS, MODEL_KEYS
from dagsim.experiments.sweep.replay import Trial, replay
from dagsim.experiments.sweep.stored import (
    empty_summary,
    keyed,
    select,
)
from dagsim.experiments.workers.freezing import name_of

Label = str | Callable[..., Any]


class Results(Reading):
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
    >>> import dagsim
    >>> results = dagsim.load("results/main")
    >>> results.table("exact", format="markdown", learners="alg1", n=10).splitlines()[0]
    '| m | alg1 |'
    >>> results.plot(x="m", y="f1", n=10).axes[0].get_ylabel()
    'F1'
    """

    def __repr__(self) -> str:
        rows = self.summary["trials"].sum()
        return f"<Results in {self.folder}: {listed(self.labels)}, {rows:,} rows>"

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
            Its `reasons` say what went wrong.
        """
        if not self.record:
            raise InputError(f"{self.folder}: has no run.json, which a replay needs")
        where |= {} if learner is None else {"learner": _label(learner)}
        cells, rows = select(self.summary, where), self.trials_if_stored
        if trial == "worst":
            rows = select(self.trials, where)
            worst = (
                rows.assign(failed=rows["status"] != "ok")
                .sort_values(
                    ["failed", "shd", "exact"], ascending=[False, False, True], kind="stable"
                )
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
        if any(is_point_of(cell["learner"], label) for label in self.stored.joined):
            raise InputError(
                f"{cell['learner']} is from dagsim's stored rows, which hold no graphs"
            )
        if not str(trial).isdecimal() or (trial := int(trial)) >= cell["planned"]:
            raise InputError(
                f"trial: must be from 0 to {cell['planned'] - 1}, or worst, not {trial!r}"
            )
        row = None
        if rows is not None:
            rows = rows[rows["trial"] == trial]
            row = next(rows[_matches(rows, cell)].itertuples(), None)
        is_its = _matches(pd.DataFrame(self._settings).drop(columns="m"), keyed(cells).iloc[0])
        setting = next(compress(self._settings, is_its))
        setting = setting._replace(m=None if pd.isna(cell["m"]) else int(cell["m"]))
        key_ = Key(setting, int(trial), cell["learner"])
        found, missing = replay(self._place, self.record, self._estimates, key_, row)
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
            `high`, a `p_value` corrected for the number of settings, and the failed trials. For
            "sample_complexity" it has the `ratio` of first to second, with `low` and `high`.
        """
        labels = [_label(first), _label(second)]
        if measure == SAMPLE_COMPLEXITY:
            _, counts = self._counts(None, None, {"learner": labels})
            return ratios(counts, labels[1]).drop(columns=["m", "learner"])
        measure = measure or default_measure(filled_in(self.summary))
        summary = self.summary[self.summary["learner"].isin(labels)]
        warn_of_mixed_scales(summary, measure)
        if sample_remark(self.stored, summary) == OVERLAP:
            warnings.warn(OVERLAP, DagsimWarning, stacklevel=2)
        scored = self._scored([measure], _learners([x for x in labels if x in self.labels]))
        trials = with_overlaps(on_one_scale(scored.trials), self.stored)
        return paired.compare(trials, labels[0], labels[1], measure)

    def sample_complexity(
        self, target: float | None = None, measure: str | None = None, **where: Any
    ) -> pd.DataFrame:
        """The number of samples that each learner needs, from a search or from a grid of m.

        Parameters
        ----------
        target, measure
            The count is the m at which the mean of `measure` reaches `target`. The measure is a
            share of trials, such as "order_valid". By default they are those of the sweep's search,
            or else 0.9 and "exact".
        where
            Only these values of model keys, or of `learner`.

        Returns
        -------
        DataFrame
            A row for each setting and learner: `m`, and its 95% interval from `low` to `high`. An
            open end is 0 or infinite. Beyond the m that were tried, `m` is empty, and `over` or
            `under` holds the bound. `kappa`, `tau` and `max_variance` are the setting's medians.

        Examples
        --------
        >>> import dagsim
        >>> counts = dagsim.load("results/main").sample_complexity(learner="alg1", n=25)
        >>> bool(300 < counts["low"].item() < counts["m"].item() < counts["high"].item() < 900)
        True
        """
        return public_table(self._counts(target, measure, where, needs_medians=True)[1].table)

    def exponent(
        self, key: str, target: float | None = None, measure: str | None = None, **where: Any
    ) -> pd.DataFrame:
        """The exponent of the power law that `sample_complexity` follows in `key`.

        Parameters
        ----------
        key
            A swept model key or an option of a grid; or "log_n", "tau", "kappa" or "max_variance".
        target, measure, where
            As for `sample_complexity`.

        Returns
        -------
        DataFrame
            A row for each learner and each value of the other swept keys: `exponent`, and its 95%
            interval from `low` to `high`. It rests on so many `points`; the `left_out` are bounds.
        """
        _, counts = self._counts(target, measure, where, needs_medians=key in MEDIANS)
        return exponents(*along(counts.table, key, self.stored.config)).drop(columns="m")

    def table(
        self,
        measures: str | Sequence[str] = (),
        against: Label | None = None,
        format: str = "text",
        learners: Sequence[Label] = (),
        tune: Tune = False,
        side_by_side: bool = False,
        transpose: bool = False,
        *,
        target: float | None = None,
        of: str | None = None,
        exponent: str | None = None,
        ranks: bool = False,
        **where: Any,
    ) -> str:
        """Means with their errors, with the best marked.

        Parameters
        ----------
        measures
            One table for each; by default the SHD, or under a search "sample_complexity".
        against
            A label: adds every other learner's paired difference from it.
        format
            "text", "csv", "markdown" or "latex".
        learners, where
            Only these labels, and these values of model keys.
        tune
            Pick each grid's best point by the first measure on half of the trials, and report
            every learner on the other half. With "together", one point serves all the settings.
        side_by_side
            Put all the measures in one table.
        transpose
            Make the learners the rows.
        target, of, exponent
            For "sample_complexity": the share to reach, its measure, and a key to add the
            exponent in. See `sample_complexity` and `exponent`.
        ranks
            Give the learners' mean ranks over the settings instead, with Friedman's test.

        Returns
        -------
        str
        """
        if format not in (*FORMATS, "csv"):
            raise InputError(unknown("format", format, (*FORMATS, "csv")))
        if ranks:
            labels = [*map(_label, _listed(learners))]
            found = (
                ranks_over([self], x, labels, tune, where) for x in _listed(measures) or [None]
            )
            return "\n".join(ranks_text(own, format) for own in found)
        other = None if against is None else _label(against)
        where |= _learners([*_listed(learners), other] if learners and other else learners)
        names = self._measures(_listed(measures), target, of, exponent)
        title = partial(display_name, self.stored) if format == "latex" else str
        layout = Layout(self.labels, title, transpose)
        parts: list[Any] = []
        if SAMPLE_COMPLEXITY in names:
            needs_medians = format == "csv" or exponent in MEDIANS
            counts = CountTables(*self._counts(target, of, where, tune, needs_medians), layout)
            parts += (
                [counts.tidy(other, exponent)] if format == "csv" else counts.all(other, exponent)
            )
        if names != [SAMPLE_COMPLEXITY]:
            names = [name for name in names if name != SAMPLE_COMPLEXITY]
            rows, names = self._tabulation(names, where, layout, tune, is_paired=bool(other))
            if format == "csv" and OVERLAP in rows.remark:
                warnings.warn(OVERLAP, DagsimWarning, stacklevel=2)
            tidy = (rows.tidy(name, other) for name in names)
            parts += tidy if format == "csv" else rows.all(names, other, side_by_side)
        return csv_of(parts) if format == "csv" else "\n".join(map(FORMATS[format], parts))

    def report(
        self,
        measures: str | Sequence[str] = (),
        *,
        target: float | None = None,
        of: str | None = None,
        exponent: str | None = None,
        tune: Tune = False,
    ) -> str:
        """The page that `dagsim report` writes, as HTML.

        Parameters
        ----------
        measures
            A table for each. The first ranks the learners; by default that is the SHD.
        target, of, exponent, tune
            As for `table`.
        """
        names, counts = self._measures(_listed(measures), target, of, exponent), None
        if SAMPLE_COMPLEXITY in names:
            found = self._counts(target, of, {}, tune, exponent in MEDIANS)
            counts = CountTables(*found, Layout(self.labels))
        means = [name for name in names if name != SAMPLE_COMPLEXITY]
        if tune and not counts:
            means = means or self._usual_measures({})
        stored, trials = self._rows(means, {}, tune if means else False)
        return page(self.folder, stored, trials, self.labels, names, counts, exponent)

    def plot(
        self,
        x: str | None = None,
        y: str | None = None,
        learners: Sequence[Label] = (),
        size: Any = None,
        title: str | None = None,
        *,
        color: str | None = None,
        target: float | None = None,
        of: str | None = None,
        exponent: str | None = None,
        caption: bool = False,
        tune: Tune = False,
        ranks: bool = False,
        **where: Any,
    ) -> StyledFigure:
        """One figure, with a panel for each value of any other swept key.

        Parameters
        ----------
        x
            A model key or an option that a grid sweeps; or "log_n", or each setting's median
            "tau", "kappa" or "max_variance"; or "seconds", with a panel for each setting.
        y
            A measure, "seconds" or "sample_complexity"; by default the SHD, or under a search
            the last. Also "roc" or "precision_recall". With `color`, a second key.
        color
            A measure to draw as a heat map over `x` and `y`.
        target, of, exponent, tune
            As for `table`. The figure of the counts shows their exponents in `x`.
        caption
            Leave the line on who was told what out of the figure. It is always `figure.caption`.
        ranks
            Draw the mean ranks by `y` as a critical-difference diagram instead.
        learners, where
            Only these labels, and these values of model keys.
        size
            (width, height) in inches. Such a figure has no title unless one is given.

        Returns
        -------
        matplotlib.figure.Figure
        """
        frame = chosen_frame(size, title, caption)
        if ranks:
            found = ranks_over([self], y, [*map(_label, _listed(learners))], tune, where)
            with styled():
                return ranks_figure(found, frame)
        where |= _learners(learners)
        if color and not (x and y):
            raise InputError(
                f"{flag('--color')} needs a key in both {flag('--x')} and {flag('--y')}"
            )
        if exponent and (color or x not in (None, exponent)):
            raise InputError(f"{flag('--exponent')} names the x axis of a curve; give that alone")
        x = exponent or x
        asked = self._measures(_listed(color or y or ()), target, of, exponent)
        name = (asked or self._usual_measures(where))[-1]
        needs_medians = x in MEDIANS or bool(color and y in MEDIANS)
        with styled():
            if name == SAMPLE_COMPLEXITY:
                stored, counts = self._counts(target, of, where, tune, needs_medians)
            else:
                stored = self._with_values(name, where, needs_medians, "seconds" in (name, x), tune)
            if color and x and y:
                is_count = name == SAMPLE_COMPLEXITY
                shading = (
                    count_shading(counts) if is_count else measure_shading(stored.summary, name)
                )
                pages = heat_maps(stored, shading, x, y, frame)
            elif name == SAMPLE_COMPLEXITY:
                pages = count_figures(stored, counts, x, frame)
            else:
                pages = measure_figures(stored, name, x, frame)
            figure = one_page(pages)
        figure.caption = told_note(stored)
        return figure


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
