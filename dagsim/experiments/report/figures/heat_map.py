"""A measure as colour and number, over two keys, with a panel for each learner."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, PowerNorm
from matplotlib.figure import Figure

from dagsim.core.errors import InputError
from dagsim.experiments.report.axis import along, swept_keys
from dagsim.experiments.report.counts.counts import Counts
from dagsim.experiments.report.counts.wording import samples_text
from dagsim.experiments.report.figures.legend import SMALL_WIDTH
from dagsim.experiments.report.figures.panels import Thinned, log_ticks, paged_panels, value_text
from dagsim.experiments.report.figures.style import looks_in
from dagsim.experiments.report.figures.titles import Frame
from dagsim.experiments.store.measures import MEASURES_AND_TIME
from dagsim.experiments.sweep.stored import StoredSweep, in_config_order

_SMALLEST_POINTS = 4.5  # a number that would have to be smaller is left out


class Shading(NamedTuple):
    """`table` has a row for each setting and learner, with its `shade` and its `text`."""

    table: pd.DataFrame
    title: str
    colours: ScalarMappable
    remark: str


def measure_shading(summary: pd.DataFrame, name: str, gap: str = "") -> Shading:
    """Dark is always bad. `gap` stands before a count of failed trials."""
    measure = MEASURES_AND_TIME[name]
    top = float(np.nanmax([summary[name].max(), 1e-9]))
    if measure.sign > 0:
        colours = ScalarMappable(Normalize(0, 1), colormaps["YlOrRd_r"])
    else:  # the square root keeps a few errors visible beside a hundred
        colours = ScalarMappable(PowerNorm(0.5, 0, top), colormaps["YlOrRd"])

    def text(mean: float, failed: int) -> str:
        digits = 2 if top <= 1 else 1 if mean < 10 else 0
        number = f"{mean:.{digits}f}" if mean < 1e5 else f"{mean:.0e}"
        return ("–" if np.isnan(mean) else number) + (f"{gap}({failed})" if failed else "")

    texts = [*map(text, summary[name], summary["failed"])]
    remark = "; in brackets: failed trials" if summary["failed"].any() else ""
    if remark and not measure.is_recovery:
        remark += ", which the mean leaves out"
    table = summary.assign(shade=summary[name], text=texts)
    return Shading(table, measure.title, colours, "means" + remark)


def count_shading(counts: Counts) -> Shading:
    table = counts.table
    shades = table["needed"].fillna(table["over"]).fillna(table["under"])
    signs = np.select([table["over"].notna(), table["under"].notna()], [">", "<"], "")
    texts = [
        f"{sign}{shade:,.0f}" if sign else samples_text(shade)
        for sign, shade in zip(signs, shades, strict=True)
    ]
    colours = ScalarMappable(LogNorm(shades.min(), shades.max() * 1.01), colormaps["YlOrRd"])
    remark = "> and <: beyond the m that were tried" if any(signs) else "without their intervals"
    return Shading(table.assign(shade=shades, text=texts), counts.goal.title, colours, remark)


def paint_cells(
    axes: Axes, cells: pd.DataFrame, shape: tuple[int, int], colours: ScalarMappable, points: float
) -> None:
    """Each of `cells` has a `row`, a `column`, a `shade` and a `text`. Any other stays blank."""
    shades = np.full(shape, np.nan)
    shades[cells["row"], cells["column"]] = cells["shade"]
    scale: dict = {"cmap": colours.cmap, "norm": colours.norm}
    axes.pcolormesh(shades, edgecolors="white", linewidth=1, **scale)
    for cell in cells.itertuples() if points >= _SMALLEST_POINTS else ():
        is_dark = not np.isnan(cell.shade) and sum(colours.to_rgba(cell.shade)[:3]) < 1.45
        style = {"color": "white" if is_dark else "black", "fontsize": points}
        axes.text(cell.column + 0.5, cell.row + 0.5, cell.text, style, ha="center", va="center")
    axes.grid(False)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)


def heat_maps(
    results: StoredSweep, shading: Shading, x: str, y: str, frame: Frame
) -> Iterator[Figure]:
    table, across = along(in_config_order(shading.table, results.config), x, results.config)
    table, up = along(table, y, results.config)
    if across.column == up.column:
        raise InputError(f"a heat map needs two keys, and both are {x}")
    table = table.dropna(subset=[across.column, up.column])
    titles = {label: look.title for label, look in looks_in(results, table["learner"]).items()}
    table = table.sort_values("learner", key=lambda own: own.map([*titles].index), kind="stable")
    table = table.assign(learner=table["learner"].map(titles))
    columns, column_names = _places(table[across.column])
    rows, row_names = _places(table[up.column])
    table = table.assign(column=columns, row=rows)
    keys = [key for key in (*swept_keys(table), "learner") if key not in (across.key, up.key)]

    def paint(axes: Axes, panel: pd.DataFrame) -> None:
        box, figure = axes.get_position(), axes.figure.bbox
        width = 0.8 * box.width * figure.width / len(column_names) / table["text"].str.len().max()
        height = 0.6 * box.height * figure.height / len(row_names)
        points = min(8, min(width / 0.62, height) * 72 / axes.figure.dpi)
        paint_cells(axes, panel, (len(row_names), len(column_names)), shading.colours, points)
        axes.set_xticks(np.arange(len(column_names)) + 0.5)
        axes.xaxis.set_major_formatter(Thinned(axes, _name_at(column_names)))
        step = -(-len(row_names) // 12)
        axes.set_yticks(np.arange(0, len(row_names), step) + 0.5, row_names[::step])

    remark = shading.remark
    if len(table) < len(row_names) * len(column_names) * len(table.groupby(keys or "learner")):
        remark += "; blank: not run"
    title, note = frame.title_for(results, remark), frame.note_for(results)
    labels = across.title, up.title
    for figure in paged_panels(table, keys, paint, title, labels, note, frame.size):
        bar = figure.colorbar(shading.colours, ax=figure.axes, label=shading.title, aspect=30)
        bar.outline.set_visible(False)
        if isinstance(shading.colours.norm, LogNorm):
            log_ticks(bar.ax.yaxis, table["shade"].max() / table["shade"].min())
        if figure.get_figwidth() < SMALL_WIDTH:
            bar.ax.tick_params(labelsize=7)
            bar.ax.yaxis.label.set_fontsize(7.5)
        yield figure


def _places(values: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Numbers rise, and names keep their order."""
    is_number = values.dtype.kind in "if"
    places, distinct = pd.factorize(values, sort=is_number)
    return places, [f"{x:.4g}" if is_number and x % 1 else value_text(x) for x in distinct]


def _name_at(names: list[str]) -> Callable[[float], str]:
    return lambda place: names[int(np.clip(place, 0, len(names) - 1))]
