"""A layered layout (Sugiyama's method) that needs no Graphviz."""

from collections import defaultdict
from collections.abc import Collection
from itertools import pairwise
from statistics import fmean

import networkx as nx
import numpy as np
from scipy.optimize import isotonic_regression

_SWEEPS = 24
_BEND_WIDTH = 0.12
_MOST_LEVEL = 12  # nodes that edges without a direction may hold in one layer


def layered_layout(
    widths: list[float],
    edges: list[tuple[int, int]],
    gap: float,
    level: Collection[tuple[int, int]] = (),
) -> tuple[list[tuple[float, int]], list[list[int]]]:
    """The (x, layer) of each point, and each edge's route as points from its first node.

    Points 0 to n − 1 are the nodes; the rest are bends where an edge passes through a layer. The
    `level` edges have no direction, so their ends share a layer wherever the other edges allow.
    """
    n = len(widths)
    layer = _layers_with_level_edges(n, edges, set(level))
    routes = []
    for a, b in edges:
        step = 1 if layer[b] > layer[a] else -1
        crossed = range(layer[a] + step, layer[b], step)
        routes.append([a, *range(len(layer), len(layer) + len(crossed)), b])
        layer += crossed
    above, below = defaultdict(list), defaultdict(list)
    beside = nx.Graph()
    for route in routes:
        for upper, lower in pairwise(sorted(route, key=layer.__getitem__)):
            if layer[upper] == layer[lower]:
                beside.add_edge(upper, lower)
            else:
                above[lower].append(upper)
                below[upper].append(lower)
    rows = [[p for p in range(len(layer)) if layer[p] == depth] for depth in range(max(layer) + 1)]
    rows = [_side_by_side(row, beside) for row in _untangle(rows, above, below)]

    room = [width + gap for width in widths] + [_BEND_WIDTH] * (len(layer) - n)
    x = np.zeros(len(layer))
    for _ in range(_SWEEPS):
        for row in filter(None, rows):
            # As near to the neighbours as the row's order and spacing allow.
            offsets = np.cumsum([0, *((room[a] + room[b]) / 2 for a, b in pairwise(row))])
            wishes = [fmean(x[above[p] + below[p]]) if above[p] + below[p] else 0.0 for p in row]
            x[row] = isotonic_regression(wishes - offsets).x + offsets
    return list(zip(x.tolist(), layer, strict=True)), routes


def _side_by_side(row: list[int], beside: nx.Graph) -> list[int]:
    """Points that edges within the row join come together, in the order of a walk along those."""
    placed: dict[int, None] = {}
    for point in row:
        if point not in beside:
            placed[point] = None
        elif point not in placed:
            group = nx.node_connected_component(beside, point)
            start = min(group, key=lambda p: (beside.degree(p), row.index(p)))
            placed |= dict.fromkeys(nx.dfs_preorder_nodes(beside, start))
    return list(placed)


def _layers_with_level_edges(
    n: int, edges: list[tuple[int, int]], level: set[tuple[int, int]]
) -> list[int]:
    """The ends of a level edge merge into one node, unless arrows lead from one to the other."""
    merged = nx.DiGraph([edge for edge in edges if edge not in level])
    merged.add_nodes_from(range(n))
    owner = np.arange(n)
    sloping = []
    for group in nx.connected_components(nx.Graph([x for x in edges if x in level])):
        own = [edge for edge in edges if edge in level and edge[0] in group]
        if len(group) > _MOST_LEVEL:
            sloping += own
            continue
        for a, b in (owner[list(edge)].tolist() for edge in own):
            if not (nx.has_path(merged, a, b) or nx.has_path(merged, b, a)):
                nx.contracted_nodes(merged, a, b, copy=False)
                owner[owner == b] = a
    kept, places = np.unique(owner, return_inverse=True)
    arrows = [edge for edge in edges if edge not in level]
    pairs = [(int(places[a]), int(places[b])) for a, b in (*arrows, *sloping)]
    layers = _assign_layers(len(kept), pairs)
    return [layers[place] for place in places]


def _assign_layers(n: int, edges: list[tuple[int, int]]) -> list[int]:
    graph = nx.DiGraph()
    graph.add_nodes_from(range(n))
    for a, b in edges:
        # A class's edges may form a cycle; such an edge is drawn upwards.
        graph.add_edge(*((b, a) if nx.has_path(graph, b, a) else (a, b)))
    layer, order = [0] * n, list(nx.topological_sort(graph))
    for node in order:
        layer[node] = max((layer[parent] + 1 for parent in graph.pred[node]), default=0)
    for node in reversed(order):  # move down where that shortens more edges than it stretches
        if graph.out_degree(node) > graph.in_degree(node):
            layer[node] = min(layer[child] for child in graph.succ[node]) - 1
    for count, node in enumerate(nx.isolates(graph)):
        layer[node] = max((layer[v] for v in graph if graph.degree(v)), default=-1) + 1 + count // 8
    return layer


def _untangle(
    rows: list[list[int]], above: dict[int, list[int]], below: dict[int, list[int]]
) -> list[list[int]]:
    """Sort each row by its neighbours' mean rank, down and up in turn; keep the best result."""
    best, fewest = rows, np.inf
    for sweep in range(_SWEEPS):
        rows = [list(row) for row in rows]
        rank = {point: i for row in rows for i, point in enumerate(row)}
        neighbours = below if sweep % 2 else above
        for row in rows[:: -1 if sweep % 2 else 1]:
            row.sort(key=lambda p: fmean([rank[q] for q in neighbours[p]] or [rank[p]]))
            rank.update({point: i for i, point in enumerate(row)})
        crossings = 0
        for row in rows:
            ends = np.array([end for p in row for end in sorted(rank[q] for q in below[p])])
            crossings += int(np.triu(ends[:, None] > ends).sum())
        if crossings < fewest:
            best, fewest = rows, crossings
    return best
