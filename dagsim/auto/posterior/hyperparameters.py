"""What the posterior believes before it sees the graph: an edge's penalty, and the noise variances.

Both are estimated from a good graph, as in empirical Bayes.
"""

from math import log
from typing import NamedTuple

import numpy as np

from dagsim.auto.search.driver import Search
from dagsim.auto.search.variance_prior import Prior, node_costs
from dagsim.auto.search.weight_prior import fitting_penalty
from dagsim.core.array_types import Floats, Ints
from dagsim.core.regression.least_squares import fit_graph

_LIKE_NU = (1e-9, 4.0, 12.0, 40.0, 200.0)  # between two of these, one hypothesis stands for all
# Beyond log m: prior odds of 1 to 4.5 against an edge. A few columns cannot show that edges are
# rare, and at even odds a needless edge between a collider's parents would leave it open.
_LEAST_PENALTY = 3.0
_FAR_BEHIND = 12.0  # in −2 log probability


class Hyperparameters(NamedTuple):
    penalty: float
    priors: list[Prior]
    log_weights: Floats  # of each prior, apart from what it charges the nodes
    trust: float = 1.0  # the power to which an order's evidence is raised


def estimate_hyperparameters(
    search: Search, edges: Ints, priors: Floats, penalty: float | None, most: int
) -> Hyperparameters:
    """`priors` are the rows of `plausible_priors` for these edges, of which `most` are kept."""
    n, dof, mse = search.n, search.dof, fit_graph(search.vectors, edges).mse
    fitting = fitting_penalty(search.vectors, dof, edges, log(dof * n * n))
    penalty = penalty or max(log(dof) + _LEAST_PENALTY, fitting)
    kinds = 2 * np.searchsorted(_LIKE_NU, priors[:, 0]) + np.isfinite(priors[:, 2])
    groups = [priors[kinds == kind] for kind in np.unique(kinds)]
    rows = np.array([group[group[:, 3].argmin()] for group in groups])
    rows[:, 3] = [-2 * np.logaddexp.reduce(-group[:, 3] / 2) for group in groups]
    # Unrelated variances leave most directions open, so they keep a place while they have a chance.
    ranks = np.where(rows[:, 0] == 0, -np.inf, rows[:, 3])
    is_near = rows[:, 3] < rows[:, 3].min() + _FAR_BEHIND
    rows = rows[is_near][np.argsort(ranks[is_near])[:most]]
    charged = node_costs(rows, mse[:, None], dof).sum(axis=0)
    return Hyperparameters(
        penalty, [Prior(*row) for row in rows.tolist()], (charged - rows[:, 3]) / 2
    )
