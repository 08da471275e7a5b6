"""Whether a residual depends on a column in any way: in its level, its spread or its shape."""

import numpy as np
from numpy.polynomial.legendre import legvander

from dagsim.auto.scores.misfit import chi_square_z
from dagsim.core.array_types import Floats

_DEGREES = 3, 4  # of the polynomials in the residual's and in the column's rank
_MOST_ROWS = 2000  # no real residual is quite independent, so more rows count as so many


def dependence(residuals: Floats, column: Floats) -> float:
    """About standard normal or less if they are independent: a smooth test on the ranks."""
    first, second = rank_terms(residuals, _DEGREES[0]), rank_terms(column, _DEGREES[1])
    m, freedom = len(column), first.shape[1] * second.shape[1]
    excess = m * float(np.square(first.T @ second).sum()) - freedom
    return chi_square_z(freedom + excess * min(_MOST_ROWS / m, 1), freedom)


def rank_terms(values: Floats, degree: int) -> Floats:
    """[row, term]: orthonormal, and without the constant."""
    _, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    shares = (np.cumsum(counts) - counts / 2) / len(values)
    terms = legvander(2 * shares[codes] - 1, min(degree, len(counts) - 1))
    return np.asarray(np.linalg.qr(terms)[0][:, 1:])
