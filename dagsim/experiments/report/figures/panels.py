"""Laying out one panel per setting, for whatever keys a config sweeps."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import ceil, inf
from textwrap import fill
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from dagsim.core.canvas import StyledFigure
from dagsim.experiments.report.figures.legend import SMALL_WIDTH, add_legend, add_title
from dagsim.experiments.store.measures import MEASURES_AND_TIME
from dagsim.experiments.store.setting import MODEL_KEYS, TEXT_KEYS

Painter: TypeAlias = Callable[[Axes, pd.DataFrame], None]

PANELS_PER_PAGE = 36
_NAMED = (*TEXT_KEYS, "learner")
_NARROWEST_PANEL, _LEGEND_ROOM = 1.1, 1.2  # inches
_LETTER_WIDTH = 0.64  # of a digit, over the font's size
# By an axis's largest value over its smallest: the ticks within each power of ten.
_LOG_STEPS: dict[float, tuple[float, ...]] = {
    2.5: (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8),
    6: (1, 2, 3, 5, 7),
    40: (1, 2, 5),
    400: (1, 3),
    inf: (1,),
}
_PHRASES = {
    "family": "{} graphs",
    "n": "n = {} nodes",
    "d": "d = {} parents at most",
    "b_min": "smallest weight {}",
    "b_max": "largest weight {}",
    "noise": "{} noise",
    "sigma": "σ = {}",
    "variance_ratio": "variance ratio {}",
    "m": "m = {} samples",
    "weights": "{} weights",
    "variance_range": "noise variances {}",
    "scenario": "scenario {}",
}
_WORDS = {
    "gaussian": "Gaussian",
    "gumbel": "Gumbel",
    "laplace": "Laplace",
    "rademacher": "Rademacher",
    "student_t": "Student's t",
    "file": "own",
}


def describe(row: pd.Series, keys: Sequence[str]) -> str:
    """A setting in words."""
    phrases = {
        key: _PHRASES.get(key, "{}").format(_word(row[key]))
        for key in keys
        if pd.notna(row[key]) and row[key] != ""
    }
    if "standardize" in phrases:
        phrases["standardize"] = "standardised" if row["standardize"] else "not standardised"
    if {"b_min", "b_max"} <= phrases.keys():
        phrases["b_min"] = f"weights {row['b_min']:g} to {row['b_max']:g}"
        del phrases["b_max"]
    return ", ".join(phrases.values())


def _word(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    return _WORDS.get(value, value_text(value))


def value_text(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


class Thinned(Formatter):
    """Labels every second or third tick, or fewer, where they would touch at the size drawn."""

    def __init__(self, axes: Axes, text: Callable[[float], str] = "{:g}".format) -> None:
        self._axes, self._text = axes, text

    def __call__(self, value: float, position: int | None = None) -> str:
        return self._text(value)

    def format_ticks(self, values: list[float]) -> list[str]:
        axes, texts = self._axes, [self(value) for value in values]
        low, high = sorted(axes.get_xlim())
        shown = [k for k, value in enumerate(values) if low <= value <= high]
        if len(shown) < 2:
            return texts
        points = axes.xaxis.get_major_ticks(1)[0].label1.get_fontproperties().get_size_in_points()
        letter = _LETTER_WIDTH * points * axes.figure.dpi / 72
        centres = axes.get_xaxis_transform().transform([(value, 0) for value in values])[:, 0]

        def touch(a: int, b: int) -> bool:
            return bool(centres[b] - centres[a] < letter * ((len(texts[a] + texts[b])) / 2 + 0.5))

        for step in range(1, len(shown) + 1):
            if not any(touch(a, b) for a, b in pairwise(shown[::step])):
                break
        return [text if k in shown[::step] else "" for k, text in enumerate(texts)]


def positions(
    axes: Axes, values: pd.Series, everything: pd.Series, is_log: bool = False
) -> np.ndarray:
    """Where `values` go on the x axis, which is set up to suit `everything`."""
    if everything.dtype.kind not in "if":
        return named_positions(axes, values, {x: _word(x) for x in everything.dropna().unique()})
    distinct = sorted(everything.dropna().unique())
    steps = np.diff(distinct)
    is_wide = len(distinct) > 2 and distinct[-1] >= 4 * distinct[0]
    is_round = all(value == float(f"{value:.4g}") for value in distinct)
    if distinct[0] > 0 and (is_log or (is_wide and steps.max() > 2.5 * steps.min())):
        log_axis(axes, "x", distinct[-1] / distinct[0])
        if is_log and is_round and len(distinct) <= 8:
            axes.set_xticks(distinct)
    elif len(distinct) <= 6 and is_round:
        axes.set_xticks(distinct)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=everything.dtype.kind == "i"))
    axes.xaxis.set_major_formatter(Thinned(axes))
    # A bound has no point, and still belongs within the axis.
    axes.update_datalim([(value, 1) for value in distinct], updatey=False)
    axes.margins(x=0.08)
    return values.to_numpy(float)


def named_positions(axes: Axes, values: pd.Series, titles: Mapping[Any, str]) -> np.ndarray:
    """`titles` are in the axis's order."""
    inches = axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi
    is_crowded = max(map(len, titles.values())) * len(titles) > 12 * inches
    slant: Any = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    axes.set_xticks(range(len(titles)), list(titles.values()), **slant)
    axes.set_xlim(-0.6, len(titles) - 0.4)
    return np.array([list(titles).index(value) for value in values])


