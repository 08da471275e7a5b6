"""Moves that improve an order. Swapping two neighbours changes those two nodes' terms only."""

import numpy as np

from dagsim.regression.compiled import inner
from dagsim.search.parents import Problem, Room
from dagsim.search.scored_order import ScoredOrder, choose, copy_row, holds, offer

_IMPROVEMENT = 1e-3
# A slide gives up once it costs this much more than at its best position.
_HOPELESS = 150.0
# Plain True and False would each have a function compiled again as a literal.
_TRY, _COMMIT = np.bool_(False), np.bool_(True)


@inner
def _swap(
    problem: Problem, room: Room, state: ScoredOrder, early: int, late: int, moves_on: bool
) -> None:
    """Choose anew for two neighbours that change places. Their rows are the first two spare ones.

    `moves_on` says that the first of those rows is `early`'s.
    """
    n, available = len(state.order), room.available
    early_row, late_row, before = n + (not moves_on), n + moves_on, n + 2
    available[early] = available[late] = False
    if holds(state, late_row, early):
        # Reversing an edge leaves each end with some of the two ends' parents.
        copy_row(state, late_row, before)
        for i in range(state.sizes[early_row]):
            offer(problem, state, late, late_row, state.members[early_row, i])
        for i in range(state.sizes[before]):
            offer(problem, state, early, early_row, state.members[before, i])
        offer(problem, state, early, early_row, late)
        choose(problem, room, state, late, late_row)
    available[late] = True
    choose(problem, room, state, early, early_row)
    available[late] = False


@inner
def _slide(
    problem: Problem, room: Room, state: ScoredOrder, start: int, stop: int, commit: np.bool_
) -> tuple[int, float]:
    """Move the node at `start` towards `stop`: (its best position, the change in cost there).

    Nothing changes unless `commit` is set, and then the node ends at `stop`.
    """
    order, n, available = state.order, len(state.order), room.available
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
            _swap(problem, room, state, early, late, step > 0)
            change += state.costs[moving] + state.costs[passed]
            if commit:
                copy_row(state, passed, other)
        available[other] = step > 0
        if commit:
            order[position - step], order[position] = other, node
        elif change < best_change - _IMPROVEMENT:
            best, best_change = position, change
        elif change > best_change + _HOPELESS:
            break
    if commit:
        copy_row(state, moving, node)
    return best, best_change


@inner
def reinsert(problem: Problem, room: Room, state: ScoredOrder, node: int) -> float:
    """Take `node` out and put it back at its best position; returns the change in cost."""
    n, start = len(state.order), _position(state, node)
    best, best_change = start, 0.0
    for stop in (0, n - 1):
        if stop != start:
            position, change = _slide(problem, room, state, start, stop, _TRY)
            if change < best_change:
                best, best_change = position, change
    if best != start:
        _slide(problem, room, state, start, best, _COMMIT)
    return best_change


@inner
def _position(state: ScoredOrder, node: int) -> int:
    position = 0
    while state.order[position] != node:
        position += 1
    return position


@inner
def _bring_together(
    problem: Problem, room: Room, state: ScoredOrder, parent: int, child: int
) -> bool:
    """Make the two neighbours without changing the graph; False if a longer path joins them."""
    order, precedes = state.order, problem.precedes
    first, last = _position(state, parent), _position(state, child)
    if first >= last:
        return False
    ancestor, segment = room.flags, room.nodes[0]
    for position in range(first, last + 1):
        ancestor[order[position]] = position == last
    for position in range(last, first, -1):
        node = order[position]
        if ancestor[node]:
            if node != child and (holds(state, node, parent) or precedes[parent, node]):
                return False
            for i in range(state.sizes[node]):
                ancestor[state.members[node, i]] = True
            for i in range(state.degrees[node]):
                ancestor[state.parents[node, i]] = True
            for earlier in range(first, position):
                ancestor[order[earlier]] |= precedes[order[earlier], node]
    filled = 0
    for wanted in (True, False):
        for position in range(first + 1, last):
            if ancestor[order[position]] == wanted:
                segment[filled] = order[position]
                filled += 1
        if wanted:
            segment[filled], segment[filled + 1] = parent, child
            filled += 2
    for i in range(filled):
        order[first + i] = segment[i]
    return True


@inner
def reverse_edges(problem: Problem, room: Room, state: ScoredOrder, child: int) -> float:
    """Reverse each edge into `child` where that pays; returns the change in cost.

    Reinsertion cannot do that when the ends' other neighbours lie in between.
    """
    total, parents = 0.0, state.agenda[1, : state.sizes[child]]
    for i in range(len(parents)):
        parents[i] = state.members[child, i]
    for parent in parents:
        if _bring_together(problem, room, state, parent, child):
            start = _position(state, child)
            best, change = _slide(problem, room, state, start, start - 1, _TRY)
            if best != start:
                _slide(problem, room, state, start, best, _COMMIT)
                total += change
    return total
