"""The course of each edge in a picture, in inches."""

from collections import Counter
from itertools import pairwise

import numpy as np
from matplotlib.path import Path as Curve

ARCH = 0.42  # the most that an edge within a layer rises
_APART = 0.4  # two edges between the same nodes


def course(
    points: np.ndarray, route: list[int], widths: list[float], heights: list[float], shift: float
) -> np.ndarray:
    """The points that an edge passes, from the rim of one node to the rim of the other."""
    stops = points[route]
    if not (downwards := np.sign(stops[0, 1] - stops[-1, 1])):
        stops = _arch(points, route, widths, heights)
        stops[1, 1] += shift * 0.4
        return stops
    for end, other, sign in ((0, 1, -1), (-1, -2, 1)):
        # Edges meet a node on the side that they come from, so arrowheads stay apart.
        lean = np.tanh(stops[other, 0] - stops[end, 0]) * widths[route[end]] * 0.42
        stops[end] += lean, sign * downwards * heights[route[end]] / 2
    if not shift:
        return stops
    stops[:, 0] += shift * 0.3
    return np.array([stops[0], stops.mean(axis=0) + np.array([shift, 0]), stops[1]])


def shifts(routes: list[list[int]]) -> list[float]:
    """How far each route bows aside, where several join the same two nodes directly."""
    counts, seen = Counter(map(frozenset, routes)), Counter[frozenset[int]]()
    shifts = []
    for points in map(frozenset, routes):
        shifts.append((seen[points] - (counts[points] - 1) / 2) * _APART)
        seen[points] += 1
    return shifts


def _arch(
    points: np.ndarray, route: list[int], widths: list[float], heights: list[float]
) -> np.ndarray:
    """The ends and the top of an edge within one layer. Longer ones rise higher."""
    stops = points[route]
    span = stops[1, 0] - stops[0, 0]
    stops[:, 0] += np.sign(span) * np.array([widths[route[0]], -widths[route[1]]]) * 0.3
    stops[:, 1] += np.array([heights[node] for node in route]) / 2
    top = stops.mean(axis=0) + np.array([0, ARCH * np.tanh(abs(span) / 2.5)])
    return np.array([stops[0], top, stops[1]])


def smooth(stops: np.ndarray) -> Curve:
    """A curve that passes each bend upright, so that it keeps clear of the nodes beside it."""
    if len(stops) == 3 and np.ptp(np.sign(np.diff(stops[:, 1]))) == 2:  # an arch
        pull = 2 * stops[1] - (stops[0] + stops[2]) / 2
        return Curve(np.array([stops[0], pull, stops[2]]), [Curve.MOVETO, *[Curve.CURVE3] * 2])
    vertices = [stops[0]]
    for step, (start, end) in enumerate(pairwise(stops)):
        upright, slanted = (end - start) * [0, 0.4], (end - start) * [0.25, 0.35]
        vertices += [
            start + (slanted if step == 0 else upright),
            end - (slanted if step == len(stops) - 2 else upright),
            end,
        ]
    return Curve(np.array(vertices), [Curve.MOVETO] + [Curve.CURVE4] * (len(vertices) - 1))
