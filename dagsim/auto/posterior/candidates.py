"""Which nodes the chain over orders may take as each node's parents."""

import numpy as np

from dagsim.auto.search.driver import Search
from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.regression.least_squares import fit_graph, residual_vectors

_SPARE = 3  # candidates of a hub that are not its parents already


def width_for(n: int) -> int:
    """The number of candidates. Each one more doubles the tables."""
    return min(
        n - 1, 16 if n <= 30 else 15 if n <= 60 else 14 if n <= 120 else 12 if n <= 400 else 10
    )


def fixed_parents(search: Search, edges: Ints, width: int) -> Flags:
    """[child, parent]: the required ones, and the strongest of a node that has too many."""
    fixed, rises = search.problem.required.copy(), fit_graph(search.vectors, edges).rises
    for child in np.unique(edges[:, 1]) if width < search.n - 1 else ():
        is_own = (edges[:, 1] == child) & ~fixed[child, edges[:, 0]]
        weakest_first = edges[is_own, 0][np.argsort(rises[is_own])]
        fixed[child, weakest_first[width - _SPARE :]] = True
    return fixed


def merits_from(search: Search, edges: Ints) -> Floats:
    """[child, parent]: how likely a DAG near this one is to need each edge, from 0 to about 3."""
    fit, (parents, children) = fit_graph(search.vectors, edges), edges.T
    strengths, linked = np.zeros((2, search.n, search.n))
    strengths[children, parents] = np.sqrt(fit.rises / (fit.rises + fit.mse[children]))
    linked[children, parents], linked[parents, children] = 2.0, 0.7
    # To turn an edge, its ends need each other's parents.
    either = strengths + strengths.T
    turning = either @ (strengths + 0.3 * strengths.T)
    residuals = residual_vectors(search.vectors, edges, fit.weights) / np.sqrt(fit.mse)[:, None]
    missed = np.square(residuals @ residuals.T) * search.dof / 40
    return np.asarray(linked + either + turning.clip(max=1) + missed.clip(max=1))


def best_candidates(search: Search, merits: Floats, fixed: Flags, width: int) -> Ints:
    """[node, bit]. Where too few are allowed, the tables rule the rest out."""
    merits = np.where(search.problem.allowed & ~fixed, merits, -1.0 - fixed)
    np.fill_diagonal(merits, -np.inf)
    return np.argsort(-merits, axis=1, kind="stable")[:, :width]
