"""Moves that improve an order. Swapping two neighbours changes those two nodes' terms only."""

from dagsim.auto.search.problem import Problem, has_bounds, tie_margin
from dagsim.auto.search.scored_order import ScoredOrder, choose, commit, copy_row, holds, offer
from dagsim.auto.search.tableau import Scratch
from dagsim.core.array_types import Ints
from dagsim.core.jit.inner import inner

_IMPROVEMENT = 1e-3
_PATIENCE = 150.0  # a slide gives up once it costs this much more than at its best position
# Where a node goes when a parent and its child are brought together.
_AHEAD, _PARENT, _BETWEEN, _CHILD, _BEHIND = range(5)


@inner
def swap(
    problem: Problem,
    scratch: Scratch,
    state: ScoredOrder,
    early: int,
    late: int,
    moves_on: bool,
    is_quick: bool,
) -> None:
    """Choose anew for two neighbours that change places. Their rows are the first two spare ones.

    `moves_on` says that the first of those rows is `early`'s.
    """
    n, available = len(state.order), scratch.available
    early_row, late_row, before = n + (not moves_on), n + moves_on, n + 2
    available[early] = available[late] = False
    if holds(state, late_row, early):
        # Reversing an edge leaves each end with some of the two ends' parents.
        copy_row(state, late_row, before)
        for i in range(state.n_regressors[early_row]):
            offer(problem, state, late, late_row, state.regressors[early_row, i])
        for i in range(state.n_regressors[before]):
            offer(problem, state, early, early_row, state.regressors[before, i])
        offer(problem, state, early, early_row, late)
        choose(problem, scratch, state, late, late_row, is_quick)
    elif is_quick:
        offer(problem, state, early, early_row, late)
    available[late] = True
    choose(problem, scratch, state, early, early_row, is_quick)
    available[late] = False


@inner
def slide(
    problem: Problem, scratch: Scratch, state: ScoredOrder, start: int, stop: int, for_good: bool
) -> tuple[int, float]:
    """Move the node at `start` towards `stop`: (its best position, the change in cost there).

    Nothing changes unless `for_good` is set, and then the node ends at `stop`.
    """
    order, n, available = state.order, len(state.order), scratch.available
    node, step = order[start], 1 if stop > start else -1
    moving, passed = n, n + 1
    for position in range(n):
        available[order[position]] = position < start
    copy_row(state, node, moving)
    change, best, best_change = 0.0, start, 0.0
    for position in range(start + step, stop + step, step):
        other = order[position]
        # Before the swap `early` comes just ahead of `late`.
        early, late = (node, other) if step > 0 else (other, node)
        early_row, late_row = (moving, other) if step > 0 else (other, moving)
        if problem.precedes[early, late]:
            break
        if holds(state, late_row, early) or state.wants[early_row, late]:
            change -= state.costs[moving] + state.costs[other]
            copy_row(state, other, passed)
            swap(problem, scratch, state, early, late, step > 0, problem.is_quick)
            change += state.costs[moving] + state.costs[passed]
            if for_good:
                commit(state, passed, other)
        available[other] = step > 0
        if for_good:
            order[position - step], order[position] = other, node
        elif change < best_change - _IMPROVEMENT:
            best, best_change = position, change
        elif change > best_change + _PATIENCE:
            break
    if for_good:
        commit(state, moving, node)
    return best, best_change


@inner
def reinsert(problem: Problem, scratch: Scratch, state: ScoredOrder, node: int) -> float:
    """Take `node` out and put it back at its best position; returns the change in cost."""
    n, start = len(state.order), position_of(state, node)
    best, best_change = start, 0.0
    for stop in (0, n - 1):
        if stop != start:
            position, change = slide(problem, scratch, state, start, stop, False)
            if change < best_change - tie_margin(problem):
                best, best_change = position, change
    if best != start:
        slide(problem, scratch, state, start, best, True)
    return best_change


@inner
def position_of(state: ScoredOrder, node: int) -> int:
    position = 0
    while state.order[position] != node:
        position += 1
    return position


@inner
def bring_together(
    problem: Problem,
    scratch: Scratch,
    state: ScoredOrder,
    parent: int,
    child: int,
    at_any_rate: bool,
) -> bool:
    """Make the two neighbours without changing the graph; False if a longer path joins them.

    Nothing moves then, unless `at_any_rate`: that leaves only such paths between the two.
    """
    order, segment, group = state.order, scratch.nodes[0], scratch.nodes[1]
    first, last = position_of(state, parent), position_of(state, child)
    if first >= last:
        return False
    for position in range(len(order)):
        group[order[position]] = _BEHIND if first <= position < last else _AHEAD
    for position in range(last, first, -1):
        if group[order[position]] == _AHEAD:
            for i in range(_list_needs(problem, state, first, position, segment)):
                group[segment[i]] = _AHEAD
    group[parent], is_clear = _BETWEEN, True
    for position in range(first + 1, last):
        if group[order[position]] == _AHEAD:
            for i in range(_list_needs(problem, state, first, position, segment)):
                if group[segment[i]] == _BETWEEN:
                    group[order[position]], is_clear = _BETWEEN, False
    if is_clear or at_any_rate:
        group[parent], group[child], filled = _PARENT, _CHILD, 0
        for wanted in range(_BEHIND + 1):
            for position in range(first, last + 1):
                segment[filled] = order[position]
                filled += group[order[position]] == wanted
        for i in range(filled):
            order[first + i] = segment[i]
    return is_clear


@inner
def _list_needs(
    problem: Problem, state: ScoredOrder, first: int, position: int, needs: Ints
) -> int:
    """List the nodes that must stay ahead of the one at `position`, at least those from `first`."""
    node, count = state.order[position], 0
    for i in range(state.n_regressors[node]):
        needs[count], count = state.regressors[node, i], count + 1
    for i in range(state.n_parents[node] if has_bounds(problem) else 0):
        needs[count], count = state.parents[node, i], count + 1
    for earlier in range(first, position if problem.has_knowledge else first):
        needs[count] = state.order[earlier]
        count += problem.precedes[state.order[earlier], node]
    return count


@inner
def reverse_edges(problem: Problem, scratch: Scratch, state: ScoredOrder, child: int) -> float:
    """Reverse each edge into `child` where that pays; returns the change in cost.

    Reinsertion cannot do that when the ends' other neighbours lie in between.
    """
    total, parents = 0.0, state.agenda[1, : state.n_regressors[child]]
    for i in range(len(parents)):
        parents[i] = state.regressors[child, i]
    for parent in parents:
        if bring_together(problem, scratch, state, parent, child, False):
            start = position_of(state, child)
            best, change = slide(problem, scratch, state, start, start - 1, False)
            if best != start:
                slide(problem, scratch, state, start, best, True)
                total += change
    return total
