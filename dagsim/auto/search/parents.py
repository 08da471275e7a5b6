"""One node's parents among the nodes available to it, by growing, shrinking and swapping."""

import numpy as np

from dagsim.auto.search.problem import Problem, misfit, mse_of_misfit, selection_cost
from dagsim.auto.search.tableau import SPANNED, Scratch, fit_regressors, join, leave, widen
from dagsim.core.array_types import Ints
from dagsim.core.jit.inner import inner

NEAR_MISS = 0.6  # a node that would cost less than this share of the penalty was nearly taken
_IMPROVEMENT = 1e-6


@inner
def _weakest(
    problem: Problem,
    scratch: Scratch,
    node: int,
    regressors: Ints,
    size: int,
    mse: float,
    most: int,
) -> int:
    """The index of a regressor to drop, because that pays or more than `most` are left; or -1."""
    fit, objective = scratch.fit, problem.objective
    weakest, least = -1, np.inf
    for i in range(size):
        rise = fit.coefficients[i] ** 2 / fit.precisions[i]
        if not rise >= least and not problem.required[node, regressors[i]]:
            weakest, least = i, rise
    loss = problem.dof * (misfit(objective, mse + least) - misfit(objective, mse))
    return -1 if size <= most and loss > objective.penalty else weakest


@inner
def _close_gap(values: Ints, i: int, size: int) -> None:
    for j in range(i, size - 1):
        values[j] = values[j + 1]


@inner
def shrink(
    problem: Problem, scratch: Scratch, node: int, regressors: Ints, size: int, most: int
) -> tuple[int, float]:
    """Drop the weakest regressor while that pays, or more than `most` are left: (size, MSE)."""
    scratch.work[0] += (size + 4) ** 2 * (
        size + 4 if problem.use_gram else problem.vectors.shape[1]
    )
    mse, is_fitted = 0.0, False
    while True:
        if not is_fitted:
            mse, is_fitted = (
                fit_regressors(problem, scratch.fit, node, regressors, size),
                problem.use_gram,
            )
        i = _weakest(problem, scratch, node, regressors, size, mse, most)
        if i < 0:
            return size, mse
        if is_fitted:
            mse += leave(scratch, size, i, False)
        _close_gap(regressors, i, size)
        size -= 1


@inner
def _scan(
    problem: Problem, scratch: Scratch, node: int, regressors: Ints, size: int, mse: float
) -> None:
    """From a wide tableau, fill `scratch.changes` and `scratch.leavers` for nodes available or not.

    A change that is no near miss is left infinite, which spares most of the logarithms.
    """
    fit, slopes, variances, covariances = (
        scratch.fit,
        scratch.slopes,
        scratch.variances,
        scratch.covariances,
    )
    changes, leavers = scratch.changes, scratch.leavers
    n, objective, dof, inverses = len(changes), problem.objective, problem.dof, scratch.values[0]
    for c in range(n):
        inverses[c] = 1 / variances[c]
        changes[c], leavers[c] = np.inf, -1
    for i in range(size):
        if problem.required[node, regressors[i]]:
            continue
        coefficient, precision = fit.coefficients[i], fit.precisions[i]
        for c in range(n):
            shifted = coefficient - slopes[i, c] * covariances[c] * inverses[c]
            rise = shifted * shifted / (precision + slopes[i, c] * slopes[i, c] * inverses[c])
            leavers[c] = i if rise < changes[c] else leavers[c]
            changes[c] = rise if rise < changes[c] else changes[c]
    now, spanned = misfit(objective, mse), SPANNED if problem.use_gram else 0.0
    swap_limit = mse_of_misfit(objective, now + NEAR_MISS * objective.penalty / dof)
    join_limit = mse_of_misfit(objective, now + (NEAR_MISS - 1) * objective.penalty / dof)
    for c in range(n):
        grown = mse - covariances[c] * covariances[c] * inverses[c]
        swapped, changes[c] = grown + changes[c], np.inf
        if not ((swapped < swap_limit or grown < join_limit) and problem.allowed[node, c]):
            continue
        if inverses[c] > 0 and spanned * problem.gram[c, c] * inverses[c] < 1:
            changes[c] = dof * (misfit(objective, swapped) - now)
            joined = dof * (misfit(objective, grown) - now) + objective.penalty
            if size < len(fit.along) and joined < changes[c]:
                changes[c], leavers[c] = joined, -1
    for i in range(size):
        changes[regressors[i]] = np.inf


@inner
def _best_step(scratch: Scratch) -> int:
    best, change = -1, -_IMPROVEMENT
    for c in range(len(scratch.changes)):
        if scratch.changes[c] < change and scratch.available[c]:
            best, change = c, scratch.changes[c]
    return best


@inner
def select(
    problem: Problem, scratch: Scratch, node: int, regressors: Ints, size: int
) -> tuple[int, float]:
    """Improve the regressors in place until no single step pays: (size, MSE). Leaves a `_scan`."""
    previous, mse, is_wide = np.inf, 0.0, False
    # The tableau takes a newcomer last, but one that replaces a regressor inherits its place.
    places, next_place = scratch.nodes[1], len(regressors)
    while True:
        if not is_wide:
            size, mse = shrink(problem, scratch, node, regressors, size, size)
            widen(problem, scratch, node, regressors, size)
            is_wide = problem.use_gram
            for i in range(size):
                places[i] = i
        _scan(problem, scratch, node, regressors, size, mse)
        best, cost = _best_step(scratch), selection_cost(problem, mse, size)
        # A step that rounding alone promised would otherwise repeat for ever.
        if best < 0 or not cost < previous:
            break
        previous, i, next_place = cost, scratch.leavers[best], next_place + 1
        if not is_wide:
            regressors[size if i < 0 else i] = best
            size += i < 0
            continue
        place = next_place if i < 0 else places[i]
        while i >= 0 or best >= 0:
            if i >= 0:
                mse += leave(scratch, size, i, True)
                _close_gap(regressors, i, size)
                _close_gap(places, i, size)
                size -= 1
            if best >= 0:
                regressors[size], places[size] = best, place
                mse, size, best = join(problem, scratch, node, regressors, size, mse), size + 1, -1
            i = _weakest(problem, scratch, node, regressors, size, mse, size)
    if is_wide:  # afresh, so that the MSE of a set owes no rounding to the way there
        _sort_by(places, regressors, size)
        mse = fit_regressors(problem, scratch.fit, node, regressors, size)
    return size, mse


@inner
def _sort_by(keys: Ints, values: Ints, size: int) -> None:
    for i in range(1, size):
        key, value, j = keys[i], values[i], i
        while j > 0 and keys[j - 1] > key:
            keys[j], values[j] = keys[j - 1], values[j - 1]
            j -= 1
        keys[j], values[j] = key, value
