"""The curves of a summary's figures."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform

from dagsim.models.families import FAMILIES
from dagsim.report.figures.panels import (
    AXIS_TITLES,
    best_axis,
    describe,
    log_axis,
    paged_panels,
    positions,
    swept_keys,
)
from dagsim.report.figures.style import Look, looks
from dagsim.store.measures import MEASURES
from dagsim.store.setting import MODEL_KEYS
from dagsim.store.summary import wilson
from dagsim.sweep.stored import StoredSweep, samples_needed

_MOST_BANDS = 4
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


def title_of(results: StoredSweep, remark: str) -> str:
    summary = results.summary
    row = summary.iloc[0]
    fixed = [
        key
        for key in MODEL_KEYS
        if summary[key].nunique(dropna=False) == 1 and row[key] != _USUAL.get(key, object())
    ]
    idle = ["b_min", "b_max"] if (summary["weights"] == "file").all() else []
    if "family" in fixed and (family := FAMILIES.get(row["family"])) and family.d:
        idle += ["d", *_IDLE_WEIGHT.get(row["family"], [])]
    fixed = [key for key in fixed if key not in idle]
    done, planned = summary["trials"].sum(), summary["planned"].sum()
    extent = f"{row['planned']} trials a point"
    if results.config and results.config.timeout:
        extent += f", each stopped after {results.config.timeout:g} s"
    if done < planned:
        extent = f"PARTIAL: {done:,} of {planned:,} rows done"
    return f"{results.name}: {describe(row, fixed)}\n{extent}; {remark}"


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
        self.results, self.summary = results, results.summary
        self.swept = swept_keys(self.summary)
        self.x = x or ("m" if "m" in self.swept else best_axis(self.summary, self.swept, "learner"))
        self.looks = looks(self.summary["learner"])
        for label, look in self.looks.items():
            rows = self.summary[self.summary["learner"] == label]
            if failed := rows["failed"].sum():
                name = f"{look.title} ({failed:,} of {rows['trials'].sum():,} failed)"
                self.looks[label] = look._replace(title=name)

    def share(self, measure: str) -> Iterator[Figure]:
        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            if curve[measure].notna().any():
                self._curve(axes, curve, look, measure, *wilson(curve[measure], curve["trials"]))
            axes.set_ylim(-0.04, 1.04)

        remark, scored = "95% Wilson intervals", self.summary.dropna(subset=measure)["learner"]
        if absent := [look.title for label, look in self.looks.items() if label not in set(scored)]:
            remark += f"\nNo curve for {'; '.join(absent)}: a class of DAGs has no such score"
        return self._panels(paint, self.x, MEASURES[measure].title, remark)

    def errors(self, measure: str, remark: str = "") -> Iterator[Figure]:
        top = 1 if MEASURES[measure].sign and not MEASURES[measure].is_count else None

        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            mean, reach = curve[measure], 2 * curve[f"{measure}_se"].fillna(0)
            self._curve(
                axes, curve, look, measure, (mean - reach).clip(0), (mean + reach).clip(None, top)
            )

        remark = "mean ± 2 standard errors" + remark
        return self._panels(paint, self.x, MEASURES[measure].title, remark, share_y=False)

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
            axes.plot(at, middle, gid=look.title, transform=aside, **self._line(look, x))
            ends = np.where(np.isclose(low, fewest), below, low), np.nan_to_num(high, nan=above)
            axes.vlines(at, *ends, look.color, linewidth=0.9, transform=aside)
            axes.plot(
                at, np.where(np.isnan(middle), above, np.nan), transform=aside, **_hollow(look)
            )
            axes.axhspan(most, above**2, color="0.95", zorder=0)
            log_axis(axes, "y", most / fewest)
            axes.set_ylim(below, above * (most / fewest) ** 0.05)

        tried = f"m was tried from {fewest:g} to {most:g}"
        remark = f"95% intervals\n{tried}; hollow, in the grey: more is needed"
        title = f"samples for 90% {MEASURES[measure].title}"
        return self._panels(paint, x, title, remark, also="m")

    def time(self) -> Iterator[Figure]:
        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            at = positions(axes, curve[self.x], self.summary[self.x])
            # A mean over the trials that beat the timeout would flatter the learner.
            seconds = curve["seconds"].where(curve["failed"] == 0)
            place = self._aside(axes, look, self.x) if self._is_named(self.x) else axes.transData
            axes.plot(at, seconds, gid=look.title, transform=place, **self._line(look, self.x))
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
        """Nothing lies between two names, so no line joins them."""
        return look.line() | ({"linestyle": " "} if self._is_named(x) else {})

    def _aside(self, axes: Axes, look: Look, x: str) -> Transform:
        """Sets the learners side by side at each x, so that none hides another."""
        count = len(self.looks)
        step = (list(self.looks.values()).index(look) - (count - 1) / 2) * (x != "learner")
        if self._is_named(x):
            return Affine2D().translate(step * min(0.12, 0.75 / count), 0) + axes.transData
        # Matplotlib cannot find the limits of what is drawn off its place.
        scale = axes.xaxis.get_transform()
        low, high = scale.transform(np.array([self.summary[x].min(), self.summary[x].max()], float))
        margin = 0.08 * (high - low) or 0.5
        axes.set_xlim(*scale.inverted().transform(np.array([low - margin, high + margin])))
        inches = step * min(3.5, 20 / count) / 72
        return axes.transData + ScaledTranslation(inches, 0, axes.figure.dpi_scale_trans)

    def _curve(
        self,
        axes: Axes,
        curve: pd.DataFrame,
        look: Look,
        measure: str,
        low: pd.Series,
        high: pd.Series,
    ) -> None:
        """With a band where there are few curves, and otherwise with bars."""
        at, place = positions(axes, curve[self.x], self.summary[self.x]), axes.transData
        if len(at) > 1 and len(self.looks) <= _MOST_BANDS and not self._is_named(self.x):
            axes.fill_between(at, low, high, color=look.color, alpha=0.15, linewidth=0)
        else:
            place = self._aside(axes, look, self.x)
            axes.vlines(at, low, high, look.color, linewidth=0.8, transform=place)
            axes.update_datalim(np.column_stack([[*at, *at], [*low, *high]]))
        axes.plot(at, curve[measure], gid=look.title, transform=place, **self._line(look, self.x))
        if (failed := curve["failed"].to_numpy() > 0).any():
            ring: dict = {"marker": "o", "markersize": 9, "color": "0.3", "markeredgewidth": 0.7}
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
        share_y: bool = True,
    ) -> Iterator[Figure]:
        """`also` is a further swept key that the curves use up, so that it gets no panels."""

        def paint(axes: Axes, panel: pd.DataFrame) -> None:
            for label, look in self.looks.items():
                paint_curve(axes, panel[panel["learner"] == label].sort_values(x), look)

        keys = [key for key in self.swept if key not in (x, also)]
        labels = (x_title or AXIS_TITLES.get(x, x), y_title)
        title = title_of(self.results, remark) if self.title is None else self.title
        return paged_panels(self.summary, keys, paint, title, labels, share_y, self.size)


def _hollow(look: Look) -> dict:
    return look.line() | {"linestyle": "none", "markerfacecolor": "none"}
