"""The curves of a summary's figures."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform

from dagsim.models.families import FAMILIES
from dagsim.report.compare.caveats import told_remark, with_overlaps
from dagsim.report.compare.paired import FEWEST_TRIALS
from dagsim.report.figures.legend import SMALL_WIDTH
from dagsim.report.figures.panels import (
    AXIS_TITLES,
    best_axis,
    describe,
    in_order_of_merit,
    log_axis,
    named_positions,
    paged_panels,
    positions,
    swept_keys,
)
from dagsim.report.figures.style import Look, display_name, looks_in, nested
from dagsim.store.measures import MEASURES
from dagsim.store.setting import MODEL_KEYS
from dagsim.store.shares import wilson
from dagsim.sweep.stored import StoredSweep, samples_needed

_WIDE_RANGE = 10  # panels whose tops differ by more get a scale each
# In points: between the bars of neighbouring learners, and across those of all of them.
_NUDGE, _WIDEST_NUDGE = 2.0, 9.0
# The end of the weights' range that plays no part in a family, and so stays out of its title.
_IDLE_WEIGHT = {
    "chain": ["b_min"],
    "tree": ["b_min"],
    "cancellation": ["b_min"],
    "matching": ["b_max"],
}
_USUAL = {
    "family": "random",
    "noise": "gaussian",
    "sigma": 1,
    "variance_ratio": 1,
    "standardize": 0,
    "weights": "uniform",
    "variance_range": "",
    "scenario": "ideal",
}


def _idle_keys(results: StoredSweep) -> set[str]:
    """Those that play no part in some of the settings, so that a title would misstate them."""
    summary, idle = results.summary, set[str]()
    if summary["weights"].isin(("file", "dao")).any():
        idle |= {"b_min", "b_max"}
    for label in summary["family"].unique():
        stored = results.record["graphs"].get(label, {}) if results.record else {}
        name = stored.get("name", label)
        idle.update(("b_min", "b_max") if "table" in stored else _IDLE_WEIGHT.get(name, ()))
        if name in FAMILIES and FAMILIES[name].d:
            idle.add("d")
    return idle


def title_of(results: StoredSweep, remark: str) -> str:
    summary = results.summary
    row = summary.iloc[0]
    fixed = [
        key
        for key in MODEL_KEYS
        if summary[key].nunique(dropna=False) == 1 and row[key] != _USUAL.get(key, object())
    ]
    idle = _idle_keys(results)
    fixed = [key for key in fixed if key not in idle]
    done, planned = summary["trials"].sum(), summary["planned"].sum()
    extent = f"{row['planned']} trials a point"
    if results.config and results.config.timeout:
        extent += f", each stopped after {results.config.timeout:g} s"
    if done < planned:
        extent = f"PARTIAL: {done:,} of {planned:,} rows done"
    return f"{results.name}: {describe(row, fixed)}\n{extent}; {remark}"


def told_note(results: StoredSweep) -> str:
    def title(label: str) -> str:
        return display_name(results, label).partition(", told")[0]

    return told_remark(results, results.summary, title)


class Curves:
    def __init__(
        self,
        results: StoredSweep,
        x: str | None = None,
        size: tuple[float, float] | None = None,
        title: str | None = None,
    ) -> None:
        """`size` is in inches, and `title` replaces the one that describes the sweep."""
        self.size, self.title = size, title
        self.results, self.summary = results, with_overlaps(results.summary, results)
        self.swept = swept_keys(self.summary)
        self.x = x or ("m" if "m" in self.swept else best_axis(self.summary, self.swept, "learner"))
        is_small = bool(size and size[0] < SMALL_WIDTH)
        self.looks = looks_in(results, self.summary["learner"])
        if not self._is_named(self.x):
            self.looks = nested(self.looks, 0.8 if is_small else 1)
        for label, look in self.looks.items():
            rows = self.summary[self.summary["learner"] == label]
            if failed := rows["failed"].sum():
                of = "" if is_small else f" of {rows['trials'].sum():,}"
                self.looks[label] = look._replace(title=f"{look.title} ({failed:,}{of} failed)")

    def share(self, measure: str) -> Iterator[Figure]:
        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            if curve[measure].notna().any():
                ends = wilson(curve[measure], curve["trials"].mask(curve["overlaps"]))
                self._curve(axes, curve, look, measure, *ends)
            axes.set_ylim(-0.04, 1.04)

        remark, scored = "95% Wilson intervals", self.summary.dropna(subset=measure)["learner"]
        if absent := [look.title for label, look in self.looks.items() if label not in set(scored)]:
            remark += f"\nNo curve for {'; '.join(absent)}: a class of DAGs has no such score"
        return self._panels(paint, self.x, MEASURES[measure].title, remark)

    def errors(self, measure: str, remark: str = "") -> Iterator[Figure]:
        top, summary = 1 if MEASURES[measure].is_share else None, self.summary
        keys = [key for key in self.swept if key != self.x]
        tops = summary.groupby(keys, dropna=False)[measure].max() if keys else summary[measure][:0]
        is_wide = not top and tops.max() > _WIDE_RANGE * max(tops.min(), 1)

        def has_error(rows: pd.DataFrame) -> pd.Series:
            return (rows["trials"] - rows["failed"] >= FEWEST_TRIALS) & ~rows["overlaps"]

        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            mean, reach = curve[measure], 2 * curve[f"{measure}_se"].where(has_error(curve))
            self._curve(
                axes, curve, look, measure, (mean - reach).clip(0), (mean + reach).clip(None, top)
            )

        kind = "mean ± 2 standard errors"
        if not has_error(summary[summary[measure].notna()]).all():
            kind += ", where five distinct samples allow" if has_error(summary).any() else ""
            kind = kind if has_error(summary).any() else "means of too few samples for error bars"
        if is_wide:
            kind += "; each panel has its own scale"
        title = MEASURES[measure].title
        return self._panels(paint, self.x, title, kind + remark, shares_y=not is_wide)

    def sample_complexity(self, measure: str) -> Iterator[Figure]:
        x = best_axis(self.summary, [key for key in self.swept if key != "m"], "n")
        fewest, most = self.summary["m"].min(), self.summary["m"].max()
        below, above = fewest / (most / fewest) ** 0.08, most * (most / fewest) ** 0.12

        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            needed = {value: samples_needed(rows, measure) for value, rows in curve.groupby(x)}
            if not needed:
                return
            at = positions(axes, pd.Series(list(needed)), self.summary[x])
            middle, low, high = np.array(list(needed.values())).T
            aside = self._aside(axes, look, x)
            axes.plot(at, middle, transform=aside, **self._line(look, x))
            ends = np.where(np.isclose(low, fewest), below, low), np.nan_to_num(high, nan=above)
            beside = self._bar_place(axes, look, x)
            axes.vlines(at, *ends, look.color, linewidth=0.9, transform=beside)
            axes.plot(
                at, np.where(np.isnan(middle), above, np.nan), transform=aside, **_hollow(look)
            )
            axes.axhspan(most, above**2, color="0.95", zorder=0)
            log_axis(axes, "y", most / fewest)
            axes.set_ylim(below, above * (most / fewest) ** 0.05)

        tried = f"m was tried from {fewest:g} to {most:g}"
        remark = f"95% intervals\n{tried}; in the grey: more is needed"
        title = f"samples for 90% {MEASURES[measure].title}"
        return self._panels(paint, x, title, remark, also="m")

    def time(self) -> Iterator[Figure]:
        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            at = self._positions(axes, curve, "seconds")
            # A mean over the trials that beat the timeout would flatter the learner.
            seconds = curve["seconds"].where(curve["failed"] == 0)
            place = self._aside(axes, look, self.x)
            axes.plot(at, seconds, transform=place, **self._line(look, self.x))
            log_axis(axes, "y", self._time_span())
            axes.set_ylim(self.summary["seconds"].min() / 1.5, self.summary["seconds"].max() * 1.5)

        return self._panels(paint, self.x, "seconds", "one core; no point where a trial failed")

    def accuracy_against_time(self, measure: str) -> Iterator[Figure]:
        counts = sorted(self.summary["m"].unique())

        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            sizes = np.interp(curve["m"], counts, np.linspace(2.5, 9, len(counts))) ** 2
            axes.plot(curve["seconds"], curve[measure], gid=look.title, markevery=[], **look.line())
            axes.scatter(curve["seconds"], curve[measure], sizes, look.color, marker=look.marker)
            log_axis(axes, "x", self._time_span())
            axes.set_ylim(-0.04, 1.04)

        remark = (
            f"one core\nFrom the smallest mark to the largest, m = {', '.join(map(str, counts))}"
        )
        return self._panels(paint, "m", MEASURES[measure].title, remark, x_title="seconds")

    def _time_span(self) -> float:
        return float(self.summary["seconds"].max() / self.summary["seconds"].min())

    def _is_named(self, x: str) -> bool:
        return self.summary[x].dtype.kind not in "if"

    def _line(self, look: Look, x: str) -> dict[str, Any]:
        """No line joins two names, and an axis of learners needs no legend."""
        line = look.line() | ({} if x == "learner" else {"gid": look.title})
        return line | (
            {"linestyle": " ", "markerfacecolor": look.color} if self._is_named(x) else {}
        )

    def _positions(self, axes: Axes, curve: pd.DataFrame, measure: str) -> np.ndarray:
        if self.x != "learner":
            return positions(axes, curve[self.x], self.summary[self.x])
        order = in_order_of_merit(self.summary, measure)
        at = named_positions(axes, curve["learner"], {x: self.looks[x].title for x in order})
        for label, text in zip(order, axes.get_xticklabels(), strict=True):
            text.set_fontweight("bold" if self.looks[label].is_users else "normal")
        return at

    def _aside(self, axes: Axes, look: Look, x: str) -> Transform:
        """Sets the learners side by side above each name. Among numbers that would misstate x."""
        if x == "learner" or not self._is_named(x):
            return axes.transData
        step = min(0.12, 0.75 / len(self.looks))
        return Affine2D().translate(self._rank(look) * step, 0) + axes.transData

    def _bar_place(self, axes: Axes, look: Look, x: str) -> Transform:
        """Among numbers the marks keep their x, and the bars are nudged so that each one shows."""
        if self._is_named(x):
            return self._aside(axes, look, x)
        inches = self._rank(look) * min(_NUDGE, _WIDEST_NUDGE / len(self.looks)) / 72
        return axes.transData + ScaledTranslation(inches, 0, axes.figure.dpi_scale_trans)

    def _rank(self, look: Look) -> float:
        """A learner's place in the legend, counted from the middle."""
        return list(self.looks.values()).index(look) - (len(self.looks) - 1) / 2

    def _curve(
        self,
        axes: Axes,
        curve: pd.DataFrame,
        look: Look,
        measure: str,
        low: pd.Series,
        high: pd.Series,
    ) -> None:
        """A lone curve gets a band. Several get bars, since bands would hide each other."""
        at, place = self._positions(axes, curve, measure), self._aside(axes, look, self.x)
        if len(at) > 1 and len(self.looks) == 1 and not self._is_named(self.x):
            axes.fill_between(at, low, high, color=look.color, alpha=0.15, linewidth=0)
        else:
            beside = self._bar_place(axes, look, self.x)
            axes.vlines(at, low, high, look.color, linewidth=0.9, transform=beside)
            ends = [*low.fillna(curve[measure]), *high.fillna(curve[measure])]
            axes.update_datalim(np.column_stack([[*at, *at], ends]))
            axes.autoscale_view()
        axes.plot(at, curve[measure], transform=place, **self._line(look, self.x))
        if (failed := curve["failed"].to_numpy() > 0).any():
            ring: dict = {"marker": "o", "markersize": 13, "color": "0.5", "markeredgewidth": 0.5}
            axes.plot(
                at[failed],
                curve[measure][failed],
                gid="trials failed",
                transform=place,
                **_hollow(look) | ring,
            )

    def _panels(
        self,
        paint_curve: Callable[[Axes, pd.DataFrame, Look], None],
        x: str,
        y_title: str,
        remark: str,
        *,
        also: str | None = None,
        x_title: str | None = None,
        shares_y: bool = True,
    ) -> Iterator[Figure]:
        """`also` is a further swept key that the curves use up, so that it gets no panels."""

        def paint(axes: Axes, panel: pd.DataFrame) -> None:
            for label, look in self.looks.items():
                paint_curve(axes, panel[panel["learner"] == label].sort_values(x), look)

        keys = [key for key in self.swept if key not in (x, also)]
        labels = (x_title or AXIS_TITLES.get(x, x), y_title)
        title = title_of(self.results, remark) if self.title is None else self.title
        return paged_panels(
            self.summary, keys, paint, title, labels, told_note(self.results), self.size, shares_y
        )


def _hollow(look: Look) -> dict:
    return look.line() | {"linestyle": "none", "markerfacecolor": "none"}
