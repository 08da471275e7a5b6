"""Maximise the equal-variance likelihood over orders.

An order costs the sum over nodes of min over P of RSS(P)/σ² + penalty·|P|, with P among the
node's predecessors. The score over orders is Chang, Cai and Zhou's (arXiv 2202.05150); the
reinsertion search follows BOSS and FLOP (arXiv 2510.04970). A second pass adds a prior on the
size of the weights, from b_min where that is known and otherwise from the first pass.
"""

from math import log

from dagsim.graphs.graph import Graph
from dagsim.graphs.knowledge import Constraints
from dagsim.learners.learner import Learner, Positive
from dagsim.regression.factor import Samples
from dagsim.search.driver import Progress, Search
from dagsim.search.problem import Objective
from dagsim.search.steps import take_steps
from dagsim.search.weight_prior import bounded_objective

_MOST_ROUNDS = 30


def order_search(
    samples: Samples,
    *,
    d: int | None = None,
    b_min: float | None = None,
    sigma: float | None = None,
    penalty: Positive | None = None,
    constraints: Constraints | None = None,
    progress: Progress | None = None,
) -> Graph:
    """A given `penalty` holds in both passes, and turns the estimate of b_min off."""
    n, dof = samples.n, samples.m
    search = Search(samples, d, constraints, progress)
    search.rescale(samples.noise_variance(sigma))
    strict = penalty or log(dof) + 4 * log(n)
    search.set_objective(Objective(strict))
    search.order_greedily()
    _descend(search, Objective(strict), sigma is None)
    bounded = bounded_objective(search, Objective(strict), b_min, penalty)
    if bounded.d or bounded.b_min:
        _descend(search, bounded, sigma is None)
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


LEARNER = Learner(
    "order_search",
    order_search,
    "equal-variance likelihood, maximised over orders",
    revision=2,
    slow_kernels=(take_steps,),
    fewest_samples=lambda n, d: 5,
)
