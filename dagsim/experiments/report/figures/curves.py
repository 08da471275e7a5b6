"""The curves of a summary's figures."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D, Transform

from dagsim.experiments.report.axis import along, best_key, swept_keys
from dagsim.experiments.report.compare.caveats import with_overlaps
from dagsim.experiments.report.compare.paired import FEWEST_TRIALS
from dagsim.experiments.report.figures.legend import MARK_GREY, SMALL_WIDTH
from dagsim.experiments.report.figures.panels import (
    in_order_of_merit,
    log_axis,
    named_positions,
    paged_panels,
    positions,
    value_text,
)
from dagsim.experiments.report.figures.style import Look, looks_in, nested
from dagsim.experiments.report.figures.titles import USUAL, Frame
from dagsim.experiments.store.measures import MEASURES
from dagsim.experiments.store.shares import wilson
from dagsim.experiments.sweep.stored import StoredSweep, in_config_order

_WIDE_RANGE = 10  # panels whose tops differ by more get a scale each
_CLASS_HAS_NONE = "a class of DAGs has no such score"


class Curves:
    """A curve for each learner along one axis, and a panel for each value of the other keys."""

    def __init__(
        self,
        results: StoredSweep,
        x: str | None = None,
        frame: Frame = USUAL,
        table: pd.DataFrame | None = None,
    ) -> None:
        """`table` is drawn in place of the summary. It has a row for each setting and learner."""
        self.results, self.frame = results, frame
        table = with_overlaps(results.summary, results) if table is None else table
        table = in_config_order(table, results.config)
        swept = swept_keys(table)
        x = x or ("m" if "m" in swept else best_key(table, swept, "learner"))
        self.summary, self.axis = along(table, x, results.config)
        self.x, self.swept = self.axis.column, swept_keys(self.summary)
        self.panel_keys = [key for key in self.swept if key != self.axis.key]
        is_small = bool(frame.size and frame.size[0] < SMALL_WIDTH)
        self.looks = looks_in(results, self.summary["learner"])
        if not self.is_named:
            scale = 1 if not is_small else 0.55 if self.panel_keys else 0.8
            self.looks = nested(self.looks, scale)
        for label, look in self.looks.items():
            rows = self.summary[self.summary["learner"] == label]
            if failed := rows["failed"].sum():
                total = rows.get("rows", rows["trials"]).sum()
                of = "" if is_small else f" of {total:,}"
                self.looks[label] = look._replace(title=f"{look.title} ({failed:,}{of} failed)")

    def share(self, measure: str) -> Iterator[Figure]:
        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            if curve[measure].notna().any():
                ends = wilson(curve[measure], curve["trials"].mask(curve["overlaps"]))
                self._curve(axes, curve, look, measure, *ends)
                if look.is_ceiling:
                    self.shade_beyond(axes, self.positions(axes, curve), curve[measure], 1.04)
            axes.set_ylim(-0.04, 1.04)

        remark, scored = "95% Wilson intervals", self.summary.dropna(subset=measure)["learner"]
        if absent := [look.title for label, look in self.looks.items() if label not in set(scored)]:
            why = "it gives no order" if measure == "order_valid" else _CLASS_HAS_NONE
            remark += f"\nNo curve for {'; '.join(absent)}: {why}"
        return self.panels(paint, MEASURES[measure].title, remark)

    def errors(self, measure: str, remark: str = "") -> Iterator[Figure]:
        top, summary = 1 if MEASURES[measure].is_share else None, self.summary
        keys = self.panel_keys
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
        return self.panels(paint, title, kind + remark, shares_y=not is_wide)

    def time(self) -> Iterator[Figure]:
        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            at = self.positions(axes, curve, "seconds")
            # A mean over the trials that beat the timeout would flatter the learner.
            seconds = curve["seconds"].where(curve["failed"] == 0)
            axes.plot(at, seconds, transform=self.aside(axes, look), **self.line(look))
            log_axis(axes, "y", self._time_span())
            axes.set_ylim(self.summary["seconds"].min() / 1.5, self.summary["seconds"].max() * 1.5)

        return self.panels(paint, "seconds", "one core; no point where a trial failed")

    def accuracy_against_time(self, measure: str) -> Iterator[Figure]:
        """Each curve runs along the x axis of the other figures, which the marks' sizes show."""
        values = [] if self.is_named else sorted(self.summary[self.x].unique())

        def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
            sizes = np.full(len(curve), 6.0)
            if len(values) > 1:
                sizes = np.interp(curve[self.x], values, np.linspace(2.5, 9, len(values)))
            line: dict = self.line(look) | {"gid": look.title, "markevery": []}
            axes.plot(curve["seconds"], curve[measure], **line)
            axes.scatter(curve["seconds"], curve[measure], sizes**2, look.color, marker=look.marker)
            log_axis(axes, "x", self._time_span())
            axes.set_ylim(-0.04, 1.04)

        remark = "one core"
        if len(values) > 1:
            shown = ", ".join(map(value_text, values))
            remark += f"\nFrom the smallest mark to the largest, {self.axis.name} = {shown}"
        keys = self.swept if self.is_named else self.panel_keys
        return self.panels(paint, MEASURES[measure].title, remark, x_title="seconds", keys=keys)

    def against_time(self, measure: str) -> Iterator[Figure]:
        """A mark for each learner, in a panel for each setting."""

        def paint(axes: Axes, point: pd.DataFrame, look: Look) -> None:
            at, mean = point["seconds"].to_numpy(), point[measure]
            reach = 2 * point[f"{measure}_se"].where(point["trials"] >= FEWEST_TRIALS)
            axes.vlines(at, (mean - reach).clip(0), mean + reach, look.color, linewidth=0.9)
            mark: dict = {"gid": look.title, "linestyle": " ", "markersize": 6}
            axes.plot(at, mean, **look.line() | mark)
            log_axis(axes, "x", self._time_span())
            axes.set_xlim(self.summary["seconds"].min() / 1.6, self.summary["seconds"].max() * 1.6)

        remark = "mean ± 2 standard errors; one core; the time of the finished trials"
        title, keys = MEASURES[measure].title, [x for x in self.swept if x != "learner"]
        return self.panels(paint, title, remark, x_title="seconds", keys=keys)

    def _time_span(self) -> float:
        return float(self.summary["seconds"].max() / self.summary["seconds"].min())

    @property
    def is_named(self) -> bool:
        return self.summary[self.x].dtype.kind not in "if"

    def line(self, look: Look) -> dict[str, Any]:
        """No line joins two names, and an axis of learners needs no legend."""
        line = look.line() | ({} if self.x == "learner" else {"gid": look.title})
        return line | ({"linestyle": " ", "markerfacecolor": look.color} if self.is_named else {})

    def positions(
        self, axes: Axes, curve: pd.DataFrame, measure: str = "exact", is_log: bool = False
    ) -> np.ndarray:
        """Along an axis of learners, `measure` says who comes first."""
        if self.x != "learner":
            return positions(axes, curve[self.x], self.summary[self.x], is_log)
        order = in_order_of_merit(self.summary, measure)
        at = named_positions(axes, curve["learner"], {x: self.looks[x].title for x in order})
        for label, text in zip(order, axes.get_xticklabels(), strict=True):
            text.set_fontweight("bold" if self.looks[label].is_users else "normal")
        return at

    def aside(self, axes: Axes, look: Look) -> Transform:
        """Sets the learners side by side above each name. Among numbers that would misstate x."""
        if self.x == "learner" or not self.is_named:
            return axes.transData
        step = min(0.12, 0.75 / len(self.looks))
        from_the_middle = list(self.looks.values()).index(look) - (len(self.looks) - 1) / 2
        return Affine2D().translate(from_the_middle * step, 0) + axes.transData

    def shade_beyond(self, axes: Axes, at: np.ndarray, limit: Any, edge: float) -> None:
        """Where no learner can be: from the limit's curve to the `edge` of the panel."""
        if not self.is_named:
            axes.fill_between(at, limit, edge, color="0.5", alpha=0.16, linewidth=0, zorder=0)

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
        at, place = self.positions(axes, curve, measure), self.aside(axes, look)
        if len(at) > 1 and len(self.looks) == 1 and not self.is_named:
            axes.fill_between(at, low, high, color=look.color, alpha=0.15, linewidth=0)
        else:
            self.bars(axes, at, low, high, look)
            ends = [*low.fillna(curve[measure]), *high.fillna(curve[measure])]
            axes.update_datalim(np.column_stack([[*at, *at], ends]))
            axes.autoscale_view()
        whole: dict = {"clip_on": False, "in_layout": False}  # also a mark at the panel's edge
        axes.plot(at, curve[measure], transform=place, **whole, **self.line(look))
        if (failed := curve["failed"].to_numpy() > 0).any():
            ring: dict = {
                "marker": "o",
                "markersize": 13,
                "color": MARK_GREY,
                "markeredgewidth": 0.5,
            }
            axes.plot(
                at[failed],
                curve[measure][failed],
                gid="trials failed",
                transform=place,
                **hollow(look) | ring,
            )

    def bars(self, axes: Axes, at: np.ndarray, low: Any, high: Any, look: Look) -> None:
        """Each is under its own mark. The later are thinner, so that one does not hide another."""
        place = list(self.looks.values()).index(look) / max(len(self.looks) - 1, 1)
        width = 0.9 if self.is_named else 1.3 - 0.7 * place
        width *= look.weight
        axes.vlines(at, low, high, look.color, linewidth=width, transform=self.aside(axes, look))

    def panels(
        self,
        paint_curve: Callable[[Axes, pd.DataFrame, Look], None],
        y_title: str,
        remark: str,
        *,
        x_title: str | None = None,
        keys: Sequence[str] | None = None,
        shares_y: bool = True,
    ) -> Iterator[Figure]:
        def paint(axes: Axes, panel: pd.DataFrame) -> None:
            for label, look in self.looks.items():
                paint_curve(axes, panel[panel["learner"] == label].sort_values(self.x), look)

        return paged_panels(
            self.summary,
            self.panel_keys if keys is None else keys,
            paint,
            self.frame.title_for(self.results, remark),
            (x_title or self.axis.title, y_title),
            self.frame.note_for(self.results),
            self.frame.size,
            shares_y,
        )


def hollow(look: Look) -> dict:
    return look.line() | {"linestyle": "none", "markerfacecolor": "none"}
