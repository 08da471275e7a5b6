"""A node drawn against each of its parents, with the fitted curves."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dagsim.analysis.relations import Relation, Relations
from dagsim.core.canvas import save, styled
from dagsim.core.graphs.picture import check_path

_PANELS_A_ROW, _MOST_DOTS = 3, 3000
_BINS = 12  # of rows, whose means stand in for the dots of a share


def draw_relations(relations: Relations, path: Path) -> None:
    check_path(path)
    count, responses = len(relations.parents), relations.responses
    rows, columns = -(-count // _PANELS_A_ROW), min(count, _PANELS_A_ROW)
    with styled():
        figure = Figure(figsize=(1.2 + 3.2 * columns, 0.7 + 2.8 * rows), layout="constrained")
        panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
        for axes, relation in zip(panels, relations.parents, strict=False):
            _draw_panel(axes, relation, relations)
        for axes in panels[count:]:
            axes.remove()
        for axes in panels[:count:columns]:
            axes.set_ylabel(responses[0] if len(responses) == 1 else "share")
        if len(responses) > 1:
            figure.legend(
                *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=columns
            )
        if count > 1:
            figure.suptitle("In each panel the other parents are held at their means", fontsize=9)
        save(figure, path)


def _draw_panel(axes: Axes, relation: Relation, relations: Relations) -> None:
    values, order = relation.values, np.argsort(relation.values, kind="stable")
    places, firsts = np.unique(values, return_index=True)
    for k, (seen, fitted) in enumerate(zip(relation.seen, relation.fitted, strict=True)):
        color, some = f"C{k}", slice(None, None, 1 + len(values) // _MOST_DOTS)
        if not relations.are_shares:
            jitter = np.random.default_rng(0).uniform(-0.2, 0.2, len(values)) * bool(
                relation.labels
            )
            axes.plot(
                (values + jitter)[some], seen[some], ".", color="0.6", markersize=2, alpha=0.5
            )
        elif not relation.labels:
            bins = np.array_split(order, min(_BINS, len(order)))
            means = np.array([(values[x].mean(), seen[x].mean()) for x in bins])
            axes.plot(*means.T, "o", color=color, markersize=3, alpha=0.6)
        style = "D" if relation.labels else "-"
        axes.plot(places, fitted[firsts], style, color=color, label=relations.responses[k])
    if relation.labels:
        is_crowded = sum(map(len, relation.labels)) > 30
        turn: dict[str, Any] = {"rotation": 45, "ha": "right"} if is_crowded else {}
        axes.set_xticks(range(len(relation.labels)), relation.labels, **turn)
        axes.set_xlim(-0.5, len(relation.labels) - 0.5)
    axes.set_xlabel(relation.parent)
