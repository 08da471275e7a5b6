"""The true positive rate against the false discovery rate, along the values of a grid."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dagsim.report.figures.panels import paged_panels, swept_keys
from dagsim.report.figures.style import Look, looks
from dagsim.store.measures import MEASURES
from dagsim.sweep.stored import StoredSweep

Paths = dict[str, list[str]]  # an entry's label -> its points' labels


def grid_paths(results: StoredSweep) -> tuple[str, Paths] | None:
    """The column whose entries have a grid, the learners' for preference, and their points."""
    config = results.config
    for column, entries in config.by_column().items() if config else ():
        if any(entry.grid for entry in entries):
            return column, {e.label: [point.label for point in e.points()] for e in entries}
    return None


def grid_figures(summary: pd.DataFrame, column: str, paths: Paths, title: str) -> Iterator[Figure]:
    styles = looks(paths if column == "learner" else summary["learner"])

    def paint(axes: Axes, panel: pd.DataFrame) -> None:
        for entry, labels in paths.items():
            if column == "learner":
                _draw(axes, panel.set_index(column).reindex(labels), entry, styles[entry])
                continue
            for learner, rows in panel.groupby("learner"):
                _draw(axes, rows.set_index(column).reindex(labels), "", styles[str(learner)])
        axes.margins(0.15)

    keys = [key for key in swept_keys(summary) if key != column]
    return paged_panels(summary, keys, paint, title, (MEASURES["fdr"].title, MEASURES["tpr"].title))


def _draw(axes: Axes, points: pd.DataFrame, entry: str, look: Look) -> None:
    points = points.dropna(subset=["fdr", "tpr"])
    axes.plot(points["fdr"], points["tpr"], gid=look.title, **look.line())
    for number, (label, point) in enumerate(points.iterrows()):
        text = str(label)[len(entry) + 1 : -1] if entry else str(label)
        side = -1 if number % 2 else 1  # neighbours often lie close together
        style: dict = {"fontsize": 7, "color": look.color, "ha": "left" if side > 0 else "right"}
        place = (point["fdr"], point["tpr"])
        axes.annotate(text, place, (5 * side, -2), textcoords="offset points", **style)
