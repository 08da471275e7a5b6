"""An order with each node's parents and cost, and the ways of choosing those parents."""

from typing import NamedTuple

import numpy as np

from dagsim.regression.arrays import Flags, Floats, Ints
from dagsim.regression.compiled import inner, kernel
from dagsim.regression.prefix import Prefix, place, smallest
from dagsim.search.parents import Problem, Room, select, selection_cost
from dagsim.search.told_parents import select_told

SPARE_ROWS = 3
_SEED_SIZE = 10  # the strongest so many of the full regression seed a search
_SEED_CHI_SQUARE = 7.0  # and so does every other member this significant


class ScoredOrder(NamedTuple):
    """Row i describes node i; the spare rows after those hold choices under trial."""

    order: Ints
    members: Ints  # the unconstrained choice of parents
    sizes: Ints
    mse: Floats
    parents: Ints  # the choice under d and b_min; the members if neither is known
    degrees: Ints
    costs: Floats
    wants: Flags  # [row, other]: `other` would improve the members, were it available


def new_scored_order(n: int, capacity: int) -> ScoredOrder:
    rows = n + SPARE_ROWS
    members, parents = np.zeros((2, rows, capacity), np.int64)
    sizes, degrees = np.zeros((2, rows), np.int64)
    mse, costs = np.zeros((2, rows))
    wants = np.zeros((rows, n), bool)
    return ScoredOrder(np.arange(n), members, sizes, mse, parents, degrees, costs, wants)


@inner
def copy_row(state: ScoredOrder, source: int, row: int) -> None:
    _, members, sizes, mse, parents, degrees, costs, wants = state
    sizes[row], mse[row] = sizes[source], mse[source]
    degrees[row], costs[row] = degrees[source], costs[source]
    for i in range(sizes[source]):
        members[row, i] = members[source, i]
    for i in range(degrees[source]):
        parents[row, i] = parents[source, i]
    for other in range(wants.shape[1]):
        wants[row, other] = wants[source, other]


@inner
def holds(state: ScoredOrder, row: int, other: int) -> bool:
    """Whether the row's choice rests on `other`."""
    found = False
    for i in range(state.sizes[row]):
        found |= state.members[row, i] == other
    for i in range(state.degrees[row]):
        found |= state.parents[row, i] == other
    return found


@inner
def offer(problem: Problem, state: ScoredOrder, node: int, row: int, other: int) -> None:
    """Add `other` to the members that the next `choose` starts from."""
    size = state.sizes[row]
    if size < state.members.shape[1] and problem.allowed[node, other]:
        for i in range(size):
            if state.members[row, i] == other:
                return
        state.members[row, size] = other
        state.sizes[row] += 1


@inner
def choose(
    problem: Problem, room: Room, state: ScoredOrder, node: int, row: int, available: Flags
) -> None:
    """Choose parents for `node` in `row`, starting from those of its members still available."""
    members, size = state.members[row], 0
    for i in range(state.sizes[row]):
        if available[members[i]]:
            members[size] = members[i]
            size += 1
    size, mse = select(problem, room, node, members, size, available)
    state.sizes[row], state.mse[row] = size, mse
    for other in range(len(available)):
        state.wants[row, other] = room.changes[other] < 0
    if problem.d or problem.b_min:
        state.degrees[row], state.costs[row] = select_told(
            problem, room, node, members, size, available, state.parents[row]
        )
    else:
        state.degrees[row], state.costs[row] = size, problem.m * mse + problem.penalty * size
        for i in range(size):
            state.parents[row, i] = members[i]


@inner
def _start_over(problem: Problem, state: ScoredOrder, node: int, row: int) -> None:
    state.sizes[row] = 0
    for other in range(len(state.order)):
        if problem.required[node, other]:
            offer(problem, state, node, row, other)


@kernel
def order_greedily(
    problem: Problem, room: Room, state: ScoredOrder, prefix: Prefix, precedes: Flags, dense: int
) -> None:
    """Again and again append the node of smallest conditional variance.

    The first `dense` nodes are judged on all placed nodes. Later ones, for which too few degrees
    of freedom would be left, are judged on their own sparse choice.
    """
    n, placed = len(state.order), prefix.placed
    waiting, blocked = np.zeros(n, np.int64), np.empty(n, np.bool_)
    started, sparse_costs = np.zeros(n, np.bool_), np.zeros(n)
    for first in range(n):
        for second in range(n):
            waiting[second] += precedes[first, second]
    for position in range(n):
        for node in range(n):
            blocked[node] = placed[node] or waiting[node] > 0
            if position < dense or blocked[node]:
                continue
            if not started[node]:
                _start_over(problem, state, node, node)
            if not started[node] or state.wants[node, state.order[position - 1]]:
                choose(problem, room, state, node, node, placed)
                sparse_costs[node] = selection_cost(problem, state.mse[node], state.sizes[node])
            started[node] = True
        node = state.order[position] = smallest(
            prefix.mse if position < dense else sparse_costs, blocked
        )
        if not started[node]:
            _start_over(problem, state, node, node)
        if position < dense:
            place(prefix, node)
        placed[node] = True
        for second in range(n):
            waiting[second] -= precedes[node, second]


@kernel
def choose_thoroughly(
    problem: Problem, room: Room, state: ScoredOrder, prefix: Prefix, dense: int
) -> None:
    """Give each node the best of three searches: from its members, from none, and from many.

    Paths cancel, so a parent may show only beside the others. The third start therefore adds the
    strongest members of the regression on all predecessors, or on the first `dense` of them.
    """
    n = len(state.order)
    trial = n
    available, weakness, taken = np.zeros(n, np.bool_), np.empty(n), np.empty(n, np.bool_)
    for position in range(n):
        node = state.order[position]
        choose(problem, room, state, node, node, available)
        for start in range(2):
            if start == 0:
                _start_over(problem, state, node, trial)
            else:
                copy_row(state, node, trial)
                count = prefix.filled[0]
                for i in range(n):
                    taken[i] = i >= count
                    weakness[i] = -(prefix.coefficients[node, i] ** 2) / prefix.precisions[i]
                significant = _SEED_CHI_SQUARE * prefix.mse[node] / (problem.m - count)
                for rank in range(count):
                    i = smallest(weakness, taken)
                    if rank >= _SEED_SIZE and -weakness[i] < significant:
                        break
                    taken[i] = True
                    offer(problem, state, node, trial, prefix.order[i])
            choose(problem, room, state, node, trial, available)
            if _merit(problem, state, trial) < _merit(problem, state, node):
                copy_row(state, trial, node)
        available[node] = True
        if position < dense:
            place(prefix, node)


@inner
def _merit(problem: Problem, state: ScoredOrder, row: int) -> float:
    if problem.d or problem.b_min:
        return state.costs[row]
    return selection_cost(problem, state.mse[row], state.sizes[row])
