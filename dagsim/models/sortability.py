"""How much of the causal order a simple statistic gives away (Reisach et al. 2021, 2023)."""

from bisect import bisect_left, bisect_right
from itertools import accumulate
from operator import or_

import numpy as np
from numpy.typing import NDArray

from dagsim.models.model import Model

_TIE = 1e-9


def sortabilities(model: Model) -> tuple[float, float] | None:
    """Varsortability and R²-sortability of the model's own covariance; None without an edge.

    Each is the share of (ancestor, descendant, path length) triples along which the statistic
    grows, with ties counted as a half.
    """
    if not model.graph.edges or not np.isfinite(model.max_variance):
        return None
    n = len(model.weights)
    precision = np.square((np.eye(n) - model.weights) / model.sigmas).sum(axis=1)
    # R² = 1 − 1 / (variance × precision) rounds to 1 on long chains; its logit-like form does not.
    log_variance = np.log(model.variances)
    by_variance, by_fit = _lower_sets(log_variance), _lower_sets(log_variance + np.log(precision))
    paths = variance_halves = fit_halves = 0
    # Sets of nodes are bit masks: `reached[v]` holds the starts of paths of one length to v.
    reached = {node: 1 << node for node in range(n)}
    edges = model.graph.edges
    while edges := [edge for edge in edges if edge[0] in reached]:
        previous, reached = reached, {}
        for parent, child in edges:
            reached[child] = reached.get(child, 0) | previous[parent]
        for node, starts in reached.items():
            paths += starts.bit_count()
            below, not_above = by_variance[node]
            variance_halves += (starts & below).bit_count() + (starts & not_above).bit_count()
            below, not_above = by_fit[node]
            fit_halves += (starts & below).bit_count() + (starts & not_above).bit_count()
    return variance_halves / (2 * paths), fit_halves / (2 * paths)


def _lower_sets(statistic: NDArray[np.float64]) -> list[tuple[int, int]]:
    """For each node, the bit masks of the nodes below it and of those below or tied."""
    ranking = np.argsort(statistic)
    ascending = statistic[ranking].tolist()
    masks = [0, *accumulate((1 << node for node in ranking.tolist()), or_)]
    return [
        (masks[bisect_left(ascending, value - _TIE)], masks[bisect_right(ascending, value + _TIE)])
        for value in statistic.tolist()
    ]
