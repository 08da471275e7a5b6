"""A graph drawn in layers, parents above children."""

import textwrap
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch

from dagsim.core.canvas import save, styled
from dagsim.core.errors import InputError
from dagsim.core.findings import GRAVE_VERDICT
from dagsim.core.graphs.courses import ARCH, course, shifts, smooth
from dagsim.core.graphs.edges import Edge, Node
from dagsim.core.graphs.ends import CIRCLE, ENDS, HEAD, GraphView, has_circles, marked_edges
from dagsim.core.graphs.labels import label_places
from dagsim.core.graphs.lags import is_own_lag, lag_of, largest_lag, series_among, series_of
from dagsim.core.graphs.layout import layered_layout
from dagsim.core.graphs.probabilities import edge_chances, likely_absent_edges

EXTENSIONS = (".png", ".pdf", ".svg")
MAX_NODES = 300
_SURE = 0.9
_MOST_RIGHT_EDGES = 120  # past this they would hide the wrong ones
# In inches.
_LETTER, _LINE, _PADDING, _GAP, _MARGIN = 0.085, 0.16, 0.16, 0.25, 0.35
_RING = 0.045  # the radius of a circle mark
_THINNEST, _THICKEST = 0.4, 3.0  # in points
_ARROW, _LINK = ENDS["directed"], ENDS["undirected"]
_SIGNS = {"positive": "raises", "negative": "lowers", "mixed": "both, or by level"}
_ABSENT = "not in the graph, but likely"
_HIDDEN = "from a hidden cause"
_CONFOUNDED = "neither causes the other"
_UNSURE = "a cause, or a hidden one"
_REVERSED = "wrong direction, as found"
_KINDS: dict[str, tuple[str, Any]] = {
    _SIGNS["positive"]: ("tab:blue", "-"),
    _SIGNS["negative"]: ("tab:red", "--"),
    _SIGNS["mixed"]: ("tab:purple", "-."),
    "direction known": ("0.2", "-"),
    "direction unknown": ("0.5", ":"),
    _CONFOUNDED: ("purple", "-"),
    _UNSURE: ("0.45", "-"),
    _ABSENT: ("darkseagreen", ":"),
    _HIDDEN: ("plum", "--"),
    "right": ("0.65", "-"),
    "missing": ("tab:blue", "--"),
    "extra": ("tab:red", "-"),
    _REVERSED: ("darkorange", "-."),
}


class _Stroke(NamedTuple):
    edge: Edge
    kind: str
    ends: tuple[str, str]
    width: float = 1.0
    label: str = ""
    is_faint: bool = False


@dataclass(frozen=True)
class _Hidden:
    """A node that no column's name can clash with."""

    number: int
    count: int

    def __str__(self) -> str:
        return f"hidden cause {self.number + 1}" if self.count > 1 else "hidden cause"


def _ends(graph: GraphView) -> dict[Edge, tuple[str, str]]:
    return {(a, b): (at_a, at_b) for a, b, at_a, at_b in marked_edges(graph)}


def _meaning(ends: tuple[str, str], is_pag: bool) -> str:
    if CIRCLE in ends:
        return _UNSURE
    if is_pag and ends == ENDS["bidirected"]:  # from PC it is only a conflict between two tests
        return _CONFOUNDED
    return "direction known" if ends == _ARROW else "direction unknown"


def check_size(n: int) -> None:
    if n > MAX_NODES:
        raise InputError(f"a picture's limit is {MAX_NODES} nodes; write GraphML instead")


def check_path(path: Path) -> None:
    """This also makes its folder."""
    if path.suffix.lower() not in EXTENSIONS:
        raise InputError(f"{path}: a picture's name must end in {', '.join(EXTENSIONS)}")
    path.parent.mkdir(parents=True, exist_ok=True)


