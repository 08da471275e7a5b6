"""A first order, and parents for an order from scratch. Each goes one position at a time."""

import numpy as np

from dagsim.auto.search.problem import Problem, has_bounds, selection_cost, tie_margin
from dagsim.auto.search.scored_order import ScoredOrder, choose, copy_row, offer, start_over
from dagsim.auto.search.tableau import Scratch
from dagsim.core.jit.inner import inner
from dagsim.core.regression.prefix import Prefix, place, smallest

_SEED_SIZE = 10  # the strongest so many of the full regression seed a search
_SEED_CHI_SQUARE = 7.0  # and so does every other regressor this significant


@inner
def append_greedily(
    problem: Problem, scratch: Scratch, state: ScoredOrder, prefix: Prefix, position: int
) -> None:
    """Append the node of smallest conditional variance.

    The first `dense` nodes are judged on all placed nodes. Later ones, for which too few degrees
    of freedom would be left, are judged on their own sparse choice, whose cost `state.costs` holds.
    """
    n, placed, waiting, blocked = len(state.order), scratch.available, state.waiting, scratch.flags
    if position == 0:
        for node in range(n):
            placed[node], waiting[node], state.costs[node] = False, 0, np.nan
            start_over(problem, state, node, node)
        for first in range(n):
            for second in range(n):
                waiting[second] += problem.precedes[first, second]
    for node in range(n):
        blocked[node] = placed[node] or waiting[node] > 0
        if position < problem.dense or blocked[node]:
            continue
        if np.isnan(state.costs[node]) or state.wants[node, state.order[position - 1]]:
            choose(problem, scratch, state, node, node, False)
            state.costs[node] = selection_cost(problem, state.mse[node], state.n_regressors[node])
    node = smallest(prefix.mse if position < problem.dense else state.costs[:n], blocked)
    state.order[position] = node
    _pass(problem, scratch, prefix, node, position)
    for second in range(n):
        waiting[second] -= problem.precedes[node, second]


@inner
def _pass(problem: Problem, scratch: Scratch, prefix: Prefix, node: int, position: int) -> None:
    scratch.available[node] = True
    if position < problem.dense:
        place(prefix, node)
        scratch.work[0] += 3 * prefix.residuals.size


@inner
def choose_thoroughly(
    problem: Problem, scratch: Scratch, state: ScoredOrder, prefix: Prefix, position: int
) -> None:
    """Give a node the best of three searches: from its regressors, from none, and from many."""
    node, trial = state.order[position], len(state.order)
    if position == 0:
        for other in range(trial):
            scratch.available[other] = False
    choose(problem, scratch, state, node, node, False)
    for start in range(2):
        if start == 0:
            start_over(problem, state, node, trial)
        else:
            copy_row(state, node, trial)
            _offer_strongest(problem, scratch, state, prefix, node, trial)
        choose(problem, scratch, state, node, trial, False)
        if _merit(problem, state, trial) < _merit(problem, state, node) - tie_margin(problem):
            copy_row(state, trial, node)
    _pass(problem, scratch, prefix, node, position)


@inner
def _offer_strongest(
    problem: Problem, scratch: Scratch, state: ScoredOrder, prefix: Prefix, node: int, row: int
) -> None:
    """Of the regression on the whole prefix: paths cancel, so a parent may show only there."""
    count = prefix.filled[0]
    weakness, taken = scratch.values[0, :count], scratch.flags
    for i in range(count):
        taken[i] = False
        weakness[i] = -(prefix.coefficients[node, i] ** 2) / prefix.precisions[i]
    significant = _SEED_CHI_SQUARE * prefix.mse[node] / (problem.dof - count)
    for rank in range(count):
        i = smallest(weakness, taken)
        if rank >= _SEED_SIZE and -weakness[i] < significant:
            break
        taken[i] = True
        offer(problem, state, node, row, prefix.order[i])


@inner
def _merit(problem: Problem, state: ScoredOrder, row: int) -> float:
    if has_bounds(problem) or problem.objective.nu < np.inf:
        return state.costs[row]
    return selection_cost(problem, state.mse[row], state.n_regressors[row])
