"""One node's parents among the nodes available to it, by growing, shrinking and swapping."""

import numpy as np

from dagsim.jit.kernels import inner
from dagsim.regression.arrays import Ints
from dagsim.search.problem import Problem, misfit, mse_of_misfit, selection_cost
from dagsim.search.tableau import SPANNED, Room, fit_members, join, leave, widen

NEAR_MISS = 0.6  # a node that would cost less than this share of the penalty was nearly taken
_IMPROVEMENT = 1e-6


@inner
def _weakest(
    problem: Problem, room: Room, node: int, members: Ints, size: int, mse: float, most: int
) -> int:
    """The index of a member to drop, because that pays or more than `most` are left; or -1."""
    fit, score = room.fit, problem.score
    weakest, least = -1, np.inf
    for i in range(size):
        rise = fit.coefficients[i] ** 2 / fit.precisions[i]
        if not rise >= least and not problem.required[node, members[i]]:
            weakest, least = i, rise
    loss = problem.m * (misfit(score, mse + least) - misfit(score, mse))
    return -1 if size <= most and loss > score.penalty else weakest


@inner
def _close_gap(values: Ints, i: int, size: int) -> None:
    for j in range(i, size - 1):
        values[j] = values[j + 1]


@inner
def shrink(
    problem: Problem, room: Room, node: int, members: Ints, size: int, most: int
) -> tuple[int, float]:
    """Drop the weakest member while that pays, or more than `most` are left: (size, MSE)."""
    room.work[0] += (size + 4) ** 2 * (size + 4 if problem.use_gram else problem.columns.shape[1])
    mse, is_fitted = 0.0, False
    while True:
        if not is_fitted:
            mse, is_fitted = fit_members(problem, room.fit, node, members, size), problem.use_gram
        i = _weakest(problem, room, node, members, size, mse, most)
        if i < 0:
            return size, mse
        if is_fitted:
            mse += leave(room, size, i, False)
        _close_gap(members, i, size)
        size -= 1


@inner
def _scan(problem: Problem, room: Room, node: int, members: Ints, size: int, mse: float) -> None:
    """From a wide tableau, fill `room.changes` and `room.leavers` for nodes available or not.

    A change that is no near miss is left infinite, which spares most of the logarithms.
    """
    fit, slopes, variances, covariances = room.fit, room.slopes, room.variances, room.covariances
    changes, leavers = room.changes, room.leavers
    n, score, m, inverses = len(changes), problem.score, problem.m, room.values[0]
    for c in range(n):
        inverses[c] = 1 / variances[c]
        changes[c], leavers[c] = np.inf, -1
    for i in range(size):
        if problem.required[node, members[i]]:
            continue
        coefficient, precision = fit.coefficients[i], fit.precisions[i]
        for c in range(n):
            shifted = coefficient - slopes[i, c] * covariances[c] * inverses[c]
            rise = shifted * shifted / (precision + slopes[i, c] * slopes[i, c] * inverses[c])
            leavers[c] = i if rise < changes[c] else leavers[c]
            changes[c] = rise if rise < changes[c] else changes[c]
    now, spanned = misfit(score, mse), SPANNED if problem.use_gram else 0.0
    swap_limit = mse_of_misfit(score, now + NEAR_MISS * score.penalty / m)
    join_limit = mse_of_misfit(score, now + (NEAR_MISS - 1) * score.penalty / m)
    for c in range(n):
        grown = mse - covariances[c] * covariances[c] * inverses[c]
        swapped, changes[c] = grown + changes[c], np.inf
        if not ((swapped < swap_limit or grown < join_limit) and problem.allowed[node, c]):
            continue
        if inverses[c] > 0 and spanned * problem.gram[c, c] * inverses[c] < 1:
            changes[c] = m * (misfit(score, swapped) - now)
            joined = m * (misfit(score, grown) - now) + score.penalty
            if size < len(fit.along) and joined < changes[c]:
                changes[c], leavers[c] = joined, -1
    for i in range(size):
        changes[members[i]] = np.inf


@inner
def _best_step(room: Room) -> int:
    best, change = -1, -_IMPROVEMENT
    for c in range(len(room.changes)):
        if room.changes[c] < change and room.available[c]:
            best, change = c, room.changes[c]
    return best


@inner
def select(problem: Problem, room: Room, node: int, members: Ints, size: int) -> tuple[int, float]:
    """Improve the members in place until no single step pays: (size, MSE). Leaves a `_scan`."""
    previous, mse, is_wide = np.inf, 0.0, False
    # The tableau takes a newcomer last, but one that replaces a member inherits its place.
    places, next_place = room.nodes[1], len(members)
    while True:
        if not is_wide:
            size, mse = shrink(problem, room, node, members, size, size)
            widen(problem, room, node, members, size)
            is_wide = problem.use_gram
            for i in range(size):
                places[i] = i
        _scan(problem, room, node, members, size, mse)
        best, cost = _best_step(room), selection_cost(problem, mse, size)
        # A step that rounding alone promised would otherwise repeat for ever.
        if best < 0 or not cost < previous:
            break
        previous, i, next_place = cost, room.leavers[best], next_place + 1
        if not is_wide:
            members[size if i < 0 else i] = best
            size += i < 0
            continue
        place = next_place if i < 0 else places[i]
        while i >= 0 or best >= 0:
            if i >= 0:
                mse += leave(room, size, i, True)
                _close_gap(members, i, size)
                _close_gap(places, i, size)
                size -= 1
            if best >= 0:
                members[size], places[size] = best, place
                mse, size, best = join(problem, room, node, members, size, mse), size + 1, -1
            i = _weakest(problem, room, node, members, size, mse, size)
    if is_wide:  # afresh, so that the MSE of a set owes no rounding to the way there
        _sort_by(places, members, size)
        mse = fit_members(problem, room.fit, node, members, size)
    return size, mse


@inner
def _sort_by(keys: Ints, values: Ints, size: int) -> None:
    for i in range(1, size):
        key, value, j = keys[i], values[i], i
        while j > 0 and keys[j - 1] > key:
            keys[j], values[j] = keys[j - 1], values[j - 1]
            j -= 1
        keys[j], values[j] = key, value