def in_order_of_merit(summary: pd.DataFrame, name: str) -> list[str]:
    """Best first, by the mean rank. A learner that skips a setting comes last in it."""
    sign = MEASURES_AND_TIME[name].sign if name in MEASURES_AND_TIME else -1  # a sample count
    means = summary.groupby([*MODEL_KEYS, "learner"], dropna=False)[name].mean().unstack()
    ranks = (-sign * means).rank(axis=1, na_option="bottom").mean()
    return list(ranks.sort_values(kind="stable").index)


def log_axis(axes: Axes, which: str, span: float) -> None:
    axes.set(**{f"{which}scale": "log"})
    log_ticks(axes.xaxis if which == "x" else axes.yaxis, span)


def log_ticks(axis: Axis, span: float) -> None:
    """With plain labels, since math text is switched off. `span` is largest over smallest."""
    steps = next(own for widest, own in _LOG_STEPS.items() if span < widest or widest == inf)
    axis.set_major_locator(LogLocator(subs=steps, numticks=9))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def _groups(summary: pd.DataFrame, keys: Sequence[str]) -> list[pd.DataFrame]:
    """Numbers rise, and names keep the order that they have in the summary."""
    if not keys:
        return [summary]
    places = [pd.factorize(summary[key])[0] if key in _NAMED else summary[key] for key in keys]
    return [group for _, group in summary.groupby(places, dropna=False)]


def _tighten(axes: Axes, is_lowest: bool, has_rows: bool) -> None:
    """For a journal's column."""
    points = 6.5 if has_rows else 7.5
    axes.tick_params(labelsize=points - 0.5, length=2, pad=1.5, labelbottom=is_lowest)
    axes.tick_params(which="minor", length=1)
    axes.set_title(axes.get_title(), fontsize=points, pad=3)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set_fontsize(points)
        axis.labelpad = 2


def paged_panels(
    summary: pd.DataFrame,
    keys: Sequence[str],
    paint: Painter,
    title: str,
    labels: tuple[str, str],
    note: str = "",
    size: tuple[float, float] | None = None,
    shares_y: bool = True,
) -> Iterator[Figure]:
    """One panel for each combination of `keys`, over as many figures as that takes.

    `note` goes below them.
    """
    # The key with the most values runs along the rows.
    keys = sorted(keys, key=lambda key: summary[key].nunique())
    groups = _groups(summary, keys)
    across = summary[keys[-1]].nunique() if keys else 1
    if across > 6:
        across = ceil(across / ceil(across / 5))
    if size and size[0] / across < _NARROWEST_PANEL:
        rows = ceil(across / max(int(size[0] / _NARROWEST_PANEL), 1))
        across = ceil(across / rows)
    per_page = PANELS_PER_PAGE // across * across
    for start in range(0, len(groups), per_page):
        page = groups[start : start + per_page]
        down = ceil(len(page) / across)
        usual = (max(6.4, 2.6 * across + 0.6), max(4.6 if across == 1 else 4.2, 2.2 * down + 1.5))
        if not size and summary["learner"].nunique() > 6:  # room for their marks and their legend
            usual = (usual[0] * 1.2, usual[1] + 1)
        figure = StyledFigure(figsize=size or usual, layout="constrained")
        grid = figure.subplots(down, across, sharey=shares_y, squeeze=False).ravel()
        for index, axes in enumerate(grid):
            if index >= len(page):
                axes.remove()
                continue
            paint(axes, page[index])
            letters = int(13 * figure.get_figwidth() / across)
            axes.set_title(fill(describe(page[index].iloc[0], keys), max(letters, 12)))
            axes.set_xlabel(labels[0] if index + across >= len(page) else "")
            room = int(12 * (figure.get_figheight() - 0.8) / down)  # in letters
            axes.set_ylabel("" if index % across else fill(labels[1], max(room, 14)))
            if figure.get_figwidth() < SMALL_WIDTH:
                _tighten(axes, is_lowest=index + across >= len(page), has_rows=down > 1)
        if title:
            add_title(figure, title, 9 if size else 10)
        add_legend(figure, note)
        if not size and figure.legends:  # a long legend must not squeeze the panels
            excess = figure.legends[0].get_window_extent().height / figure.dpi - _LEGEND_ROOM
            figure.set_figheight(figure.get_figheight() + max(excess, 0))
        yield figure
