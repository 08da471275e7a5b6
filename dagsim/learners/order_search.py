"""Maximise the equal-variance likelihood over orders.

An order costs the sum over nodes of min over P of RSS(P)/σ² + penalty·|P|, with P among the
node's predecessors. The score over orders is Chang, Cai and Zhou's (arXiv 2202.05150); the
reinsertion search follows BOSS and FLOP (arXiv 2510.04970). A second pass adds a prior on the
size of the weights, from b_min where that is known and otherwise from the first pass.
"""

from math import inf, log, sqrt

import numpy as np

from dagsim.errors import InputError
from dagsim.graphs.graph import Graph
from dagsim.graphs.knowledge import Constraints
from dagsim.learners.learner import Learner, Positive, ordered_graph
from dagsim.regression.factor import Samples
from dagsim.regression.least_squares import fit_graph
from dagsim.regression.prefix import new_prefix
from dagsim.search.parents import Problem, new_room
from dagsim.search.scored_order import new_scored_order
from dagsim.search.steps import APPEND, CHOOSE, REINSERT, REVERSE, run_steps, take_steps

_MOST_ROUNDS = 30
_GRAM_SPREAD = 1e9  # largest over smallest variance up to which the Gram matrix is accurate
_PRIOR_OFFSET = -5.0  # tuned on simulations, with seeds that no config uses


def order_search(
    samples: Samples,
    *,
    d: int | None = None,
    b_min: float | None = None,
    sigma: float | None = None,
    penalty: Positive | None = None,
    constraints: Constraints | None = None,
) -> Graph:
    """A given `penalty` holds in both passes, and turns the estimate of b_min off."""
    n, m = samples.n, samples.m
    search = _Search(samples, min(d or 0, n), sigma, constraints or Constraints.none(n))
    strict = penalty or log(m) + 4 * log(n)
    search.start(strict)
    search.descend(penalty=strict)

    weakest, strongest, mean_degree = search.describe_weights()
    estimated = 0.0 if penalty else weakest
    # A given b_min may be far too cautious, but it outranks an estimate that is near it.
    if floor := max(b_min, 0.8 * estimated) if b_min else estimated:
        strongest = max(strongest, 2 * floor)
        # −2 log of an edge's prior odds and of its weight's prior density, and Laplace's log m.
        odds = n / max(mean_degree, 1 / n)
        prior = log(m) + 2 * log(odds) + 2 * log(2 * (strongest - floor)) + _PRIOR_OFFSET
        search.descend(
            penalty=penalty or log(m) + 2 * log(n),
            told_penalty=penalty or max(prior, 2.0),
            d=search.d,
            b_min=floor,
            b_max=strongest,
        )
    elif d:
        search.descend(penalty=strict, told_penalty=strict, d=search.d)
    return search.graph()


class _Search:
    """Works on the columns in the order of `samples.ranking`, so their given order is moot."""

    def __init__(
        self, samples: Samples, d: int, sigma: float | None, constraints: Constraints
    ) -> None:
        self.n, self.m, self.d, self.names = samples.n, samples.degrees, d, samples.ranking
        ranked = np.ix_(self.names, self.names)
        self.columns, self.gram = samples.factor.columns[self.names], samples.factor.gram[ranked]
        self.allowed = constraints.allowed[ranked].T.copy()
        self.required = constraints.required[ranked].T.copy()
        self.precedes = np.ascontiguousarray(constraints.precedes[ranked])
        capacity = max(1, min(self.n - 1, self.m // 2))
        if (most := int(self.required.sum(axis=1).max())) > min(d or self.n, capacity):
            cause = f"d = {d}" if d and most > d else f"{samples.m} rows allow"
            raise InputError(f"knowledge: one node has {most} required parents, more than {cause}")
        self.dense = min(self.n, self.m * 3 // 4)
        self.variance, self.pooled = samples.noise_variance(sigma), sigma is None
        self.state = new_scored_order(self.n, capacity)
        self.room = new_room(self.columns, capacity)

    def start(self, penalty: float) -> None:
        problem = self._problem(penalty)
        prefix = new_prefix(problem.columns)
        run_steps(APPEND, self.n, problem, self.room, self.state, prefix)

    def descend(self, **score: float) -> None:
        """Reinsert until nothing improves and an unknown σ² has settled at the pooled estimate."""
        state = self.state
        for _ in range(_MOST_ROUNDS):
            problem = self._problem(**score)
            parts = (self.n, problem, self.room, state, new_prefix(problem.columns))
            run_steps(CHOOSE, *parts)
            state.agenda[0] = state.order
            change, shift = run_steps(REINSERT, *parts) + run_steps(REVERSE, *parts), 1.0
            if self.pooled:
                degrees = self.n - state.sizes[: self.n].sum() / self.m
                shift = float(state.mse[: self.n].sum() / degrees)
                self.variance *= shift
            if not change and abs(shift - 1) < 0.02:
                return

    def describe_weights(self) -> tuple[float, float, float]:
        """The narrowest range within 1.5 standard errors of every weight; the mean in-degree."""
        state = self.state
        children, slots = np.nonzero(
            np.arange(state.members.shape[1]) < state.sizes[: self.n, None]
        )
        parents = state.members[children, slots]
        fit = fit_graph(self.columns, np.column_stack([parents, children]))
        free = ~self.required[children, parents]
        sizes = np.abs(fit.weights[free])
        if not len(sizes):
            return 0.0, 0.0, len(parents) / self.n
        reach = 1.5 * sizes * np.sqrt(fit.mse[children[free]] / fit.rises[free] / self.m)
        return (sizes + reach).min(), max(0.0, (sizes - reach).max()), len(parents) / self.n

    def graph(self) -> Graph:
        state, names = self.state, self.names
        parents = {
            int(names[node]): names[state.parents[node, : state.degrees[node]]].tolist()
            for node in range(self.n)
        }
        return ordered_graph(names[state.order], parents)

    def _problem(
        self,
        penalty: float,
        told_penalty: float = 0.0,
        d: float = 0,
        b_min: float = 0.0,
        b_max: float = inf,
    ) -> Problem:
        self.room.fit.held[0] = -1  # the columns are rescaled, so the last fit cannot be reused
        variances = self.gram.diagonal()
        return Problem(
            columns=self.columns / sqrt(self.variance),
            gram=self.gram / self.variance,
            use_gram=bool(variances.max() < _GRAM_SPREAD * variances.min()),
            m=float(self.m),
            penalty=float(penalty),
            d=int(d),
            b_min=float(b_min),
            b_max=float(b_max),
            told_penalty=float(told_penalty),
            allowed=self.allowed,
            required=self.required,
            precedes=self.precedes,
            dense=self.dense,
        )


LEARNER = Learner(
    "order_search",
    order_search,
    "the default: equal-variance likelihood, maximised over orders",
    slow_kernels=(take_steps,),
    fewest_samples=lambda n, d: 5,
)
