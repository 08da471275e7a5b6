"""A column as a block of terms for a regression: the plainest first, and none that repeats."""

import numpy as np
from scipy.linalg import eigh

from dagsim.array_types import Floats

MOST_TERMS = 10  # of a number; they follow a curve with about four turns
_DEGREE = 3
_ROWS_A_TERM = 12  # fewer would let a curve follow single rows
_NEW_SHARE = 1e-7  # of a term's variance; with less beyond the earlier terms, it repeats them


def dummies(values: Floats) -> Floats:
    """[term, row]: one for each level but the first."""
    return np.asarray(np.unique(values)[1:, None] == values, float)


def curve_terms(values: Floats) -> Floats:
    """[term, row]: the straight line, the square, and then ever rougher cubic splines."""
    scores = (values - values.mean()) / (values.std() or 1)
    distinct, counts = np.unique(scores, return_counts=True)
    most = min(MOST_TERMS, len(distinct) - 1, max(len(values) // _ROWS_A_TERM, 1))
    if most <= _DEGREE or len(distinct) <= MOST_TERMS + 1:
        return np.vander(scores, max(most, 1) + 1, increasing=True).T[1:]
    from scipy.interpolate import BSpline

    # Knots lie halfway between even in the rows and even in the values, so that a skewed column
    # has some in its bulk and some in its tail.
    shares = (np.cumsum(counts) - counts / 2) / len(values)
    places = (shares - shares[0]) / np.ptp(shares) + (distinct - distinct[0]) / np.ptp(distinct)
    knots = np.interp(np.linspace(0, 2, most - _DEGREE + 2), places, distinct)
    knots = np.pad(knots, _DEGREE, "edge")
    splines = BSpline(knots, np.eye(most + 1), _DEGREE)(scores)
    bends, products = np.diff(np.eye(most + 1), 2, axis=0), splines.T @ splines / len(values)
    _, by_roughness = eigh(bends.T @ bends, products + 1e-9 * np.eye(most + 1))
    # The first two have no roughness, and the line and the square stand in for them.
    return np.vstack([scores, scores * scores, (splines @ by_roughness[:, 2:-1]).T])


def orthonormal(terms: Floats) -> Floats:
    """Each term less its part along the earlier ones, at variance 1. Repeats are left out."""
    vectors, triangle = np.linalg.qr(terms.T)
    pivots, sizes = triangle.diagonal(), np.square(triangle).sum(axis=0)[: len(triangle)]
    is_new = np.square(pivots) > _NEW_SHARE * sizes + 1e-20 * len(vectors)
    if not is_new.all() and is_new.any():
        return orthonormal(np.delete(terms, is_new.argmin(), axis=0))
    return np.asarray((vectors * np.sign(pivots) * np.sqrt(len(vectors))).T[is_new])
