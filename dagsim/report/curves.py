"""The curves of a summary's figures."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dagsim.report.panels import (
    AXIS_TITLES,
    best_axis,
    describe,
    log_axis,
    paged_panels,
    positions,
    swept_keys,
)
from dagsim.report.style import Look, looks
from dagsim.store.measures import MEASURES
from dagsim.store.setting import MODEL_KEYS
from dagsim.store.summary import wilson
from dagsim.sweep.results import StoredSweep, samples_needed

_USUAL = {
    "family": "random",
    "noise": "gaussian",
    "sigma": 1,
    "variance_ratio": 1,
    "standardize": 0,
    "weights": "uniform",
    "variance_range": "",
}


def title_of(results: StoredSweep, remark: str) -> str:
    summary = results.summary
    row = summary.iloc[0]
    fixed = [
        key
        for key in MODEL_KEYS
        if summary[key].nunique(dropna=False) == 1 and row[key] != _USUAL.get(key, object())
    ]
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
        self.x = x or ("m" if "m" in self.swept else best_axis(self.summary, self.swept, "m"))
        self.looks = looks(self.summary["learner"])
        for label, look in self.looks.items():
            rows = self.summary[self.summary["learner"] == label]
            if failed := rows["failed"].sum():
                name = f"{look.title} ({failed:,} of {rows['trials'].sum():,} failed)"
                self.looks[label] = look._replace(title=name)

    def share(self, measure: str) -> Iterator[Figure]:
        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            if curve[measure].notna().any():
                self._band(axes, curve, look, measure, *wilson(curve[measure], curve["trials"]))
            axes.set_ylim(-0.04, 1.04)

        return self._panels(paint, self.x, MEASURES[measure].title, "95% Wilson intervals")

    def errors(self, measure: str, remark: str = "") -> Iterator[Figure]:
        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            is_share = MEASURES[measure].sign and not MEASURES[measure].is_count
            mean, reach = curve[measure], 2 * curve[f"{measure}_se"].fillna(0)
            self._band(
                axes,
                curve,
                look,
                measure,
                (mean - reach).clip(0),
                (mean + reach).clip(upper=1 if is_share else None),
            )

        title = MEASURES[measure].title
        return self._panels(
            paint, self.x, title, "mean ± 2 standard errors" + remark, share_y=False
        )

    def sample_complexity(self, measure: str) -> Iterator[Figure]:
        x = best_axis(self.summary, [key for key in self.swept if key != "m"], "n")
        fewest, most = self.summary["m"].min(), self.summary["m"].max()

        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            needed = {value: samples_needed(rows, measure) for value, rows in curve.groupby(x)}
            at = positions(axes, pd.Series(list(needed)), self.summary[x])
            middle, low, high = np.array(list(needed.values())).T
            axes.plot(at, middle, gid=look.title, **look.line())
            axes.vlines(
                at, np.where(np.isnan(middle), np.nan, low), np.fmin(high, most), look.color
            )
            axes.plot(at, np.where(np.isnan(middle), most * 1.2, np.nan), **_hollow(look))
            log_axis(axes, "y", most / fewest)
            axes.set_ylim(fewest / 1.15, most * 1.4)

        remark = f"95% intervals; m from {fewest:g}; hollow: not reached"
        return self._panels(paint, x, f"m for 90% {MEASURES[measure].title}", remark, also="m")

    def time(self) -> Iterator[Figure]:
        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            at = positions(axes, curve[self.x], self.summary[self.x])
            # A mean over the trials that beat the timeout would flatter the learner.
            axes.plot(
                at, curve["seconds"].where(curve["failed"] == 0), gid=look.title, **look.line()
            )
            log_axis(axes, "y", self._time_span())

        return self._panels(paint, self.x, "seconds", "one core; no point where a trial failed")

    def accuracy_against_time(self, measure: str) -> Iterator[Figure]:
        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            axes.plot(curve["seconds"], curve[measure], gid=look.title, **look.line())
            log_axis(axes, "x", self._time_span())
            axes.set_ylim(-0.04, 1.04)

        remark = "one point for each m; one core"
        return self._panels(paint, "m", MEASURES[measure].title, remark, x_title="seconds")

    def _time_span(self) -> float:
        return float(self.summary["seconds"].max() / self.summary["seconds"].min())

    def _band(
        self,
        axes: Axes,
        curve: pd.DataFrame,
        look: Look,
        measure: str,
        low: pd.Series,
        high: pd.Series,
    ) -> None:
        at = positions(axes, curve[self.x], self.summary[self.x])
        axes.plot(at, curve[measure], gid=look.title, **look.line())
        if len(at) > 1:
            axes.fill_between(at, low, high, color=look.color, alpha=0.15, linewidth=0)
        else:
            axes.vlines(at, low, high, look.color)
        if (failed := curve["failed"].to_numpy() > 0).any():
            ring: dict = {"marker": "o", "markersize": 9, "color": "0.3", "markeredgewidth": 0.7}
            axes.plot(
                at[failed], curve[measure][failed], gid="trials failed", **_hollow(look) | ring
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
