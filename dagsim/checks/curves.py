"""Nodes whose residuals bend with their parents, or with a column that no straight line links."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from dagsim.adjust.fit import Fit
from dagsim.array_types import Floats
from dagsim.findings import Finding
from dagsim.graphs.graph import Graph
from dagsim.scores.noise_shape import NoiseShape
from dagsim.search.equivalents import equivalents, parent_sets
from dagsim.search.variance_prior import unrelated
from dagsim.tables.kinds import Kind
from dagsim.tables.quantiles import standardised

# A curve that matters shows in so many rows; in fewer than 30, none can.
_MOST_ROWS, _MOST_CELLS, _ENOUGH_ROWS, _FEWEST_ROWS = 3000, 1_000_000, 500, 30
_MOST_PARENTS, _ROWS_A_PARENT = 12, 8  # past either, chance fits as many curves as there are
_LEVEL = 0.002  # for the whole table
_TERM_PRICE = 2.5  # in χ²: a term's mean of 1, and a margin for heavy tails
_LEAST_SHARE = 0.03  # of a node's residual variance; less adds no false edge
# Under noise that is not Gaussian, one wrong link bends a straight relation too.
_LARGE_SHARE, _MANY_NODES = 0.4, 0.3
_U_SHARE = 0.35  # of a column's variance; skewed noise alone gives less
_CLIP = 3.0  # deviations; keeps a few far rows from passing for a curve
_SHARE_COST = 30.0  # lets the walk through a class cross DAGs that are moderately bent


def check(fit: Fit) -> Iterator[Finding]:
    n = len(fit.table.names)
    rows = fit.statistic.some_rows(min(_MOST_ROWS, max(_MOST_CELLS // n, _ENOUGH_ROWS)))
    if rows is None or len(rows) < _FEWEST_ROWS:
        return
    scores, limit = np.ascontiguousarray(standardised(rows).T), 2 * np.log(n / _LEVEL)
    shares = _bent_nodes(fit, scores, limit) or _u_shaped(scores, limit)
    # No straight line leads to a column of few values, and that has a warning of its own.
    if curved := [j for j in shares if fit.table.kinds[j] is Kind.NUMBER]:
        curved.sort(key=lambda j: -shares[j])
        yield Finding("curves", fit.table.named(curved), {"share": shares[curved[0]]}, "grave")


def _bent_nodes(fit: Fit, scores: Floats, limit: float) -> dict[int, float]:
    """For each, the share of its residual variance that curves of its parents explain."""
    (n, m), squares = scores.shape, np.square(scores)

    @cache
    def share(node: int, parents: frozenset[int]) -> float:
        own = sorted(parents)
        if not own or len(own) > min(_MOST_PARENTS, m // _ROWS_A_PARENT):
            return 0.0
        return _curved_share(scores[node], scores[own], squares[own], limit)

    def bent(graph: Graph) -> dict[int, float]:
        families = enumerate(parent_sets(graph))
        return {node: share(node, own) for node, own in families if share(node, own)}

    if not bent(fit.graph):
        return {}
    # The columns' units may have chosen this DAG from its class, and a reversed edge can bend.
    priors, costs = np.array([unrelated(n)]), [lambda *family: _SHARE_COST * share(*family)]
    straightest = equivalents(
        fit.statistic, fit.graph, priors, fit.settings.constraints, costs
    ).best
    shares, children = bent(straightest), {child for _, child in straightest.edges}
    is_large = max(shares.values(), default=0) >= _LARGE_SHARE
    if is_large or len(shares) >= max(_MANY_NODES * len(children), 2):
        return shares
    if fit.hidden_causes or NoiseShape(scores.T).is_clear(parent_sets(straightest)):
        return {}
    return shares


def _u_shaped(scores: Floats, limit: float) -> dict[int, float]:
    """Columns that bend with any other. A U leaves no edge, or one that may point either way."""
    lines, m = _standard(scores.clip(-_CLIP, _CLIP)), scores.shape[1]
    bends = lines * lines
    bends -= lines * (np.einsum("ij,ij->i", bends, lines) / m)[:, None]
    most = np.square(lines @ _standard(bends).T / m).max(axis=1)
    return {
        int(j): float(most[j]) for j in np.flatnonzero((most > _U_SHARE) & (m * most > 2 * limit))
    }


def _standard(columns: Floats) -> Floats:
    """In place. The bend of a column of two values is only rounding, and stays near 0."""
    columns -= columns.mean(axis=1, keepdims=True)
    columns /= np.sqrt(np.einsum("ij,ij->i", columns, columns) / columns.shape[1])[:, None] + 1e-6
    return columns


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
    is_clear = (m - len(terms)) * -np.log1p(-min(share, 0.999)) > limit + _TERM_PRICE * added
    return share if is_clear and share > _LEAST_SHARE + added / m else 0.0
