"""An order with each node's parents and cost."""

from typing import NamedTuple

import numpy as np

from dagsim.auto.search.bounded_parents import select_bounded
from dagsim.auto.search.parents import select, shrink
from dagsim.auto.search.problem import Problem, fit_cost, has_bounds
from dagsim.auto.search.tableau import Scratch
from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.jit.inner import inner

SPARE_ROWS = 3
# A node's marks: its row has changed since the last undo point, polish or perturbation.
# The fourth is the third as it stood before the present perturbation.
CHANGED, UNPOLISHED, UNPERTURBED, WAS_UNPERTURBED = range(4)


class ScoredOrder(NamedTuple):
    """Row i describes node i; then come spare rows for choices under trial, and n to undo with."""

    order: Ints
    regressors: Ints  # the unconstrained choice of parents
    n_regressors: Ints
    mse: Floats
    parents: Ints  # the choice under d and b_min; the regressors if neither is known
    n_parents: Ints
    costs: Floats
    wants: Flags  # [row, other]: `other` would improve the regressors, were it available
    waiting: Ints  # while an order is built: for how many nodes each still waits
    agenda: Ints  # rows: the nodes that a sweep visits, two for a node's neighbours, an old order
    marks: Flags


def new_scored_order(n: int, capacity: int) -> ScoredOrder:
    rows = 2 * n + SPARE_ROWS
    regressors, parents = np.zeros((2, rows, capacity), np.int64)
    n_regressors, n_parents = np.zeros((2, rows), np.int64)
    mse, costs = np.zeros((2, rows))
    wants = np.zeros((rows, n), bool)
    lists = np.zeros(n, np.int64), np.zeros((4, n), np.int64), np.ones((4, n), bool)
    return ScoredOrder(
        np.arange(n), regressors, n_regressors, mse, parents, n_parents, costs, wants, *lists
    )


@inner
def copy_row(state: ScoredOrder, source: int, row: int) -> None:
    regressors, n_regressors, mse, parents = (
        state.regressors,
        state.n_regressors,
        state.mse,
        state.parents,
    )
    n_parents, costs, wants = state.n_parents, state.costs, state.wants
    n_regressors[row], mse[row] = n_regressors[source], mse[source]
    n_parents[row], costs[row] = n_parents[source], costs[source]
    for i in range(n_regressors[source]):
        regressors[row, i] = regressors[source, i]
    for i in range(n_parents[source]):
        parents[row, i] = parents[source, i]
    for other in range(wants.shape[1]):
        wants[row, other] = wants[source, other]


@inner
def holds(state: ScoredOrder, row: int, other: int) -> bool:
    """Whether the row's choice rests on `other`."""
    found = False
    for i in range(state.n_regressors[row]):
        found |= state.regressors[row, i] == other
    for i in range(state.n_parents[row]):
        found |= state.parents[row, i] == other
    return found


@inner
def offer(problem: Problem, state: ScoredOrder, node: int, row: int, other: int) -> None:
    """Add `other` to the regressors that the next `choose` starts from."""
    size = state.n_regressors[row]
    if size < state.regressors.shape[1] and problem.allowed[node, other]:
        for i in range(size):
            if state.regressors[row, i] == other:
                return
        state.regressors[row, size] = other
        state.n_regressors[row] += 1


@inner
def choose(
    problem: Problem, scratch: Scratch, state: ScoredOrder, node: int, row: int, is_quick: bool
) -> None:
    """Choose parents for `node` in `row`, starting from those of its regressors still available.

    A quick choice only drops regressors, so its time does not grow with n.
    """
    regressors, size, available = state.regressors[row], 0, scratch.available
    for i in range(state.n_regressors[row]):
        if available[regressors[i]]:
            regressors[size] = regressors[i]
            size += 1
    if is_quick:
        size, mse = shrink(problem, scratch, node, regressors, size, size)
    else:
        size, mse = select(problem, scratch, node, regressors, size)
        for other in range(len(available)):
            state.wants[row, other] = scratch.changes[other] < 0
    state.n_regressors[row], state.mse[row] = size, mse
    if has_bounds(problem):
        state.n_parents[row], state.costs[row] = select_bounded(
            problem, scratch, node, regressors, size, state.parents[row], not is_quick
        )
    else:
        cost = fit_cost(problem.objective, problem.dof, mse) + problem.objective.penalty * size
        state.n_parents[row], state.costs[row] = size, cost
        for i in range(size):
            state.parents[row, i] = regressors[i]


@inner
def commit(state: ScoredOrder, source: int, node: int) -> None:
    """Make a choice under trial the node's own, and keep the first one that it replaces."""
    if not state.marks[CHANGED, node]:
        copy_row(state, node, len(state.order) + SPARE_ROWS + node)
    copy_row(state, source, node)
    for mark in range(WAS_UNPERTURBED):
        state.marks[mark, node] = True


@inner
def start_over(problem: Problem, state: ScoredOrder, node: int, row: int) -> None:
    state.n_regressors[row] = 0
    for other in range(len(state.order)):
        if problem.required[node, other]:
            offer(problem, state, node, row, other)
