"""Where on its curve an edge's label goes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.path import Path as Curve

from dagsim.core.array_types import Floats

_PLACES = 25  # along a curve
_MOST_CURVES = 150  # among more, no place is clear
# In inches: from another label, and from another curve. A label is about twice as wide as high.
_CLEAR_OF_LABELS, _CLEAR_OF_CURVES, _SHAPE = 0.22, 0.1, np.array([0.5, 1])


def label_places(curves: Sequence[Curve], is_labelled: Sequence[bool]) -> dict[int, Floats]:
    """Clear of the earlier labels first, then of the other curves, and then near the middle."""
    if not any(is_labelled):
        return {}
    points = np.array([_along(curve) for curve in curves])
    off_centre = np.abs(np.linspace(-1, 1, _PLACES))
    is_inner = off_centre < 0.7
    places: dict[int, Floats] = {}
    for k in np.flatnonzero(is_labelled).tolist():
        own, merits = points[k, is_inner], -0.2 * off_centre[is_inner]
        if len(curves) <= _MOST_CURVES:
            merits += 4 * _room(own, np.array([*places.values()]), _CLEAR_OF_LABELS)
            merits += _room(own, np.delete(points, k, axis=0), _CLEAR_OF_CURVES)
        places[k] = own[merits.argmax()]
    return places


def _along(curve: Curve) -> Floats:
    shares = np.linspace(0, 1, _PLACES)
    parts: Any = curve.iter_bezier()  # its stub leaves out the code that comes with each
    points = np.vstack([part(shares) for part, _ in parts])
    lengths = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
    return np.column_stack([np.interp(shares * lengths[-1], lengths, x) for x in points.T])


def _room(points: Floats, others: Floats, enough: float) -> Floats:
    """From 0 to 1, for each point."""
    distances = np.linalg.norm((points[:, None] - others.reshape(-1, 2)) * _SHAPE, axis=2)
    return np.asarray(distances.min(axis=1, initial=enough) / enough)