def draw_graph(graph: GraphView, path: Path) -> None:
    check_size(len(series_among(graph.nodes)))
    check_path(path)
    absent, is_open = likely_absent_edges(graph), set(graph.open_edges)
    doubts = {edge: sum(p) for edge, p in edge_chances(graph).items() if sum(p) < _SURE}
    strongest, strokes = max(map(abs, graph.weights.values()), default=1.0) or 1.0, []
    for edge, ends in _ends(graph).items():
        stroke = _Stroke(edge, _meaning(ends, has_circles(graph)), ends)
        if details := graph.details.get(edge):
            width = _THINNEST + (_THICKEST - _THINNEST) * details.strength**0.5
            stroke = _Stroke(
                edge, _SIGNS[details.sign], ends, width, is_faint=details.sound is False
            )
        elif (weight := graph.weights.get(edge)) is not None:
            kind = _SIGNS["positive" if weight >= 0 else "negative"]
            stroke = _Stroke(edge, kind, ends, 0.6 + 0.8 * abs(weight) / strongest)
        if edge in is_open:
            stroke = stroke._replace(ends=_LINK)
        if edge in doubts:
            stroke = stroke._replace(label=f"{doubts[edge]:.2f}", is_faint=True)
        strokes.append(stroke)
    strokes += [_Stroke(edge, _ABSENT, _LINK, label=f"{p:.2f}") for edge, p in absent.items()]
    hidden = [_Hidden(k, len(graph.hidden_causes)) for k in range(len(graph.hidden_causes))]
    for cause, reached in zip(hidden, graph.hidden_causes, strict=True):
        strokes += [_Stroke((cause, node), _HIDDEN, _ARROW, 0.6) for node in reached]
    has_lags = largest_lag(graph.nodes) > 0
    keys = {
        "Thicker is stronger.": graph.details,
        "No arrowhead: the direction is open, whichever end is higher.": is_open,
        "A circle may be an arrowhead or none.": has_circles(graph),
        "Faint: the link is in doubt.": any(stroke.is_faint for stroke in strokes),
        "Numbers are probabilities.": (doubts or absent) and not has_lags,
        "A lag counts steps, and an own lag is a series' effect on itself.": has_lags,
        "In brackets: a probability.": (doubts or absent) and has_lags,
    }
    key = textwrap.fill(" ".join(text for text, is_used in keys.items() if is_used), 64)
    warning = graph.verdict.partition(". ")[0] if graph.verdict.startswith(GRAVE_VERDICT) else ""
    _draw([*graph.nodes, *hidden], strokes, path, textwrap.fill(warning, 56), key)


