"""Laying out one panel per setting, for whatever keys a config sweeps."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import ceil
from textwrap import fill
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from dagsim.canvas import StyledFigure
from dagsim.report.figures.legend import SMALL_WIDTH, add_legend, add_title
from dagsim.store.measures import MEASURES_AND_TIME
from dagsim.store.setting import MODEL_KEYS, TEXT_KEYS

Painter: TypeAlias = Callable[[Axes, pd.DataFrame], None]

PANELS_PER_PAGE = 36
AXIS_TITLES = {
    "m": "samples m",
    "n": "nodes n",
    "d": "largest in-degree d",
    "variance_ratio": "largest / smallest noise variance",
    "b_min": "smallest weight",
    "b_max": "largest weight",
    "sigma": "noise deviation σ",
    "family": "graphs",
    "standardize": "standardised",
    "variance_range": "range of the noise variances",
    "learner": "",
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


def swept_keys(summary: pd.DataFrame) -> list[str]:
    """The keys that vary, less `n` and `d` where they only follow the family."""
    keys = [key for key in MODEL_KEYS if summary[key].nunique() > 1]
    follows = summary.groupby("family")[["n", "d"]].nunique().max() <= 1
    return [key for key in keys if not follows.get(key, False)]


def best_axis(summary: pd.DataFrame, keys: Sequence[str], default: str) -> str:
    """Of `keys`, a numeric one with the most values."""
    named = (*TEXT_KEYS, "standardize")
    return max(
        keys,
        key=lambda k: (k not in named and summary[k].notna().all(), summary[k].nunique()),
        default=default,
    )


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


def positions(axes: Axes, values: pd.Series, everything: pd.Series) -> np.ndarray:
    """Where `values` go on the x axis, which is set up to suit `everything`."""
    distinct = sorted(everything.dropna().unique())
    if everything.dtype.kind not in "if":
        return named_positions(axes, values, {value: _word(value) for value in distinct})
    steps = np.diff(distinct)
    if len(distinct) > 2 and distinct[-1] >= 4 * distinct[0] and steps.max() > 2.5 * steps.min():
        log_axis(axes, "x", distinct[-1] / distinct[0])
    elif len(distinct) <= 6:
        axes.set_xticks(distinct)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=everything.dtype.kind == "i"))
    # Learners' marks are nudged sideways, which matplotlib's own limits do not allow for.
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
    sign = MEASURES_AND_TIME[name].sign
    means = summary.groupby([*MODEL_KEYS, "learner"], dropna=False)[name].mean().unstack()
    ranks = (-sign * means).rank(axis=1, na_option="bottom").mean()
    return list(ranks.sort_values(kind="stable").index)


def log_axis(axes: Axes, which: str, span: float) -> None:
    """With plain labels, since math text is switched off. `span` is largest over smallest."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    steps = (
        (1, 2, 3, 5, 7) if span < 6 else (1, 2, 5) if span < 40 else (1, 3) if span < 400 else (1,)
    )
    axis.set_major_locator(LogLocator(subs=steps, numticks=9))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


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
    groups = [group for _, group in summary.groupby(keys, dropna=False)] if keys else [summary]
    across = summary[keys[-1]].nunique() if keys else 1
    if across > 6:
        across = ceil(across / ceil(across / 5))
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
                axes.tick_params(labelsize=7)
                for text in (axes.title, axes.xaxis.label, axes.yaxis.label):
                    text.set_fontsize(7.5)
        if title:
            add_title(figure, title, 9 if size else 10)
        add_legend(figure, note)
        yield figure
