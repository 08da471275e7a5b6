"""Nodes whose residuals bend with their parents."""

from functools import cache

import numpy as np

from dagsim.adjust.noise_shape import NoiseShape
from dagsim.adjust.table import Adjusted
from dagsim.graphs.graph import Graph
from dagsim.regression.arrays import Floats
from dagsim.regression.least_squares import edge_array
from dagsim.search.equivalents import equivalents, parent_sets
from dagsim.search.variance_prior import unrelated

_MOST_ROWS, _MOST_CELLS, _FEWEST_ROWS = 3000, 1_000_000, 30
_MOST_PARENTS = 12
_LEVEL = 0.002  # for the whole table
_LEAST_SHARE = 0.03  # of a node's residual variance
# Under noise that is not Gaussian, one reversed edge bends a straight relation too.
_LARGE_SHARE, _MANY_NODES = 0.4, 0.3


def curved_nodes(table: Adjusted, graph: Graph) -> dict[int, float]:
    """For each, the share of its residual variance that curves explain; the largest first."""
    rows = table.rows(min(_MOST_ROWS, max(_MOST_CELLS // table.given.n, 500)))
    if rows is None or len(rows) < _FEWEST_ROWS or not graph.edges:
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
        return {}
    noise = NoiseShape(rows)
    if table.hidden_causes or noise.is_clear(parent_sets(graph)):
        priors = np.array([unrelated(len(scores))])
        straightest = equivalents(
            table.samples, graph, priors, None, lambda *x: 30 * share(*x)
        ).best
        curved, children = found(straightest), len(set(edge_array(graph)[:, 1]))
        if max(curved.values(), default=0) < _LARGE_SHARE and len(curved) < max(
            _MANY_NODES * children, 2
        ):
            return {}
    return curved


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
