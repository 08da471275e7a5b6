"""The best parents under a known d and b_min, chosen from a few unconstrained candidates.

Growing under the constraints gets stuck, so candidates come from a search without them.
"""

import math

import numpy as np

from dagsim.auto.search.parents import NEAR_MISS, shrink
from dagsim.auto.search.problem import Problem, fit_cost, noise_variance
from dagsim.auto.search.tableau import Scratch, fit_regressors, refit_regressors
from dagsim.core.array_types import Ints
from dagsim.core.jit.inner import inner
from dagsim.core.regression.least_squares import Regression

_RUNNERS_UP = 2  # nodes that the unconstrained search nearly took
_BEYOND_B_MAX = 8.0  # b_max is only an estimate, so going past it costs no more than this
_ROUNDING = 0.01
_UNDECIDED = 8  # all subsets of the weakest so many candidates are tried


@inner
def _bounded_cost(
    problem: Problem, fit: Regression, node: int, regressors: Ints, size: int, mse: float
) -> float:
    """−2 log of the marginal likelihood, under a flat prior on weights from b_min to b_max."""
    objective, dof = problem.objective, problem.dof
    cost, variance = (
        fit_cost(objective, dof, mse) + objective.bounded_penalty * size,
        noise_variance(objective, dof, mse),
    )
    for i in range(size if objective.b_min > 0 else 0):
        cost += np.log(fit.triangle[i, i] ** 2 / variance)
        if problem.required[node, regressors[i]]:
            continue
        weight, per_error = abs(fit.coefficients[i]), np.sqrt(dof / (fit.precisions[i] * variance))
        cost += _surprise((weight - objective.b_min) * per_error)
        cost += min(_surprise((objective.b_max - weight) * per_error), _BEYOND_B_MAX)
    return cost


@inner
def _surprise(z: float) -> float:
    """−2 log Φ(z): the cost of a weight that is z standard errors inside its bound."""
    if z < -8:
        return z * z + 2 * np.log(-z * np.sqrt(2 * np.pi))
    return -2 * np.log(0.5 * math.erfc(-z / np.sqrt(2.0))) if z < 8 else 0.0


@inner
def _gather_pool(
    problem: Problem,
    scratch: Scratch,
    node: int,
    regressors: Ints,
    size: int,
    most: int,
    is_scanned: bool,
) -> int:
    """Put at most `most` candidates in `scratch.nodes[0]`, and count them."""
    pool, available = scratch.nodes[0], scratch.available
    for i in range(size):
        pool[i] = regressors[i]
    count, _ = shrink(problem, scratch, node, pool, size, most)
    for _ in range(_RUNNERS_UP if is_scanned else 0):
        next_best, change = -1, problem.objective.penalty * NEAR_MISS
        for c in range(len(available)):
            if available[c] and scratch.changes[c] < change:
                next_best, change = c, scratch.changes[c]
        if next_best >= 0 and count < min(len(scratch.fit.along), most):
            scratch.changes[next_best] = np.inf
            pool[count] = next_best
            count += 1
    return count


@inner
def _rank_pool(problem: Problem, scratch: Scratch, node: int, count: int) -> None:
    """Sort the pool by the rise in MSE that leaving each out brings, kept in `scratch.values`."""
    fit, pool, rises = scratch.fit, scratch.nodes[0], scratch.values[0]
    fit_regressors(problem, fit, node, pool, count)
    for i in range(count):
        regressor, rise = pool[i], fit.coefficients[i] ** 2 / fit.precisions[i]
        rise = np.inf if problem.required[node, regressor] else rise
        j = i
        while j > 0 and rises[j - 1] < rise:
            pool[j], rises[j] = pool[j - 1], rises[j - 1]
            j -= 1
        pool[j], rises[j] = regressor, rise


@inner
def select_bounded(
    problem: Problem,
    scratch: Scratch,
    node: int,
    regressors: Ints,
    size: int,
    best: Ints,
    is_scanned: bool,
) -> tuple[int, float]:
    """Write the parents to `best`: (their number, the cost). Runners-up come from a `select`."""
    fit, pool, trial, rises, penalties = (
        scratch.fit,
        scratch.nodes[0],
        scratch.nodes[1],
        scratch.values[0],
        scratch.values[1],
    )
    objective, dof = problem.objective, problem.dof
    d = objective.d if objective.d else len(fit.along)
    count = _gather_pool(problem, scratch, node, regressors, size, d + _UNDECIDED // 2, is_scanned)
    _rank_pool(problem, scratch, node, count)
    least = refit_regressors(problem, scratch, node, pool, count, 0)
    # A regressor's pivot in a subset is at least that in the pool, which bounds its penalty.
    for i in range(count):
        trial[i], penalties[i] = pool[i], objective.bounded_penalty - _ROUNDING
        if objective.b_min > 0:
            penalties[i] += np.log(fit.triangle[i, i] ** 2 / noise_variance(objective, dof, least))
    undecided = min(count, _UNDECIDED)
    settled, best_size, best_cost, shared = count - undecided, 0, np.inf, count
    for kept in range((1 << undecided) - 1, -1, -1):
        size, largest_rise, penalty = 0, 0.0, 0.0
        for i in range(count):
            if i < settled or kept >> (count - 1 - i) & 1:
                shared = min(shared, size) if trial[size] != pool[i] else shared
                trial[size], size, penalty = pool[i], size + 1, penalty + penalties[i]
            else:
                largest_rise = max(largest_rise, rises[i])
        if size > d or not fit_cost(objective, dof, least + largest_rise) + penalty < best_cost:
            continue
        mse, shared = refit_regressors(problem, scratch, node, trial, size, min(shared, size)), size
        cost = _bounded_cost(problem, fit, node, trial, size, mse)
        if cost < best_cost:
            best_size, best_cost = size, cost
            for i in range(size):
                best[i] = trial[i]
    return best_size, best_cost
