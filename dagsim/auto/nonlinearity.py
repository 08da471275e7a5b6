"""Whether residuals are nonlinear in other columns. This is quick, and compiles nothing.

A residual is compared with every column that the node does not lead to, since a U-shaped relation
leaves no edge to look at.
"""

from math import log
from typing import Any, NamedTuple

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.auto.scores.misfit import chi_square_z
from dagsim.core.array_types import Flags, Floats
from dagsim.core.tables.kinds import Kind

_FEWEST_ROWS = 30  # in fewer, no curve can show
_POWERS = 3  # the square, the cube and the fourth power
_CLIP = 3.0  # deviations; keeps a few far rows from passing for a curve
_LEVEL, _MARGIN = 0.002, 6.0  # for the whole table; and what three terms add to one's χ² there
_CLEAR_Z = 5.0  # of all the edges together, where none stands out alone
_LEAST_SHARE = 0.01  # of a residual's variance; less adds no false edge


class Nonlinearity(NamedTuple):
    shares: Floats  # [node]: what its clearest curve explains of its residual; 0 without any
    evidence: float  # their χ² together

    def __bool__(self) -> bool:
        return bool(self.shares.any())


NO_NONLINEARITY = Nonlinearity(np.zeros(1), 0.0)


def nonlinearity_of(fit: Fit) -> Nonlinearity:
    n, m = fit.scores.shape
    if m < _FEWEST_ROWS or n < 2:
        return NO_NONLINEARITY
    residuals = _standard(fit.residuals.astype(np.float32))  # twice as fast
    scores: Any = fit.scores.astype(np.float32)
    terms = _powers(scores, _POWERS)
    joint = _powers(_standard(scores - fit.residuals.astype(np.float32)), 1)
    overlaps = np.square(_overlaps(residuals, terms, joint))
    has = fit.graph.to_matrix() == 1
    # Cuts bend a straight relation, for their own column and for its children.
    is_cut = fit.table.is_of_kind(Kind.ORDERED)
    is_amount = ~(is_cut | fit.table.is_unordered)
    is_judged = np.outer(is_amount & ~has[is_cut].any(axis=0), is_amount) & ~_descendants(fit)
    is_judged[fit.table.is_exogenous] = False
    shares = overlaps.sum(axis=1) / m**2 * is_judged
    limit, edges = 2 * log(n * n / _LEVEL) + _MARGIN, has.T & is_judged
    if not _stand_out(m * shares, edges, limit).any():
        return NO_NONLINEARITY
    # Noise that is uneven, or a few far rows, make an overlap scatter more.
    scatter = _overlaps(*map(np.square, (residuals, terms, joint)))
    evidence = (overlaps / scatter.clip(m)).sum(axis=1) * is_judged
    is_curved = _stand_out(evidence, edges, limit) & (shares > _LEAST_SHARE)
    return Nonlinearity(
        (shares * is_curved).max(axis=1), float((evidence * is_curved).max(axis=1).sum())
    )


def _overlaps(residuals: Floats, terms: Floats, joint: Floats) -> Floats:
    """[node, power, column]. In a node's own place is the square of its parents' `joint` effect."""
    n = len(residuals)
    overlaps, own = (residuals @ terms.T).reshape(n, _POWERS, n), np.arange(n)
    overlaps[own, :, own] = 0
    overlaps[own, 0, own] = np.einsum("ij,ij->i", residuals, joint)
    return np.asarray(overlaps)


def _stand_out(chi_squares: Floats, edges: Flags, limit: float) -> Flags:
    z = chi_square_z(float(chi_squares[edges].sum()), _POWERS * int(edges.sum()))
    return np.asarray((chi_squares > limit) | (edges & (chi_squares > limit / 2) & (z > _CLEAR_Z)))


def _descendants(fit: Fit) -> Flags:
    """[node, descendant]"""
    assert fit.graph.order
    has, reaches = fit.graph.to_matrix() == 1, np.eye(len(fit.graph.nodes), dtype=bool)
    for node in reversed(fit.graph.order):
        reaches[node] |= reaches[has[node]].any(axis=0)
    return reaches ^ np.eye(len(has), dtype=bool)


def _powers(scores: Floats, count: int) -> Floats:
    """[power and column, row]: each beyond the line and the lower powers, standardised."""
    terms, clipped = [scores], scores.clip(-_CLIP, _CLIP)
    for k in range(count):
        term = (terms[-1] if k else clipped) * clipped
        for lower in terms:
            term -= lower * (np.einsum("ij,ij->i", term, lower) / term.shape[1])[:, None]
        terms.append(_standard(term))
    return np.vstack(terms[1:])


def _standard(columns: Floats) -> Floats:
    """In place. What is only rounding, as the square of a column of two values, becomes 0."""
    columns -= columns.mean(axis=1, keepdims=True)
    deviations = np.sqrt(np.einsum("ij,ij->i", columns, columns) / columns.shape[1])
    columns /= np.where(deviations > 1e-4, deviations, np.inf)[:, None]
    return columns
