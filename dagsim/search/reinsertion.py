"""Moves that improve an order. Swapping two neighbours changes those two nodes' terms only."""

import numpy as np

from dagsim.regression.arrays import Flags
from dagsim.regression.compiled import inner, kernel
from dagsim.search.parents import Problem, Room
from dagsim.search.scored_order import ScoredOrder, choose, copy_row, holds, offer

_IMPROVEMENT = 1e-3
# A slide gives up once it costs this much more than at its best position.
_HOPELESS = 150.0
# Plain True and False would each have a function compiled again as a literal.
_TRY, _COMMIT = np.bool_(False), np.bool_(True)


@inner
def _slide(
    problem: Problem,
    room: Room,
    state: ScoredOrder,
    precedes: Flags,
    start: int,
    stop: int,
    commit: np.bool_,
) -> tuple[int, float]:
    """Move the node at `start` towards `stop`: (its best position, the change in cost there).

    Nothing changes unless `commit` is set, and then the node ends at `stop`.
    """
    order, n = state.order, len(state.order)
    node, step = order[start], 1 if stop > start else -1
    moving, passed, before = n, n + 1, n + 2
    available = np.zeros(n, np.bool_)
    for position in range(start):
        available[order[position]] = True
    copy_row(state, node, moving)
    change, best, best_change = 0.0, start, 0.0
    for position in range(start + step, stop + step, step):
        other = order[position]
        # Before the swap `early` comes just ahead of `late`.
        early, late = (node, other) if step > 0 else (other, node)
        early_row, late_row = (moving, other) if step > 0 else (other, moving)
        if precedes[early, late]:
            break
        linked = holds(state, late_row, early)
        if linked or state.wants[early_row, late]:
            change -= state.costs[moving] + state.costs[other]
            copy_row(state, other, passed)
            early_row, late_row = (moving, passed) if step > 0 else (passed, moving)
            available[early] = available[late] = False
            if linked:
                # Reversing an edge leaves each end with some of the two ends' parents.
                copy_row(state, late_row, before)
                for i in range(state.sizes[early_row]):
                    offer(problem, state, late, late_row, state.members[early_row, i])
                for i in range(state.sizes[before]):
                    offer(problem, state, early, early_row, state.members[before, i])
                offer(problem, state, early, early_row, late)
                choose(problem, room, state, late, late_row, available)
            available[late] = True
            choose(problem, room, state, early, early_row, available)
            available[late] = False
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
def _reinsert(
    problem: Problem, room: Room, state: ScoredOrder, precedes: Flags, node: int
) -> float:
    """Take `node` out and put it back at its best position; returns the change in cost."""
    n, start = len(state.order), _position(state, node)
    best, best_change = start, 0.0
    for stop in (0, n - 1):
        if stop != start:
            position, change = _slide(problem, room, state, precedes, start, stop, _TRY)
            if change < best_change:
                best, best_change = position, change
    if best != start:
        _slide(problem, room, state, precedes, start, best, _COMMIT)
    return best_change


@inner
def _position(state: ScoredOrder, node: int) -> int:
    position = 0
    while state.order[position] != node:
        position += 1
    return position


@inner
def _bring_together(state: ScoredOrder, precedes: Flags, parent: int, child: int) -> bool:
    """Make the two neighbours without changing the graph; False if a longer path joins them."""
    order = state.order
    first, last = _position(state, parent), _position(state, child)
    if first >= last:
        return False
    ancestor, segment = np.zeros(len(order), np.bool_), np.empty(last - first + 1, np.int64)
    ancestor[child] = True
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


@kernel
def reinsert_all(problem: Problem, room: Room, state: ScoredOrder, precedes: Flags) -> float:
    """Reinsert every node once, then try to reverse every edge; returns the change in cost."""
    total = 0.0
    nodes = state.order.copy()
    for node in nodes:
        total += _reinsert(problem, room, state, precedes, node)
    # A lone node cannot reverse an edge when its other neighbours lie in between.
    for child in nodes:
        for parent in state.members[child, : state.sizes[child]].copy():
            if _bring_together(state, precedes, parent, child):
                start = _position(state, child)
                best, change = _slide(problem, room, state, precedes, start, start - 1, _TRY)
                if best != start:
                    _slide(problem, room, state, precedes, start, best, _COMMIT)
                    total += change
    return total
