"""A graph drawn in layers, parents above children."""

import textwrap
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path as Curve

from dagsim.graphs.doubt import edge_chances, likely_absent_edges
from dagsim.graphs.graph import Graph
from dagsim.report.layers import layered_layout
from dagsim.report.style import save, styled

MAX_NODES = 300
_SURE = 0.9
# In inches.
_LETTER, _LINE, _PADDING, _GAP, _MARGIN = 0.085, 0.16, 0.16, 0.25, 0.35
_DOUBTED, _ABSENT = "edge in doubt (its probability)", "not in the graph, but likely"
_KINDS: dict[str, tuple[str, Any]] = {
    "positive weight": ("tab:blue", "-"),
    "negative weight": ("tab:red", "--"),
    "direction known": ("0.2", "-"),
    "direction unknown": ("0.5", ":"),
    "direction in doubt": ("0.25", ":"),
    _DOUBTED: ("darkorange", "-."),
    _ABSENT: ("darkseagreen", "-."),
}


def draw_graph(graph: Graph, path: Path) -> None:
    index = {node: i for i, node in enumerate(graph.nodes)}
    names = [textwrap.fill(str(node), 22, break_on_hyphens=False) for node in graph.nodes]
    widths = [_LETTER * max(map(len, name.split("\n"))) + _PADDING for name in names]
    heights = [_LINE * (name.count("\n") + 1) + 0.08 for name in names]
    absent, is_open = likely_absent_edges(graph), set(graph.open_edges)
    doubts = absent | {e: sum(p) for e, p in edge_chances(graph).items() if sum(p) < _SURE}
    edges = graph.edges + graph.undirected + graph.bidirected + list(absent)
    places, routes = layered_layout(widths, [(index[a], index[b]) for a, b in edges], _GAP)
    points = np.array(places, dtype=float)
    width = max(np.ptp(points[:, 0]) + max(widths) + 2 * _MARGIN, 4.0)
    depth = points[:, 1].max()
    points[:, 1] *= -max(max(heights) + 0.5, min(1.5, 0.6 * width / max(depth, 1)))
    height = np.ptp(points[:, 1]) + max(heights) + 2 * _MARGIN + 0.5
    points += [width / 2 - (points[:, 0].max() + points[:, 0].min()) / 2, height - _MARGIN - 0.1]
    heights += [0.0] * (len(points) - len(heights))

    with styled():
        figure = Figure(figsize=(width, height))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
        axes.set_axis_off()
        box = {"boxstyle": "round,pad=0.35", "facecolor": "0.96", "edgecolor": "0.3"}
        for name, (x, y) in zip(names, points, strict=False):
            axes.text(x, y, name, ha="center", va="center", bbox=box, zorder=3)
        shown = set()
        strongest = max(map(abs, graph.weights.values()), default=1.0) or 1.0
        for number, (edge, route) in enumerate(zip(edges, routes, strict=True)):
            weight, directed = graph.weights.get(edge), number < len(graph.edges)
            kind = "direction known" if directed else "direction unknown"
            if directed and weight is not None:
                kind = "positive weight" if weight >= 0 else "negative weight"
            if edge in is_open:
                kind, directed = "direction in doubt", False
            if edge in doubts:
                kind = _ABSENT if edge in absent else _DOUBTED
            shown.add(kind)
            stops = points[route]
            downwards = np.sign(stops[0, 1] - stops[-1, 1])
            for end, other, sign in ((0, 1, -1), (-1, -2, 1)):
                # Edges meet a node on the side that they come from, so arrowheads stay apart.
                lean = np.tanh(stops[other, 0] - stops[end, 0]) * widths[route[end]] * 0.42
                stops[end] += lean, sign * downwards * heights[route[end]] / 2
            if edge in doubts:
                x, y = (stops[(len(stops) - 1) // 2] + stops[len(stops) // 2]) / 2
                label = {"fontsize": 7, "bbox": {"pad": 1, "color": "white"}, "color": "0.2"}
                axes.text(x, y, f"{doubts[edge]:.2f}", label, ha="center", va="center", zorder=2)
            axes.add_patch(
                FancyArrowPatch(
                    path=_smooth(stops),
                    arrowstyle="-|>" if directed else "<|-|>" if edge in graph.bidirected else "-",
                    mutation_scale=10,
                    color=_KINDS[kind][0],
                    linestyle=_KINDS[kind][1],
                    linewidth=1.0 if weight is None else 0.6 + 0.8 * abs(weight) / strongest,
                    alpha=0.85,
                )
            )
        if shown:
            handles = [
                Line2D([], [], color=color, linestyle=style, label=kind)
                for kind, (color, style) in _KINDS.items()
                if kind in shown
            ]
            figure.legend(handles=handles, loc="lower center", ncols=2, fontsize=8)
        save(figure, path)


def _smooth(stops: np.ndarray) -> Curve:
    """A curve that passes each bend upright, so that it keeps clear of the nodes beside it."""
    vertices = [stops[0]]
    for step, (start, end) in enumerate(pairwise(stops)):
        upright, slanted = (end - start) * [0, 0.4], (end - start) * [0.25, 0.35]
        vertices += [
            start + (slanted if step == 0 else upright),
            end - (slanted if step == len(stops) - 2 else upright),
            end,
        ]
    return Curve(np.array(vertices), [Curve.MOVETO] + [Curve.CURVE4] * (len(vertices) - 1))
