"""What the edges found so far say about the others: how many are weak, and how large they are."""

from math import log, pi, sqrt
from typing import NamedTuple

import numpy as np

from dagsim.auto.search.driver import Search
from dagsim.auto.search.problem import Objective
from dagsim.core.array_types import Floats, Ints
from dagsim.core.regression.least_squares import fit_graph

_PRIOR_OFFSET = -5.0  # tuned on simulations, with seeds that no config uses
_WEAK_WINDOW = 2.0  # an edge is weak within so many standard errors of the threshold
_WEAK_FLOOR = 0.3  # the density of weak edges that is assumed where none is seen


def fitting_penalty(vectors: Floats, dof: int, edges: Ints, used: float) -> float:
    """The penalty at which an edge just past the threshold is as likely true as false.

    `edges` were found at the penalty `used`. The weak ones tell how many true edges lie near the
    threshold. Those in a triangle are left out, since a wrong order makes many.
    """
    n, fit = len(vectors), fit_graph(vectors, edges)
    z = np.sqrt(dof * np.log1p(fit.rises / fit.mse[edges[:, 1]]))
    weak = edges[z < sqrt(used) + _WEAK_WINDOW]
    linked = np.zeros((n, n), bool)
    linked[edges[:, 0], edges[:, 1]] = linked[edges[:, 1], edges[:, 0]] = True
    count = (~(linked[weak[:, 0]] & linked[weak[:, 1]]).any(axis=1)).sum()
    true_density = count / _WEAK_WINDOW + _WEAK_FLOOR
    null_density = max(n * (n - 1) / 2 - len(edges), 1) * sqrt(2 / pi)  # of |z|, at 0
    return 2 * log(null_density / true_density)


class WeightRange(NamedTuple):
    """The narrowest range within 1.5 standard errors of every weight that is not required."""

    weakest: float
    strongest: float


def weight_range(search: Search) -> WeightRange:
    edges = search.edges(unconstrained=True)
    fit, (parents, children) = fit_graph(search.vectors, edges), edges.T
    free = ~search.problem.required[children, parents]
    if not free.any():
        return WeightRange(0.0, 0.0)
    sizes = np.abs(fit.weights[free])
    errors = sizes * np.sqrt(fit.mse[children[free]] / fit.rises[free] / search.dof)
    return WeightRange((sizes + 1.5 * errors).min(), max(0.0, (sizes - 1.5 * errors).max()))


def bounded_objective(
    search: Search, first: Objective, b_min: float | None, penalty: float | None
) -> Objective:
    """The second pass's score: the first's, with d and with a flat prior on the weights' range.

    A given `penalty` holds here too, and turns the estimate of b_min off.
    """
    n, dof, (weakest, strongest) = search.n, search.dof, weight_range(search)
    estimated = 0.0 if penalty else weakest
    # A given b_min may be far too cautious, but it outranks an estimate that is near it.
    floor = max(b_min, 0.8 * estimated) if b_min else estimated
    if not floor:
        return first._replace(bounded_penalty=first.penalty, d=search.d)
    strongest = max(strongest, 2 * floor)
    # −2 log of an edge's prior odds and of its weight's prior density, and Laplace's log m.
    odds = n / max(search.n_regressors.sum() / n, 1 / n)
    prior = log(dof) + 2 * log(odds) + 2 * log(2 * (strongest - floor)) + _PRIOR_OFFSET
    return first._replace(
        penalty=penalty or log(dof) + 2 * log(n),
        bounded_penalty=penalty or max(prior, 2.0),
        d=search.d,
        b_min=floor,
        b_max=strongest,
    )
