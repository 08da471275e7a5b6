"""The best parents under a known d and b_min, chosen from a few unconstrained candidates.

Growing under the constraints gets stuck, so candidates come from a search without them.
"""

import math

import numpy as np

from dagsim.regression.arrays import Ints
from dagsim.regression.compiled import inner
from dagsim.regression.least_squares import Fit
from dagsim.search.parents import Problem, Room, fit_members, shrink

_RUNNERS_UP = 2  # nodes that the unconstrained search nearly took
_BEYOND_B_MAX = 8.0  # b_max is only an estimate, so going past it costs no more than this
_UNDECIDED = 8  # all subsets of the weakest so many candidates are tried


@inner
def _told_cost(problem: Problem, fit: Fit, node: int, members: Ints, size: int) -> float:
    """−2 log of the marginal likelihood, under a flat prior on weights from b_min to b_max."""
    cost = problem.m * fit_members(problem, fit, node, members, size) + problem.told_penalty * size
    for i in range(size if problem.b_min > 0 else 0):
        cost += 2 * np.log(fit.triangle[i, i])
        if problem.required[node, members[i]]:
            continue
        weight, per_error = abs(fit.coefficients[i]), np.sqrt(problem.m / fit.precisions[i])
        cost += _surprise((weight - problem.b_min) * per_error)
        cost += min(_surprise((problem.b_max - weight) * per_error), _BEYOND_B_MAX)
    return cost


@inner
def _surprise(z: float) -> float:
    """−2 log Φ(z): the cost of a weight that is z standard errors inside its bound."""
    if z < -8:
        return z * z + 2 * np.log(-z * np.sqrt(2 * np.pi))
    return -2 * np.log(0.5 * math.erfc(-z / np.sqrt(2.0))) if z < 8 else 0.0


@inner
def _gather_pool(
    problem: Problem, room: Room, node: int, members: Ints, size: int, most: int
) -> int:
    """Put at most `most` candidates in `room.nodes[0]`, and count them."""
    pool, available = room.nodes[0], room.available
    for i in range(size):
        pool[i] = members[i]
    count, _ = shrink(problem, room.fit, node, pool, size, most)
    for _ in range(_RUNNERS_UP):
        next_best, change = -1, problem.penalty * 0.6
        for c in range(len(available)):
            if available[c] and room.changes[c] < change:
                next_best, change = c, room.changes[c]
        if next_best >= 0 and count < min(len(room.fit.along), most):
            room.changes[next_best] = np.inf
            pool[count] = next_best
            count += 1
    return count


@inner
def _rank_pool(problem: Problem, room: Room, node: int, count: int) -> float:
    """Sort the pool by the rise in cost that leaving each out brings, which goes to `room.values`.

    Returns a floor under the cost of any subset.
    """
    fit, pool, rises = room.fit, room.nodes[0], room.values
    floor = problem.m * fit_members(problem, fit, node, pool, count)
    for i in range(count):
        member, rise = pool[i], problem.m * fit.coefficients[i] ** 2 / fit.precisions[i]
        rise = np.inf if problem.required[node, member] else rise
        j = i
        while j > 0 and rises[j - 1] < rise:
            pool[j], rises[j] = pool[j - 1], rises[j - 1]
            j -= 1
        pool[j], rises[j] = member, rise
    return floor


@inner
def select_told(
    problem: Problem, room: Room, node: int, members: Ints, size: int, best: Ints
) -> tuple[int, float]:
    """Write the parents to `best`: (their number, the cost). Needs the members' `scan`."""
    fit, pool, trial, rises = room.fit, room.nodes[0], room.nodes[1], room.values
    d = problem.d if problem.d else len(fit.along)
    count = _gather_pool(problem, room, node, members, size, d + _UNDECIDED // 2)
    floor = _rank_pool(problem, room, node, count)
    undecided = min(count, _UNDECIDED)
    settled, best_size, best_cost = count - undecided, 0, np.inf
    for kept in range((1 << undecided) - 1, -1, -1):
        trial_size, largest_rise = 0, 0.0
        for i in range(count):
            if i < settled or kept >> (count - 1 - i) & 1:
                trial[trial_size] = pool[i]
                trial_size += 1
            else:
                largest_rise = max(largest_rise, rises[i])
        if trial_size > d or not floor + largest_rise < best_cost:
            continue
        cost = _told_cost(problem, fit, node, trial, trial_size)
        if cost < best_cost:
            best_size, best_cost = trial_size, cost
            for i in range(trial_size):
                best[i] = trial[i]
    return best_size, best_cost
