"""Nodes whose residuals bend with their parents, or with a column that no straight line links."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from dagsim.adjust.fit import Fit
from dagsim.array_types import Floats
from dagsim.findings import Finding
from dagsim.graphs.graph import Graph
from dagsim.regression.least_squares import edge_array
from dagsim.scores.noise_shape import NoiseShape
from dagsim.search.equivalents import equivalents, parent_sets
from dagsim.search.variance_prior import unrelated
from dagsim.tables.kinds import Kind

_MOST_ROWS, _MOST_CELLS, _FEWEST_ROWS = 3000, 1_000_000, 30
_MOST_PARENTS = 12
_LEVEL = 0.002  # for the whole table
_LEAST_SHARE = 0.03  # of a node's residual variance
# Under noise that is not Gaussian, one reversed edge bends a straight relation too.
_LARGE_SHARE, _MANY_NODES = 0.4, 0.3
_U_SHARE = 0.35  # of a column's variance; skewed noise alone gives less
_CLIP = 3.0  # deviations; keeps a few far rows from passing for a curve


def check(fit: Fit) -> Iterator[Finding]:
    # No straight line leads to a column of few values, and that has a warning of its own.
    is_number = fit.table.is_of_kind(Kind.NUMBER)
    if curved := {j: share for j, share in _curved_nodes(fit).items() if is_number[j]}:
        yield Finding("curves", fit.table.named(curved), {"share": max(curved.values())}, "grave")


def _curved_nodes(fit: Fit) -> dict[int, float]:
    """For each, the share of its residual variance that curves explain; the largest first."""
    samples, graph = fit.statistic.samples, fit.graph
    rows = fit.statistic.some_rows(min(_MOST_ROWS, max(_MOST_CELLS // samples.n, 500)))
    if rows is None or len(rows) < _FEWEST_ROWS:
        return {}
    scores = np.ascontiguousarray((rows / (rows.std(axis=0) + 1e-300)).T)
    squares, limit = np.square(scores), 2 * np.log(len(scores) / _LEVEL)

    @cache
    def share(node: int, parents: frozenset[int]) -> float:
        own = sorted(parents)
        if not own or len(own) > min(_MOST_PARENTS, len(rows) // 8):
            return 0.0
        return _curved_share(scores[node], scores[own], squares[own], limit)

    def found(graph: Graph) -> dict[int, float]:
        shares = {node: share(node, own) for node, own in enumerate(parent_sets(graph))}
        return {j: shares[j] for j in sorted(shares, key=lambda j: -shares[j]) if shares[j]}

    if not (curved := found(graph)):
        return _u_shaped(scores, limit)
    noise = NoiseShape(rows)
    if fit.hidden_causes or noise.is_clear(parent_sets(graph)):
        priors = np.array([unrelated(len(scores))])
        straightest = equivalents(
            fit.statistic, graph, priors, None, [lambda *x: 30 * share(*x)]
        ).best
        curved, children = found(straightest), len(set(edge_array(graph)[:, 1]))
        if max(curved.values(), default=0) < _LARGE_SHARE and len(curved) < max(
            _MANY_NODES * children, 2
        ):
            return _u_shaped(scores, limit)
    return curved


def _u_shaped(scores: Floats, limit: float) -> dict[int, float]:
    """Columns that bend with any other. A U leaves no edge, or one that may point either way."""
    lines, m = _standard(scores.clip(-_CLIP, _CLIP)), scores.shape[1]
    bends = lines * lines
    bends -= lines * (bends * lines).mean(axis=1, keepdims=True)
    most = np.square(lines @ _standard(bends).T / m).max(axis=1)
    is_bent = (most > _U_SHARE) & (m * most > 2 * limit)
    return {j: float(most[j]) for j in np.argsort(-most).tolist() if is_bent[j]}


def _standard(columns: Floats) -> Floats:
    centred = columns - columns.mean(axis=1, keepdims=True)
    return np.asarray(centred / (np.sqrt(np.square(centred).mean(axis=1, keepdims=True)) + 1e-6))


def _curved_share(node: Floats, parents: Floats, squares: Floats, limit: float) -> float:
    """What the parents' squares and the fitted value's powers add, or 0 if that may be chance."""
    m, count = len(node), len(parents)
    fitted = np.linalg.solve(parents @ parents.T + 1e-9 * np.eye(count), parents @ node) @ parents
    residuals, fitted = node - fitted, fitted / (np.sqrt(fitted @ fitted / m) + 1e-300)
    terms = np.vstack([parents, squares, square := fitted * fitted, square * fitted])
    terms -= terms.mean(axis=1, keepdims=True)
    gram, overlaps = terms @ terms.T, terms @ residuals
    explained = overlaps @ np.linalg.solve(gram + 1e-8 * m * np.eye(len(gram)), overlaps)
    share, added = float(explained / (residuals @ residuals + 1e-300)), count + 2
    is_clear = (m - len(terms)) * -np.log1p(-min(share, 0.999)) > limit + 2.5 * added
    return share if is_clear and share > _LEAST_SHARE + added / m else 0.0
