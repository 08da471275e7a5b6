"""A column as a block of terms for a regression: the plainest first, and none that repeats."""

import numpy as np

from dagsim.core.array_types import Floats

MOST_TERMS = 10  # of a number; they follow a curve with about four turns
_DEGREE = 3
_ROWS_A_TERM = 12  # fewer would let a curve follow single rows
_NEW_SHARE = 1e-7  # of a term's variance; with less beyond the earlier terms, it repeats them


def dummies(values: Floats) -> Floats:
    """[term, row]: one for each level but the first."""
    return np.asarray(np.unique(values)[1:, None] == values, float)


def curve_terms(values: Floats, points: Floats | None = None) -> Floats:
    """[term, row]: the straight line, the square, and then ever rougher cubic splines.

    With `points`, the same functions are taken at those instead, which must lie among the values.
    """
    scores = (values - values.mean()) / (values.std() or 1)
    at = (
        scores
        if points is None
        else ((points - values.mean()) / (values.std() or 1)).clip(scores.min(), scores.max())
    )
    distinct, counts = np.unique(scores, return_counts=True)
    most = min(MOST_TERMS, len(distinct) - 1, max(len(values) // _ROWS_A_TERM, 1))
    if most <= _DEGREE or len(distinct) <= MOST_TERMS + 1:
        return np.vander(at, max(most, 1) + 1, increasing=True).T[1:]
    # Knots lie halfway between even in the rows and even in the values, so that a skewed column
    # has some in its bulk and some in its tail.
    shares = (np.cumsum(counts) - counts / 2) / len(values)
    places = (shares - shares[0]) / np.ptp(shares) + (distinct - distinct[0]) / np.ptp(distinct)
    knots = np.interp(np.linspace(0, 2, most - _DEGREE + 2), places, distinct)
    splines = _b_splines(scores, knots := np.pad(knots, _DEGREE, "edge"))
    root = np.linalg.cholesky(splines @ splines.T / len(values) + 1e-9 * np.eye(most + 1))
    unmixing = np.linalg.inv(root)
    bends = np.diff(unmixing, 2, axis=1)
    by_roughness = np.linalg.eigh(bends @ bends.T)[1].T @ unmixing
    # The first two have no roughness, and the line and the square stand in for them.
    splines = splines if points is None else _b_splines(at, knots)
    return np.vstack([at, at * at, by_roughness[2:-1] @ splines])


def _b_splines(values: Floats, knots: Floats) -> Floats:
    """[spline, row], by Cox and de Boor. To import SciPy's would double the time of an effect."""
    spans = (np.searchsorted(knots, values, "right") - 1).clip(max=len(knots) - _DEGREE - 2)
    splines = (np.arange(len(knots) - 1)[:, None] == spans).astype(float)
    for degree in range(1, _DEGREE + 1):
        widths = knots[degree:] - knots[:-degree]
        rising = (values - knots[:-degree, None]) / np.where(widths, widths, np.inf)[:, None]
        splines = rising[:-1] * splines[:-1] + (1 - rising[1:]) * splines[1:]
    return splines


def orthonormal(terms: Floats) -> Floats:
    """Each term less its part along the earlier ones, at variance 1. Repeats are left out."""
    vectors, triangle = np.linalg.qr(terms.T)
    pivots, sizes = triangle.diagonal(), np.square(triangle).sum(axis=0)[: len(triangle)]
    is_new = np.square(pivots) > _NEW_SHARE * sizes + 1e-20 * len(vectors)
    if not is_new.all() and is_new.any():
        return orthonormal(np.delete(terms, is_new.argmin(), axis=0))
    return np.asarray((vectors * np.sign(pivots) * np.sqrt(len(vectors))).T[is_new])
