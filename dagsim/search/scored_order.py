"""An order with each node's parents and cost."""

from typing import NamedTuple

import numpy as np

from dagsim.jit.kernels import inner
from dagsim.regression.arrays import Flags, Floats, Ints
from dagsim.search.bounded_parents import select_told
from dagsim.search.parents import select, shrink
from dagsim.search.problem import Problem, fit_cost, is_told
from dagsim.search.tableau import Room

SPARE_ROWS = 3
# A node's marks: its row has changed since they were cleared for an undo, a polish or a kick.
# The fourth is the third as it stood before the present kick.
CHANGED, UNPOLISHED, UNKICKED, WAS_UNKICKED = range(4)


class ScoredOrder(NamedTuple):
    """Row i describes node i; then come spare rows for choices under trial, and n to undo with."""

    order: Ints
    members: Ints  # the unconstrained choice of parents
    sizes: Ints
    mse: Floats
    parents: Ints  # the choice under d and b_min; the members if neither is known
    degrees: Ints
    costs: Floats
    wants: Flags  # [row, other]: `other` would improve the members, were it available
    waiting: Ints  # while an order is built: for how many nodes each still waits
    agenda: Ints  # rows: the nodes that a sweep visits, two for a node's neighbours, an old order
    marks: Flags


def new_scored_order(n: int, capacity: int) -> ScoredOrder:
    rows = 2 * n + SPARE_ROWS
    members, parents = np.zeros((2, rows, capacity), np.int64)
    sizes, degrees = np.zeros((2, rows), np.int64)
    mse, costs = np.zeros((2, rows))
    wants = np.zeros((rows, n), bool)
    lists = np.zeros(n, np.int64), np.zeros((4, n), np.int64), np.ones((4, n), bool)
    return ScoredOrder(np.arange(n), members, sizes, mse, parents, degrees, costs, wants, *lists)


@inner
def copy_row(state: ScoredOrder, source: int, row: int) -> None:
    members, sizes, mse, parents = state.members, state.sizes, state.mse, state.parents
    degrees, costs, wants = state.degrees, state.costs, state.wants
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
    problem: Problem, room: Room, state: ScoredOrder, node: int, row: int, is_quick: bool
) -> None:
    """Choose parents for `node` in `row`, starting from those of its members still available.

    A quick choice only drops members, so its time does not grow with n.
    """
    members, size, available = state.members[row], 0, room.available
    for i in range(state.sizes[row]):
        if available[members[i]]:
            members[size] = members[i]
            size += 1
    if is_quick:
        size, mse = shrink(problem, room, node, members, size, size)
    else:
        size, mse = select(problem, room, node, members, size)
        for other in range(len(available)):
            state.wants[row, other] = room.changes[other] < 0
    state.sizes[row], state.mse[row] = size, mse
    if is_told(problem):
        state.degrees[row], state.costs[row] = select_told(
            problem, room, node, members, size, state.parents[row], not is_quick
        )
    else:
        cost = fit_cost(problem.score, problem.m, mse) + problem.score.penalty * size
        state.degrees[row], state.costs[row] = size, cost
        for i in range(size):
            state.parents[row, i] = members[i]


@inner
def commit(state: ScoredOrder, source: int, node: int) -> None:
    """Make a choice under trial the node's own, and keep the first one that it replaces."""
    if not state.marks[CHANGED, node]:
        copy_row(state, node, len(state.order) + SPARE_ROWS + node)
    copy_row(state, source, node)
    for mark in range(WAS_UNKICKED):
        state.marks[mark, node] = True


@inner
def start_over(problem: Problem, state: ScoredOrder, node: int, row: int) -> None:
    state.sizes[row] = 0
    for other in range(len(state.order)):
        if problem.required[node, other]:
            offer(problem, state, node, row, other)