def draw_difference(estimate: GraphView, truth: GraphView, path: Path) -> None:
    """Both graphs must list their nodes in one order."""
    found, true, strokes = _ends(estimate), _ends(truth), []
    for (a, b), ends in found.items():
        is_linked = (a, b) in true or (b, a) in true
        kind = "right" if true.get((a, b)) == ends else _REVERSED if is_linked else "extra"
        strokes.append(_Stroke((a, b), kind, ends, 0.8 if kind == "right" else 1.4))
    absent = {e: ends for e, ends in true.items() if e not in found and e[::-1] not in found}
    strokes += [_Stroke(edge, "missing", ends, 1.4) for edge, ends in absent.items()]
    counts = Counter(stroke.kind for stroke in strokes)
    title = ", ".join(f"{counts[kind]} {kind.partition(',')[0]}" for kind in list(_KINDS)[-4:])
    nodes = truth.nodes
    if counts["right"] > _MOST_RIGHT_EDGES or len(nodes) > MAX_NODES or len(strokes) > MAX_NODES:
        strokes = [stroke for stroke in strokes if stroke.kind != "right"][: MAX_NODES // 2]
        linked = {node for stroke in strokes for node in stroke.edge}
        nodes = [node for node in nodes if node in linked] or nodes[:1]
        title += f"\nDrawn: {len(strokes)} of the wrong ones"
    _draw(nodes, strokes, path, title)


def _by_series(strokes: list[_Stroke]) -> tuple[list[_Stroke], dict[Node, str]]:
    """The strokes that differ only in their lags as one; and in words, each series' own lags."""
    alike: dict[_Stroke, list[_Stroke]] = {}
    for stroke in sorted(strokes, key=lambda stroke: lag_of(stroke.edge[0])):
        parent, child = stroke.edge
        look = stroke._replace(edge=(series_of(parent), child), width=0, label="")
        if is_own_lag(stroke.edge):  # only a fault is worth a word
            kind = stroke.kind if stroke.kind in ("missing", "extra", _ABSENT) else ""
            look = _Stroke(look.edge, kind.partition(",")[0], _ARROW)
        alike.setdefault(look, []).append(stroke)
    folded, own_lags = [], defaultdict[Node, str](str)
    for look, own in alike.items():
        lags = ", ".join(f"{lag_of(x.edge[0])}" + f" ({x.label})" * bool(x.label) for x in own)
        if is_own_lag(look.edge):
            own_lags[look.edge[1]] += "\n" + textwrap.fill(f"own lag {lags} {look.kind}", 22)
        else:
            label = textwrap.fill(f"lag {lags}", 16)
            folded.append(look._replace(width=max(x.width for x in own), label=label))
    return folded, own_lags


def _draw(
    nodes: list[Node], strokes: list[_Stroke], path: Path, title: str = "", key: str = ""
) -> None:
    own_lags: dict[Node, str] = {}
    if has_lags := largest_lag(nodes) > 0:
        nodes = series_among(nodes)
        strokes, own_lags = _by_series(strokes)
    index = {node: i for i, node in enumerate(nodes)}
    names = [textwrap.fill(str(x), 22, break_on_hyphens=False) + own_lags.get(x, "") for x in nodes]
    widths = [_LETTER * max(map(len, name.split("\n"))) + _PADDING for name in names]
    heights = [_LINE * (name.count("\n") + 1) + 0.08 for name in names]
    edges = [(index[a], index[b]) for (a, b), *_ in strokes]
    level = [edge for edge, x in zip(edges, strokes, strict=True) if x.ends[0] == x.ends[1]]
    places, routes = layered_layout(widths, edges, _GAP, level)
    points = np.array(places, dtype=float)
    width = max(np.ptp(points[:, 0]) + max(widths) + 2 * _MARGIN, 4.0)
    arches = {route[0] for route in routes if points[route[0], 1] == points[route[-1], 1]}
    depth, top = points[:, 1].max(), _MARGIN + 0.1 + 0.18 * len(title.splitlines())
    top += ARCH * any(points[node, 1] == 0 for node in arches)
    room = 0.8 if has_lags else 0.5  # for the labels
    points[:, 1] *= -max(max(heights) + room, min(1.5, 0.6 * width / max(depth, 1)))
    height = np.ptp(points[:, 1]) + max(heights) + top + _MARGIN + 0.4 + 0.3 * bool(key)
    points += [width / 2 - (points[:, 0].max() + points[:, 0].min()) / 2, height - top]
    heights += [0.0] * (len(points) - len(heights))

    with styled():
        figure = Figure(figsize=(width, height))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
        axes.set_axis_off()
        axes.text(width / 2, height - 0.1, title, ha="center", va="top")
        box = {"boxstyle": "round,pad=0.35", "facecolor": "0.96", "edgecolor": "0.3"}
        unseen = box | {"facecolor": "white", "edgecolor": "purple", "linestyle": "--"}
        for node, name, (x, y) in zip(nodes, names, points, strict=False):
            own = unseen if isinstance(node, _Hidden) else box
            axes.text(x, y, name, ha="center", va="center", bbox=own, zorder=3)
        courses = [
            course(points, route, widths, heights, shift)
            for route, shift in zip(routes, shifts(routes), strict=True)
        ]
        for stroke, stops in zip(strokes, courses, strict=True):
            _draw_stroke(axes, stroke, stops)
        _draw_labels(axes, strokes, courses)
        shown = {stroke.kind for stroke in strokes}
        handles = [
            Line2D([], [], color=color, linestyle=style, label=kind)
            for kind, (color, style) in _KINDS.items()
            if kind in shown
        ]
        if handles:
            _add_legend(figure, handles, key)
        save(figure, path)


def _add_legend(figure: Figure, handles: list[Line2D], key: str) -> None:
    """In as many columns as fit."""
    look: dict[str, Any] = {"loc": "lower center", "fontsize": 8, "title_fontsize": 8}
    for columns in range(3 if key else 2, 0, -1):
        legend = figure.legend(handles=handles, ncols=columns, title=key, **look)
        if columns == 1 or legend.get_window_extent().width < figure.bbox.width:
            return
        legend.remove()


def _draw_labels(axes: Axes, strokes: list[_Stroke], courses: list[np.ndarray]) -> None:
    places = label_places([*map(smooth, courses)], [bool(x.label) for x in strokes])
    look = {"fontsize": 7, "bbox": {"pad": 1, "color": "white"}, "color": "0.2"}
    for k, (x, y) in places.items():
        axes.text(x, y, strokes[k].label, look, ha="center", va="center", zorder=2)


def _draw_stroke(axes: Axes, stroke: _Stroke, stops: np.ndarray) -> None:
    color, style = _KINDS[stroke.kind]
    look: dict[str, Any] = {
        "color": color,
        "linestyle": style,
        "linewidth": stroke.width,
        "alpha": 0.3 if stroke.is_faint else 0.85,
    }
    for end, other, mark in zip((0, -1), (1, -2), stroke.ends, strict=True):
        if mark == CIRCLE:
            way = (stops[other] - stops[end]) * [0.25, 0.35]  # as the curve leaves that end
            step = _RING * way / np.linalg.norm(way)
            ring = {"edgecolor": color, "facecolor": "white", "linewidth": stroke.width}
            axes.add_patch(Circle(stops[end] + 1.5 * step, _RING, zorder=4, **ring))
    first, last = stroke.ends
    arrow = ("<|" if first == HEAD else "") + "-" + ("|>" if last == HEAD else "")
    axes.add_patch(FancyArrowPatch(path=smooth(stops), arrowstyle=arrow, mutation_scale=10, **look))
