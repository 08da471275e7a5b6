"""Links that the user has banned both ways, and that the table shows all the same."""

from collections.abc import Sequence

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.core.graphs.edges import Edge, Node, true_pairs
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.tables.quantiles import standardised

# A link is plain if its χ² passes this, and it explains this share of what is left of its child.
_CLEAR, _LEAST_SHARE = 25.0, 0.01


def strained_bans(fit: Fit, names: Sequence[Node]) -> list[Edge]:
    """The banned pairs whose residuals correlate, as places among the `names`."""
    allowed = fit.known.allowed
    is_left_free = np.outer(fit.table.is_exogenous, fit.table.is_exogenous)
    if not (is_banned := np.triu(~allowed & ~allowed.T & ~is_left_free, k=1)).any():
        return []
    if fit.table.has_rows:
        residuals = standardised(fit.residuals.T).T
    else:
        unmixing = np.eye(len(allowed))
        for (parent, child), weight in fit.line_weights().items():
            unmixing[child, parent] = -weight
        residuals = unmixing @ fit.statistic.samples.factor.vectors
    residuals = residuals / (np.linalg.norm(residuals, axis=1, keepdims=True) + 1e-300)
    is_strained = is_banned & _is_plain(np.square(residuals @ residuals.T), fit.dof)
    places = [*map(names.index, fit.table.names)]
    return [(places[a], places[b]) for a, b in true_pairs(is_strained)]


def lifted(known: Constraints, pairs: Sequence[Edge]) -> Constraints:
    """The tiers still hold."""
    allowed = known.allowed.copy()
    for a, b in pairs:
        allowed[a, b], allowed[b, a] = not known.precedes[b, a], not known.precedes[a, b]
    return known._replace(allowed=allowed)


def plain_links(fit: Fit) -> set[frozenset[Node]]:
    return {
        frozenset(fit.table.named(edge))
        for edge, share in fit.strengths().items()
        if _is_plain(np.array(share), fit.dof)
    }


def _is_plain(shares: np.ndarray, rows: float) -> np.ndarray:
    return np.asarray((shares > _LEAST_SHARE) & (shares * rows > _CLEAR))
