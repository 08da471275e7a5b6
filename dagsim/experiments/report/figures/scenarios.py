"""Who breaks under what: scenarios down, learners across, and a measure as colour and number."""

from collections.abc import Iterator
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dagsim.core.canvas import StyledFigure
from dagsim.experiments.report.axis import swept_keys
from dagsim.experiments.report.figures.heat_map import measure_shading, paint_cells
from dagsim.experiments.report.figures.legend import add_note, add_title
from dagsim.experiments.report.figures.panels import describe, in_order_of_merit
from dagsim.experiments.report.figures.style import Look, looks_in
from dagsim.experiments.report.figures.titles import USUAL, Frame
from dagsim.experiments.store.measures import MEASURES_AND_TIME
from dagsim.experiments.sweep.stored import StoredSweep, in_config_order

_ROWS_PER_PAGE = 40
_PRINT_WIDTH = 8.5  # inches; a wider figure has text under 7 pt on a page


def scenario_figures(results: StoredSweep, name: str, frame: Frame = USUAL) -> Iterator[Figure]:
    """Every other swept key adds rows."""
    summary = in_config_order(results.summary, results.config)
    others = [key for key in swept_keys(summary) if key != "scenario"]
    places = [
        ", ".join(filter(None, (r["scenario"], describe(r, others)))) for _, r in summary.iterrows()
    ]
    summary = summary.assign(place=places)
    rows = list(dict.fromkeys(places))
    learners = in_order_of_merit(summary, name)
    remark = measure_shading(summary, name).remark
    if len(summary) < len(rows) * len(learners):
        remark += "; blank: not run"
    size, title = frame.size, frame.title_for(results, remark)
    for start in range(0, len(rows), _ROWS_PER_PAGE):
        styles = looks_in(results, learners)
        page = rows[start : start + _ROWS_PER_PAGE]
        figure = _page(summary, page, {x: styles[x] for x in learners}, name, size, title)
        add_note(figure, frame.note_for(results))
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
    shading = measure_shading(summary, name, gap="" if is_narrow else " ")
    cells = shading.table[shading.table["place"].isin(rows)]
    cells = cells.assign(row=cells["place"].map(rows.index))
    cells = cells.assign(column=cells["learner"].map(learners.index))
    paint_cells(axes, cells, (len(rows), len(learners)), shading.colours, points)
    titles = [look.title for look in styles.values()]
    titles = titles if is_narrow else [fill(text, 13) for text in titles]
    axes.set_xticks(np.arange(len(learners)) + 0.5, titles, rotation=90 * is_narrow)
    axes.set_yticks(np.arange(len(rows)) + 0.5, rows)
    axes.invert_yaxis()
    axes.xaxis.tick_top()
    axes.tick_params(labelsize=max(points, 7))
    for look, label in zip(styles.values(), axes.get_xticklabels(), strict=True):
        if look.is_users:
            label.set(color=look.color, fontweight="bold")
    if is_narrow:
        axes.set_xlabel(measure.title, fontsize=max(points, 7))
    else:
        bar = figure.colorbar(shading.colours, ax=axes, label=measure.title, aspect=35)
        bar.outline.set_visible(False)
    if title:
        add_title(figure, title, 9 if size else 10)
    return figure
