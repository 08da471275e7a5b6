"""Nodes whose residuals bend with their parents, or with a column that no straight line links."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy.linalg import orth

from dagsim.adjust.fit import Fit
from dagsim.array_types import Floats
from dagsim.findings import Finding
from dagsim.regression.least_squares import edge_array
from dagsim.scores.noise_shape import NoiseShape
from dagsim.search.equivalents import equivalents, parent_sets
from dagsim.search.variance_prior import unrelated
from dagsim.tables.kinds import Kind

_FEWEST_ROWS = 30  # in fewer, no curve can show
_MOST_PARENTS, _ROWS_A_PARENT = 12, 8  # past either, chance fits as many curves as there are
_LEVEL = 0.002  # for the whole table
_TERM_PRICE = 2.5  # in χ²: a term's mean of 1, and a margin for heavy tails
_LEAST_SHARE = 0.03  # of a node's residual variance; less adds no false edge
# Under noise that is not Gaussian, one wrong link bends a straight relation too.
_LARGE_SHARE, _MANY_NODES = 0.4, 0.3
_U_SHARE = 0.35  # of a column's variance; skewed noise alone gives less
_CLIP = 3.0  # deviations; keeps a few far rows from passing for a curve
_RIDGE, _RANK_GAP = 1e-8, 1e-4  # some terms repeat others, as where there is one parent
_FEW_COLUMNS = 50  # on so few, every node's regression takes next to no time
_SCREEN = 12.0  # in χ²; a curve that is reported has over 30
_SHARE_COST = 30.0  # lets the walk through a class cross DAGs that are moderately bent


def check(fit: Fit) -> Iterator[Finding]:
    scores = fit.statistic.scores
    if scores.shape[1] < _FEWEST_ROWS:
        return
    limit = 2 * np.log(len(scores) / _LEVEL)
    shares, uneven = _bent_nodes(fit, scores, limit)
    shares = shares or _u_shaped(scores, limit)
    # No straight line leads to a column of few values, and that has a warning of its own.
    is_number = fit.table.is_of_kind(Kind.NUMBER)
    if curved := sorted((j for j in shares if is_number[j]), key=lambda j: -shares[j]):
        yield Finding("curves", fit.table.named(curved), {"share": shares[curved[0]]}, "grave")
    elif uneven := [j for j in uneven if is_number[j]]:
        yield Finding("uneven-noise", fit.table.named(uneven), {}, "warning")


def _bent_nodes(fit: Fit, scores: Floats, limit: float) -> tuple[dict[int, float], list[int]]:
    """For each, the share of its residual variance that curves of its parents explain.

    Also the nodes whose bend may come from a few rows, or from noise that fans out.
    """
    n, m = scores.shape

    @cache
    def share(node: int, parents: frozenset[int]) -> float:
        own = sorted(parents)
        if not own or len(own) > min(_MOST_PARENTS, m // _ROWS_A_PARENT):
            return 0.0
        return _curved_share(scores[node], scores[own], limit)

    parents = parent_sets(fit.graph)
    if not any(share(node, parents[node]) for node in _suspects(fit)):
        return {}, []
    # The columns' units may have chosen this DAG from its class, and a reversed edge can bend.
    priors, costs = np.array([unrelated(n)]), [lambda *family: _SHARE_COST * share(*family)]
    straightest = equivalents(
        fit.statistic, fit.graph, priors, fit.settings.constraints, costs
    ).best
    families, children = parent_sets(straightest), {child for _, child in straightest.edges}
    shares = {node: share(node, own) for node, own in enumerate(families) if share(node, own)}
    is_large = max(shares.values(), default=0) >= _LARGE_SHARE
    are_many = len(shares) >= max(_MANY_NODES * len(children), 2)
    if not (is_large or are_many) and _may_be_misplaced(fit, families, list(shares)):
        return {}, []
    if any(_is_robust(scores[j], scores[sorted(families[j])], limit) for j in shares):
        return shares, []
    return {}, sorted(shares, key=lambda j: -shares[j])


def _may_be_misplaced(fit: Fit, families: list[frozenset[int]], bent: list[int]) -> bool:
    """Whether a wrong edge, under noise that is not Gaussian, can explain the bends."""
    if fit.hidden_causes:
        return True
    known = fit.settings.constraints
    if known and any(not known.can_turn[sorted(families[j]), j].any() for j in bent):
        return False
    # A curve shapes its own node's residuals, so those prove nothing.
    others = {node: own for node, own in enumerate(families) if node not in bent}
    return NoiseShape(fit.statistic.scores).is_clear(others)


def _suspects(fit: Fit) -> list[int]:
    """The nodes worth a regression on curves. On a wide table, single terms screen them."""
    scores, residuals = fit.statistic.scores, fit.residuals
    if len(scores) <= _FEW_COLUMNS:
        return list(range(len(scores)))
    (parents, children), m = edge_array(fit.graph).T, scores.shape[1]
    scores, residuals = scores.astype(np.float32), residuals.astype(np.float32)  # twice as fast
    fitted, residuals = _standard(scores - residuals), _standard(residuals)
    squares = fitted * fitted
    totals = np.square(np.einsum("ij,ij->i", residuals, _beyond(squares * fitted, fitted)))
    totals += np.square(np.einsum("ij,ij->i", residuals, _beyond(squares, fitted)))
    by_parent = (residuals @ _beyond(scores * scores, scores).T)[children, parents]
    totals += np.bincount(children, np.square(by_parent), len(scores))
    return [int(node) for node in np.flatnonzero(totals / m > _SCREEN)]


def _beyond(terms: Floats, lines: Floats) -> Floats:
    """Each term less its own standardised line, standardised. Overwrites `terms`."""
    terms -= lines * (np.einsum("ij,ij->i", terms, lines) / lines.shape[1])[:, None]
    return _standard(terms)


def _u_shaped(scores: Floats, limit: float) -> dict[int, float]:
    """Columns that bend with any other. A U leaves no edge, or one that may point either way."""
    lines, m = _standard(scores.clip(-_CLIP, _CLIP)), scores.shape[1]
    most = np.square(lines @ _beyond(lines * lines, lines).T / m).max(axis=1)
    return {
        int(j): float(most[j]) for j in np.flatnonzero((most > _U_SHARE) & (m * most > 2 * limit))
    }


def _standard(columns: Floats) -> Floats:
    """In place. The bend of a column of two values is only rounding, and stays near 0."""
    columns -= columns.mean(axis=1, keepdims=True)
    columns /= np.sqrt(np.einsum("ij,ij->i", columns, columns) / columns.shape[1])[:, None] + 1e-6
    return columns


def _residuals_and_terms(node: Floats, parents: Floats) -> tuple[Floats, Floats]:
    """The terms are the parents, then their squares and the fitted value's powers."""
    ridge = _RIDGE * np.eye(len(parents))
    fitted = np.linalg.solve(parents @ parents.T + ridge, parents @ node) @ parents
    residuals, fitted = node - fitted, fitted / (np.sqrt(fitted @ fitted / len(node)) + 1e-300)
    terms = np.vstack([parents, np.square(parents), square := fitted * fitted, square * fitted])
    return residuals, terms - terms.mean(axis=1, keepdims=True)


