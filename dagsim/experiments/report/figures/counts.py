"""Sample counts along an axis, on logarithmic scales, with each curve's exponent."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Transform

from dagsim.experiments.report.axis import Axis
from dagsim.experiments.report.counts.counts import Counts
from dagsim.experiments.report.counts.exponent import exponent_of
from dagsim.experiments.report.counts.wording import exponent_text
from dagsim.experiments.report.figures.curves import Curves, hollow
from dagsim.experiments.report.figures.legend import MARK_GREY, SMALL_WIDTH
from dagsim.experiments.report.figures.panels import log_axis
from dagsim.experiments.report.figures.style import Look
from dagsim.experiments.report.figures.titles import USUAL, Frame
from dagsim.experiments.sweep.stored import StoredSweep

_ARROW = np.array([(0, 0.25), (0, 1), (-0.25, 0.7), (0, 1), (0.25, 0.7)])
_BOUNDS = {"over": (Path(_ARROW), "more are needed"), "under": (Path(-_ARROW), "fewer will do")}
_MARGIN = 0.06  # of the y axis, at each end; twice that leaves room for a bound's arrow


def count_figures(
    results: StoredSweep,
    counts: Counts,
    x: str | None = None,
    frame: Frame = USUAL,
    has_exponents: bool = True,
) -> Iterator[Figure]:
    curves = Curves(results, x, frame, counts.table)
    table = curves.summary
    has_exponents &= not curves.is_named and table[curves.x].nunique() > 1
    ends = table[["needed", "over", "under", "low", "high"]].to_numpy(float)
    shown = ends[np.isfinite(ends) & (ends > 0)]
    room = max(shown.max() / shown.min(), 2) ** (
        _MARGIN if table["needed"].notna().all() else 2 * _MARGIN
    )
    bottom, top = shown.min() / room, shown.max() * room
    slopes: dict[Axes, list[tuple[str, str]]] = {}

    def paint(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
        at = curves.positions(axes, curve, "needed", is_log=True)
        log_axis(axes, "y", top / bottom)
        axes.set_ylim(bottom, top)
        if curve.empty:
            return
        line, place = curves.line(look), curves.aside(axes, look)
        slope = _slope_text(curve, curves.axis) if has_exponents else ""
        if slope and curves.panel_keys:
            slopes.setdefault(axes, []).append((slope, look.color))
        elif slope:
            line["gid"] = f"{look.title}: {slope}"
        axes.plot(at, curve["needed"], transform=place, **line)
        is_point = curve["needed"].notna().to_numpy()
        lows, highs = (curve[end].clip(bottom, top)[is_point] for end in ("low", "high"))
        curves.bars(axes, at[is_point], lows, highs, look)
        if look.is_ceiling:
            curves.shade_beyond(axes, at, curve["needed"], bottom)
        draw_bounds(axes, at, curve, look, place)

    remark = "95% intervals"
    if counts.remark:
        remark += f"\n{counts.remark}"
    for figure in curves.panels(paint, counts.goal.title, remark):
        for axes in figure.axes:
            _list_slopes(axes, slopes.get(axes, []))
        yield figure


def _slope_text(curve: pd.DataFrame, axis: Axis) -> str:
    """Empty for an exponent of which nothing is known."""
    found = exponent_of(curve, axis)
    if not np.isfinite([found["low"], found["high"]]).any():
        return ""
    return "exponent " + exponent_text(found["exponent"], found["low"], found["high"])


def draw_bounds(
    axes: Axes, at: np.ndarray, curve: pd.DataFrame, look: Look, place: Transform
) -> None:
    """The learner's own mark at the last m that was tried, and an arrow away from it."""
    arrow: dict = {"markerfacecolor": "none", "markeredgewidth": 0.9, "linestyle": ""}
    arrow |= {"clip_on": False, "in_layout": False}
    for side, (marker, meaning) in _BOUNDS.items():
        if curve[side].notna().any():
            arrow["marker"] = marker
            axes.plot(at, curve[side], transform=place, **hollow(look))
            axes.plot(at, curve[side], transform=place, color=look.color, markersize=17, **arrow)
            axes.plot([], [], gid=meaning, color=MARK_GREY, markersize=11, **arrow)


def _list_slopes(axes: Axes, slopes: list[tuple[str, str]]) -> None:
    """Each in its learner's colour, in the corner that is emptiest."""
    if not slopes:
        return
    texts, colours = zip(*slopes, strict=True)
    points = 5.5 if axes.figure.bbox.width / axes.figure.dpi < SMALL_WIDTH else 7
    blanks = [Line2D([], [], linestyle="") for _ in texts]
    tight: dict = {"handlelength": 0, "handletextpad": 0, "labelspacing": 0.15, "borderpad": 0}
    axes.legend(blanks, texts, loc="best", labelcolor=colours, fontsize=points, **tight)
