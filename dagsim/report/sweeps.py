"""Which figures a summary gets, and what goes in their panels."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dagsim.report.grids import grid_figures, grid_paths
from dagsim.report.growth import growth_figures
from dagsim.report.panels import (
    AXIS_TITLES,
    best_axis,
    describe,
    log_axis,
    paged_panels,
    positions,
    swept_keys,
)
from dagsim.report.style import Look, looks, save, styled
from dagsim.store.measures import MEASURES
from dagsim.store.setting import MODEL_KEYS
from dagsim.store.summary import wilson
from dagsim.sweep.results import Results, samples_needed

_STEMS = {
    "exact": "accuracy",
    "class_exact": "accuracy_class",
    "skeleton_exact": "accuracy_skeleton",
    "order_valid": "order",
}
_USUAL = {
    "family": "random",
    "noise": "gaussian",
    "sigma": 1,
    "variance_ratio": 1,
    "standardize": 0,
    "weights": "uniform",
    "variance_range": "",
}


def draw_results(results: Results, folder: Path, extension: str) -> list[Path]:
    paths = []
    with styled():
        for stem, pages in figures_of(results).items():
            for number, figure in enumerate(pages, start=1):
                paths.append(folder / f"{stem}{'' if number == 1 else f'_{number}'}.{extension}")
                save(figure, paths[-1])
    return paths


def figures_of(results: Results) -> dict[str, Iterator[Figure]]:
    """Each figure's pages by its file's stem; consume them inside `styled`."""
    summary = results.summary
    if summary["m"].isna().all():
        return {"growth": growth_figures(summary, title_of(results, "mean ± 2 standard errors"))}
    plots = _Plots(results)
    has_class = (summary["exact"].isna() & summary["class_exact"].notna()).any()
    measures = ["exact"] if summary["exact"].notna().any() or not has_class else []
    if has_class:
        measures += ["class_exact", "skeleton_exact"]
    if "noise" in plots.swept and summary["order_valid"].notna().any():
        measures.append("order_valid")
    figures = {_STEMS[measure]: plots.share(measure) for measure in measures}
    figures["false_positives"] = plots.errors("false_positives")
    # Where any learner returns a class, all are compared on the class. Format 1 cannot.
    is_known = summary["class_shd"].notna().equals(summary["shd"].notna())
    figures["shd"] = plots.errors("class_shd" if has_class and is_known else "shd")
    if summary["f1"].notna().any():
        figures["f1"] = plots.errors(
            "f1", "; a class is scored on the true class" * bool(has_class)
        )
        if grids := grid_paths(results):
            remark = "means; a line joins a grid's points"
            figures["tpr_fdr"] = grid_figures(summary, *grids, title_of(results, remark))
    common = "class_exact" if has_class else "exact"
    if summary["m"].nunique() >= 3 and len(plots.swept) > 1:
        figures["sample_complexity"] = plots.sample_complexity(common)
    if "seconds" in summary and summary["seconds"].notna().any():
        figures["time"] = plots.time()
        if plots.x == "m":
            figures["accuracy_time"] = plots.accuracy_against_time(common)
    return figures


def title_of(results: Results, remark: str) -> str:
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


class _Plots:
    def __init__(self, results: Results) -> None:
        self.results, self.summary = results, results.summary
        self.swept = swept_keys(self.summary)
        self.x = "m" if "m" in self.swept else best_axis(self.summary, self.swept, "m")
        self.looks = looks(self.summary["learner"])
        for label, look in self.looks.items():
            rows = self.summary[self.summary["learner"] == label]
            if failed := rows["failed"].sum():
                title = f"{look.title} ({failed:,} of {rows['trials'].sum():,} failed)"
                self.looks[label] = look._replace(title=title)

    def share(self, measure: str) -> Iterator[Figure]:
        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            if curve[measure].notna().any():
                self._band(axes, curve, look, measure, *wilson(curve[measure], curve["trials"]))
            axes.set_ylim(-0.04, 1.04)

        return self._panels(paint, self.x, MEASURES[measure].title, "95% Wilson intervals")

    def errors(self, measure: str, remark: str = "") -> Iterator[Figure]:
        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            mean, reach = curve[measure], 2 * curve[f"{measure}_se"].fillna(0)
            self._band(
                axes,
                curve,
                look,
                measure,
                (mean - reach).clip(0),
                (mean + reach).clip(upper=1 if measure == "f1" else None),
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
        title = title_of(self.results, remark)
        return paged_panels(self.summary, keys, paint, title, labels, share_y)


def _hollow(look: Look) -> dict:
    return look.line() | {"linestyle": "none", "markerfacecolor": "none"}