def _curved_share(node: Floats, parents: Floats, limit: float) -> float:
    """What the curved terms add, or 0 if that may be chance."""
    (residuals, terms), m = _residuals_and_terms(node, parents), len(node)
    gram, overlaps = terms @ terms.T, terms @ residuals
    explained = overlaps @ np.linalg.solve(gram + _RIDGE * m * np.eye(len(gram)), overlaps)
    share, added = float(explained / (residuals @ residuals + 1e-300)), len(terms) - len(parents)
    is_clear = (m - len(terms)) * -np.log1p(-min(share, 0.999)) > limit + _TERM_PRICE * added
    return share if is_clear and share > _LEAST_SHARE + added / m else 0.0


def _is_robust(node: Floats, parents: Floats, limit: float) -> bool:
    """Whether the curved terms pass Wald's test with HC3 errors, which allow for uneven noise."""
    residuals, terms = _residuals_and_terms(node, parents)
    lines, curves = orth(parents.T, _RANK_GAP), terms[len(parents) :].T
    curves = orth(curves - lines @ (lines.T @ curves), _RANK_GAP)
    gains, leverages = residuals @ curves, np.square(np.hstack([lines, curves])).sum(axis=1)
    scaled = curves * ((residuals - curves @ gains) / (1 - leverages).clip(_RANK_GAP))[:, None]
    chi_square = gains @ np.linalg.pinv(scaled.T @ scaled, hermitian=True) @ gains
    return bool(chi_square > limit + _TERM_PRICE * curves.shape[1])
