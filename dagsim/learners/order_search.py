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
from dagsim.search.problem import Score
from dagsim.search.steps import take_steps
from dagsim.search.weight_prior import told_score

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
    n, m = samples.n, samples.m
    search = Search(samples, d, constraints, progress)
    search.rescale(samples.noise_variance(sigma))
    strict = penalty or log(m) + 4 * log(n)
    search.set_score(Score(strict))
    search.order_greedily()
    _descend(search, Score(strict), sigma is None)
    told = told_score(search, Score(strict), b_min, penalty)
    if told.d or told.b_min:
        _descend(search, told, sigma is None)
    return search.graph()


def _descend(search: Search, score: Score, is_pooled: bool) -> None:
    """Reinsert until nothing improves and an unknown σ² has settled at the pooled estimate."""
    for _ in range(_MOST_ROUNDS):
        search.set_score(score)
        search.choose_parents()
        change, shift = search.sweep(), 1.0
        if is_pooled:
            shift = float(search.mse.sum() / (search.n - search.sizes.sum() / search.m))
            search.rescale(search.unit * shift)
        if not change and abs(shift - 1) < 0.02:
            return


LEARNER = Learner(
    "order_search",
    order_search,
    "equal-variance likelihood, maximised over orders",
    slow_kernels=(take_steps,),
    fewest_samples=lambda n, d: 5,
)
