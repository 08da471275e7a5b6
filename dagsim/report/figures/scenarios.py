"""Who breaks under what: scenarios down, learners across, and a measure as colour and number."""

from collections.abc import Iterator
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from dagsim.canvas import StyledFigure
from dagsim.report.figures.curves import title_of, told_note
from dagsim.report.figures.legend import add_note, add_title
from dagsim.report.figures.panels import describe, in_order_of_merit, swept_keys
from dagsim.report.figures.style import Look, looks_in
from dagsim.store.measures import MEASURES_AND_TIME
from dagsim.sweep.stored import StoredSweep, in_config_order

_ROWS_PER_PAGE = 40
_PRINT_WIDTH = 8.5  # inches; a wider figure has text under 7 pt on a page


def scenario_figures(
    results: StoredSweep,
    name: str,
    size: tuple[float, float] | None = None,
    title: str | None = None,
) -> Iterator[Figure]:
    """Every other swept key adds rows."""
    summary = in_config_order(results.summary, results.config)
    others = [key for key in swept_keys(summary) if key != "scenario"]
    places = [
        ", ".join(filter(None, (r["scenario"], describe(r, others)))) for _, r in summary.iterrows()
    ]
    summary = summary.assign(place=places)
    rows = list(dict.fromkeys(places))
    learners = in_order_of_merit(summary, name)
    notes = []
    if len(summary) < len(rows) * len(learners):
        notes.append("blank: not run")
    if summary["failed"].any():
        notes.append("in brackets: failed trials, which the mean leaves out")
    if title is None:
        title = title_of(results, "; ".join(["means", *notes]))
    for start in range(0, len(rows), _ROWS_PER_PAGE):
        styles = looks_in(results, learners)
        page = rows[start : start + _ROWS_PER_PAGE]
        figure = _page(summary, page, {x: styles[x] for x in learners}, name, size, title)
        add_note(figure, told_note(results))
        yield figure


def _page(
    summary: pd.DataFrame,
    rows: list[str],
    styles: dict[str, Look],
    name: str,
    size: tuple[float, float] | None,
    title: str,
) -> Figure:
    measure, learners = MEASURES_AND_TIME[name], list(styles)
    margin = 1.6 + 0.07 * max(map(len, rows))
    width, height = margin + 0.95 * len(learners), 2.1 + 0.3 * len(rows)
    usual = max(width, 6.4), height
    if width > _PRINT_WIDTH:  # upright names let the cells be narrow, and the text keep its size
        usual = max(margin - 1 + 0.45 * len(learners), 6.4), height + 0.8
    figure = StyledFigure(figsize=size or usual, layout="constrained")
    axes, is_narrow = figure.subplots(), figure.get_figwidth() < 0.8 * width or width > _PRINT_WIDTH
    points = 6.5 if size and is_narrow else 8 if is_narrow else 9
    cells = summary.set_index(["place", "learner"])
    means = cells[name].unstack().reindex(index=rows, columns=learners).to_numpy(float)
    # The square root keeps a few errors visible beside a hundred. Dark is always bad.
    top = float(np.nanmax([summary[name].max(), 1e-9]))
    is_share = measure.sign > 0
    norm = PowerNorm(1, 0, 1) if is_share else PowerNorm(0.5, 0, top)
    colours = colormaps["YlOrRd_r" if is_share else "YlOrRd"]
    image = axes.pcolormesh(means, cmap=colours, norm=norm, edgecolors="white", linewidth=1)
    for (i, j), mean in np.ndenumerate(means):
        if (rows[i], learners[j]) not in cells.index:
            continue
        failed = cells.loc[(rows[i], learners[j]), "failed"]
        digits = 2 if top <= 1 else 1 if mean < 10 else 0
        text = "–" if np.isnan(mean) else f"{mean:.{digits}f}"
        is_dark = not np.isnan(mean) and sum(colours(norm(mean))[:3]) < 1.45
        style = {"color": "white" if is_dark else "black", "fontsize": points}
        text += f"{'' if is_narrow else ' '}({failed})" if failed else ""
        axes.text(j + 0.5, i + 0.5, text, style, ha="center", va="center")
    titles = [look.title for look in styles.values()]
    titles = titles if is_narrow else [fill(text, 13) for text in titles]
    axes.set_xticks(np.arange(len(learners)) + 0.5, titles, rotation=90 * is_narrow)
    axes.set_yticks(np.arange(len(rows)) + 0.5, rows)
    axes.invert_yaxis()
    axes.xaxis.tick_top()
    axes.tick_params(length=0, labelsize=max(points, 7))
    for look, label in zip(styles.values(), axes.get_xticklabels(), strict=True):
        if look.is_users:
            label.set(color=look.color, fontweight="bold")
    axes.grid(False)
    axes.spines[:].set_visible(False)
    if is_narrow:
        axes.set_xlabel(measure.title, fontsize=max(points, 7))
    else:
        figure.colorbar(image, label=measure.title, aspect=35).outline.set_visible(False)
    if title:
        add_title(figure, title, 9 if size else 10)
    return figure
