"""Descent that revisits only what has changed, and perturbations that lead out of a local optimum.

A perturbation forces one edge round, lets the nodes about it settle with that direction held, and
is undone unless the whole then costs less. It is local, so a large graph keeps each gain apart.
"""

from dagsim.auto.search.problem import Problem
from dagsim.auto.search.reinsertion import bring_together, position_of, reinsert, slide, swap
from dagsim.auto.search.scored_order import (
    CHANGED,
    SPARE_ROWS,
    UNPERTURBED,
    UNPOLISHED,
    WAS_UNPERTURBED,
    ScoredOrder,
    choose,
    commit,
    copy_row,
    holds,
)
from dagsim.auto.search.tableau import Scratch
from dagsim.core.jit.inner import inner

_IMPROVEMENT = 1e-3
# A perturbation is dropped if it costs so many penalties: the first at once, the second in the end.
_MOST_DAMAGE, _NEAR_RECOVERY = 6.0, 2.0
_MOST_PARENTS = 24  # a hub's edges are slow to perturb, and its many colliders hold them in place
_LONGEST_LEAP = 6  # over nodes on longer paths between the edge's ends


@inner
def _choose_again(problem: Problem, scratch: Scratch, state: ScoredOrder, node: int) -> float:
    trial, is_before = len(state.order), True
    for other in state.order:
        is_before &= other != node
        scratch.available[other] = is_before
    copy_row(state, node, trial)
    choose(problem, scratch, state, node, trial, False)
    change = state.costs[trial] - state.costs[node]
    if change < -_IMPROVEMENT:
        commit(state, trial, node)
        return change
    for other in range(trial):
        state.wants[node, other] = state.wants[trial, other]
    return 0.0


@inner
def repair(problem: Problem, scratch: Scratch, state: ScoredOrder, position: int) -> None:
    """After the order has been disturbed: choose again for a node that has lost a parent."""
    n, node, available = len(state.order), state.order[position], scratch.available
    for other in range(n):
        available[state.order[other]] = other < position
    is_sound = True
    for i in range(state.n_regressors[node]):
        is_sound &= available[state.regressors[node, i]]
    for i in range(state.n_parents[node]):
        is_sound &= available[state.parents[node, i]]
    for other in range(n):
        is_sound &= not (state.wants[node, other] and available[other])
    if not is_sound:
        copy_row(state, node, n)
        choose(problem, scratch, state, node, n, False)
        commit(state, n, node)


@inner
def _turning_cost(
    problem: Problem, scratch: Scratch, state: ScoredOrder, parent: int, child: int
) -> float:
    """The change in cost if the two were neighbours and changed places."""
    n = len(state.order)
    for node in (parent, child):
        for i in range(state.n_regressors[node]):
            scratch.available[state.regressors[node, i]] = True
    copy_row(state, parent, n)
    copy_row(state, child, n + 1)
    swap(problem, scratch, state, parent, child, True, True)
    return state.costs[n] + state.costs[n + 1] - state.costs[parent] - state.costs[child]


@inner
def _turn(problem: Problem, scratch: Scratch, state: ScoredOrder, parent: int, child: int) -> float:
    """Reverse an edge if that pays; returns the change in cost."""
    if problem.precedes[parent, child]:
        return 0.0
    change = _turning_cost(problem, scratch, state, parent, child)
    if change > -_IMPROVEMENT or not bring_together(problem, scratch, state, parent, child, False):
        return 0.0
    start = position_of(state, parent)
    state.order[start], state.order[start + 1] = child, parent
    commit(state, len(state.order), parent)
    commit(state, len(state.order) + 1, child)
    return change


@inner
def polish(problem: Problem, scratch: Scratch, state: ScoredOrder, node: int) -> float:
    """Try every move of a node that is marked for it; returns the change in cost."""
    if not state.marks[UNPOLISHED, node]:
        return 0.0
    change = _choose_again(problem, scratch, state, node)
    state.marks[UNPOLISHED, node] = False
    change += reinsert(problem, scratch, state, node)
    for i in range(state.n_regressors[node] - 1, -1, -1):
        if i < state.n_regressors[node]:
            change += _turn(problem, scratch, state, state.regressors[node, i], node)
    for other in range(len(state.order)):
        if holds(state, other, node) and not state.marks[UNPOLISHED, other]:
            change += _turn(problem, scratch, state, node, other)
    return change


@inner
def _settle(problem: Problem, scratch: Scratch, state: ScoredOrder) -> float:
    change, is_busy = 0.0, True
    while is_busy:
        is_busy = False
        for node in range(len(state.order)):
            if state.marks[UNPOLISHED, node]:
                change, is_busy = change + polish(problem, scratch, state, node), True
    return change


@inner
def _gain(state: ScoredOrder) -> float:
    n, gain = len(state.order), 0.0
    for node in range(n):
        if state.marks[CHANGED, node]:
            gain += state.costs[n + SPARE_ROWS + node] - state.costs[node]
    return gain


@inner
def _perturb(
    problem: Problem, scratch: Scratch, state: ScoredOrder, parent: int, child: int, way: int
) -> float:
    """Where a longer path joins the two, `way` says which end leaps over it: 0 for the parent."""
    n, order, marks = len(state.order), state.order, state.marks
    for node in range(n):
        state.agenda[3, node], marks[CHANGED, node] = order[node], False
        marks[WAS_UNPERTURBED, node] = marks[UNPERTURBED, node]
    is_clear = bring_together(problem, scratch, state, parent, child, True)
    first, last = position_of(state, parent), position_of(state, child)
    if (is_clear and way == 0) or (not is_clear and last - first <= _LONGEST_LEAP):
        if way:
            first, last = last, first
        slide(problem, scratch, state, first, last, True)
    if (
        position_of(state, child) < position_of(state, parent)
        and _gain(state) > -_MOST_DAMAGE * problem.objective.penalty
    ):
        problem.precedes[child, parent] = True
        _settle(problem, scratch, state)
        problem.precedes[child, parent] = False
        if _gain(state) > -_NEAR_RECOVERY * problem.objective.penalty:
            marks[UNPOLISHED, parent] = marks[UNPOLISHED, child] = True
            _settle(problem, scratch, state)
    gain = _gain(state)
    if gain > _IMPROVEMENT:
        return -gain
    for node in range(n):
        marks[UNPERTURBED, node], marks[UNPOLISHED, node] = marks[WAS_UNPERTURBED, node], False
        if gain < -_IMPROVEMENT:
            order[node] = state.agenda[3, node]
            if marks[CHANGED, node]:
                copy_row(state, n + SPARE_ROWS + node, node)
    return 0.0


@inner
def perturb_edges(problem: Problem, scratch: Scratch, state: ScoredOrder, child: int) -> float:
    """Perturb each edge into a node that is marked for it; returns the change in cost."""
    if not state.marks[UNPERTURBED, child]:
        return 0.0
    state.marks[UNPERTURBED, child] = False
    if state.n_regressors[child] > _MOST_PARENTS:
        return 0.0
    change, parents = 0.0, state.agenda[2, : state.n_parents[child]]
    for i in range(len(parents)):
        parents[i] = state.parents[child, i]
    for parent in parents:
        for way in range(2):
            if holds(state, child, parent) and not problem.precedes[parent, child]:
                change += _perturb(problem, scratch, state, parent, child, way)
    return change
