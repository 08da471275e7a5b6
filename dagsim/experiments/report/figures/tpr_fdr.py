"""The true positive rate against the false discovery rate, along the values of a grid."""

from collections.abc import Iterator
from itertools import chain, pairwise, product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from dagsim.experiments.report.axis import swept_keys
from dagsim.experiments.report.figures.panels import paged_panels
from dagsim.experiments.report.figures.style import Look, looks_in, nested
from dagsim.experiments.report.figures.titles import told_note
from dagsim.experiments.store.measures import MEASURES
from dagsim.experiments.sweep.stored import StoredSweep

Paths = dict[str, list[str]]  # an entry's label -> its points' labels


def grid_paths(results: StoredSweep) -> tuple[str, Paths] | None:
    """The column whose entries have a grid, the learners' for preference, and their points."""
    config = results.config
    for column, entries in config.by_column().items() if config else ():
        if any(entry.grid for entry in entries):
            return column, {e.label: [point.label for point in e.points()] for e in entries}
    return None


def grid_figures(results: StoredSweep, column: str, paths: Paths, title: str) -> Iterator[Figure]:
    summary, tags = results.summary, dict[Axes, list[Annotation]]()
    styles = nested(looks_in(results, paths if column == "learner" else summary["learner"]))
    room = 0.15 * max(summary["fdr"].max(), 0.05)

    def paint(axes: Axes, panel: pd.DataFrame) -> None:
        own = tags[axes] = []
        for entry, labels in paths.items():
            if column == "learner":
                own += _draw(axes, panel.set_index(column).reindex(labels), entry, styles[entry])
                continue
            for learner, rows in panel.groupby("learner"):
                own += _draw(axes, rows.set_index(column).reindex(labels), "", styles[str(learner)])
        axes.margins(y=0.15)
        axes.set_xlim(-room, summary["fdr"].max() + room)

    keys = [key for key in swept_keys(summary) if key != column]
    titles = MEASURES["fdr"].title, MEASURES["tpr"].title
    for figure in paged_panels(summary, keys, paint, title, titles, told_note(results)):
        figure.draw_without_rendering()
        for axes in figure.axes:
            _spread(axes, tags[axes])
        yield figure


def _draw(axes: Axes, points: pd.DataFrame, entry: str, look: Look) -> list[Annotation]:
    points, tags = points.dropna(subset=["fdr", "tpr"]), []
    axes.plot(points["fdr"], points["tpr"], gid=look.title, **look.line())
    for label, point in points.iterrows():
        if text := str(label)[len(entry) + 1 : -1] if entry else str(label):
            style: dict = {"fontsize": 7, "color": look.color, "va": "center", "in_layout": False}
            place = (point["fdr"], point["tpr"])
            tags.append(axes.annotate(text, place, (0, 0), textcoords="offset points", **style))
    return tags


def _spread(axes: Axes, tags: list[Annotation]) -> None:
    """Each label goes where it covers no other, and no curve. Failing that, it is left out."""
    paths, frame = [axes.transData.transform(x.get_xydata()) for x in axes.lines], axes.bbox
    taken = [Bbox([xy - 4, xy + 4]) for path in paths for xy in path]
    for start, end in chain(*map(pairwise, paths)):
        taken += [Bbox([xy - 0.5, xy + 0.5]) for xy in np.linspace(start, end, 8)]
    for tag in tags:
        for height, side in product((0, 8, -8, 15, -15), (1, -1)):
            tag.set(
                position=(7 * side, height), horizontalalignment="left" if side > 0 else "right"
            )
            box = tag.get_window_extent()
            if all(frame.contains(*xy) for xy in box.get_points()) and not box.count_overlaps(
                taken
            ):
                taken.append(box)
                break
        else:
            tag.remove()
