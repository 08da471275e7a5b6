"""Maximise the equal-variance likelihood over orders.

An order costs the sum over nodes of min over P of RSS(P)/σ² + penalty·|P|, with P among the
node's predecessors. The score over orders is Chang, Cai and Zhou's (arXiv 2202.05150); the
reinsertion search follows BOSS and FLOP (arXiv 2510.04970). A second pass adds a prior on the
size of the weights, from b_min where that is known and otherwise from the first pass.
"""

from math import log

from dagsim.auto.search.driver import Search
from dagsim.auto.search.problem import Objective
from dagsim.auto.search.settings import Settings
from dagsim.auto.search.weight_prior import bounded_objective
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples

_MOST_ROUNDS = 30


def equal_variance_graph(samples: Samples, settings: Settings) -> Graph:
    """A given penalty holds in both passes, and turns the estimate of b_min off."""
    search, is_pooled = settings.search(samples), settings.sigma is None
    search.rescale(samples.noise_variance(settings.sigma))
    strict = Objective(settings.penalty or log(samples.m) + 4 * log(samples.n))
    search.set_objective(strict)
    search.order_greedily()
    _descend(search, strict, is_pooled)
    bounded = bounded_objective(search, strict, settings.b_min, settings.penalty)
    if bounded.d or bounded.b_min:
        _descend(search, bounded, is_pooled)
    return search.graph()


def _descend(search: Search, objective: Objective, is_pooled: bool) -> None:
    """Reinsert until nothing improves and an unknown σ² has settled at the pooled estimate."""
    for _ in range(_MOST_ROUNDS):
        search.set_objective(objective)
        search.choose_parents()
        change, shift = search.sweep(), 1.0
        if is_pooled:
            shift = float(search.mse.sum() / (search.n - search.n_regressors.sum() / search.dof))
            search.rescale(search.unit * shift)
        if not change and abs(shift - 1) < 0.02:
            return
