"""ROC and precision-recall curves, for the learners that give every pair a score."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dagsim.core.array_types import Floats
from dagsim.core.graphs.metrics import ranked_pairs
from dagsim.experiments.report.axis import swept_keys
from dagsim.experiments.report.figures.panels import paged_panels
from dagsim.experiments.report.figures.style import looks_in, nested
from dagsim.experiments.report.figures.titles import USUAL, Frame
from dagsim.experiments.store.rows import Row
from dagsim.experiments.store.setting import CELL_KEYS
from dagsim.experiments.sweep.replay import scored_graphs
from dagsim.experiments.sweep.stored import StoredSweep, stored_rows, trials_table


class _Kind(NamedTuple):
    x: str
    y: str
    area: str  # the measure


CURVES = {
    "roc": _Kind("false positive rate", "true positive rate", "auroc"),
    "precision_recall": _Kind("recall", "precision", "auprc"),
}
GRID = np.linspace(0, 1, 1001)
_MARKS = 8  # on a curve


def heights(kind: str, is_edge: np.ndarray, scores: Floats) -> Floats:
    """One trial's curve on the grid, drawn so that its area is the trial's measure."""
    from sklearn.metrics import precision_recall_curve, roc_curve

    if kind == "roc":
        return np.asarray(np.interp(GRID, *roc_curve(is_edge, scores)[:2]))
    precision, recall = (x[-2::-1] for x in precision_recall_curve(is_edge, scores)[:2])
    return np.asarray(precision[np.searchsorted(recall, np.maximum(GRID - 1e-12, 1e-12))])


def _with_curves(results: StoredSweep, kind: str) -> pd.DataFrame:
    """The summary's rows that have scores, each with its mean `curve`."""
    assert results.folder and results.record
    rows = [row for row in stored_rows(results.folder) if "auroc" in row.measures]
    sums: dict[tuple, Floats] = {}
    firsts: dict[tuple, Row] = {}
    counts: Counter[tuple] = Counter()
    for row, graph, truth in scored_graphs(results.folder, results.record, rows):
        cell = row.key.setting, row.key.learner
        firsts.setdefault(cell, row)
        sums[cell] = sums.get(cell, 0) + heights(kind, *ranked_pairs(graph, truth))
        counts[cell] += 1
    if not firsts:
        return results.summary[:0]
    cells = trials_table(firsts.values(), results.record, results.folder)[list(CELL_KEYS)]
    return results.summary.merge(cells.assign(curve=[sums[x] / counts[x] for x in firsts]))


def edge_score_figures(results: StoredSweep, kind: str, frame: Frame = USUAL) -> Iterator[Figure]:
    summary = _with_curves(results, kind)
    x_title, y_title, area = CURVES[kind]
    if summary.empty:
        return
    styles, keys = nested(looks_in(results, summary["learner"])), swept_keys(summary)

    def paint(axes: Axes, panel: pd.DataFrame) -> None:
        for k, (label, look) in enumerate(styles.items()):
            for row in panel[panel["learner"] == label].itertuples():
                name = look.title if keys else f"{look.title} (area {getattr(row, area):.2f})"
                every = (k + 0.5) / len(styles) / _MARKS, 1 / _MARKS  # so that no two marks meet
                x, y = GRID, row.curve
                if kind == "roc":  # it may rise at once
                    x, y = np.append(0, x), np.append(0, y)
                axes.plot(x, y, gid=name, markevery=every, **look.line())
        if kind == "roc":
            axes.plot([0, 1], [0, 1], color="0.75", linewidth=0.8, zorder=1)
        axes.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))

    title = frame.title_for(results, "mean curves over ordered pairs of nodes")
    note = frame.note_for(results._replace(summary=summary))
    yield from paged_panels(summary, keys, paint, title, (x_title, y_title), note, frame.size)
