"""Algorithm 1's rule for one regression on a candidate set J and a set K of other nodes."""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.jit.inner import inner
from dagsim.core.regression.factor import Factor
from dagsim.core.regression.least_squares import (
    Regression,
    find_precisions,
    regress,
    solve_coefficients,
)
from dagsim.core.regression.walk import lowering

NONE, _CLOSE = -1, -2


class Rule(NamedTuple):
    """J fails if a regressor of K reaches `small`, or one of J lies between `small` and `large`."""

    d: int
    small: float
    large: float
    all_sizes: bool  # K of every size up to the limit, not only of the limit


@inner
def margin_of(rule: Rule) -> float:
    """A coefficient from a walk that is this near a threshold gets a regression of its own."""
    return rule.small / 200


@inner
def depth(coefficient: float, rule: Rule, is_in_k: bool) -> float:
    """How far the coefficient lies within the sizes that make J fail; negative if outside them."""
    above = abs(coefficient) - rule.small
    if is_in_k:
        return above
    return min(above, rule.large - abs(coefficient)) if rule.large > rule.small else -np.inf


@inner
def offender(
    factor: Factor, rule: Rule, target: int, regressors: Ints, d: int, size: int, fit: Regression
) -> int:
    """The place of the regressor that offends most, or `NONE`. The first `d` of them are J."""
    slack = _fit_on_gram(factor.gram, target, regressors, size, fit)
    worst = _worst(rule, fit, d, size, slack) if slack < np.inf else _CLOSE
    if worst != _CLOSE:
        return worst
    regress(factor.vectors, target, regressors, size, fit)
    return _worst(rule, fit, d, size, 0.0)


@inner
def _worst(rule: Rule, fit: Regression, d: int, size: int, slack: float) -> int:
    """A coefficient may be off by the root of `slack` times its precision."""
    worst, most = NONE, 0.0
    for j in range(size):
        within = depth(fit.coefficients[j], rule, j >= d)
        if slack and within * within <= slack * fit.precisions[j]:
            worst = _CLOSE if worst == NONE else worst
        elif within >= most:
            worst, most = j, within
    return worst


@inner
def _fit_on_gram(gram: Floats, target: int, regressors: Ints, size: int, fit: Regression) -> float:
    """Fill the coefficients and precisions, with the diagonal lowered as in a walk.

    Returns a bound on how much the MSE at these coefficients exceeds the least; or infinity.
    """
    triangle, along, share = fit.triangle, fit.along, lowering(size)
    fit.held[0] = -1  # the next regression on the factor has nothing to reuse
    for i in range(size):
        node = regressors[i]
        for j in range(i + 1):
            value = gram[node, regressors[j]] * (1 - share if j == i else 1)
            for k in range(j):
                value -= triangle[i, k] * triangle[j, k]
            if j < i:
                triangle[i, j] = value * fit.spare[j]
            elif value > 0:
                triangle[i, i] = np.sqrt(value)
                fit.spare[i] = 1 / triangle[i, i]
            else:
                return np.inf
        value = gram[target, node]
        for k in range(i):
            value -= triangle[i, k] * along[k]
        along[i] = value * fit.spare[i]
    solve_coefficients(triangle, along, size, fit.coefficients)
    find_precisions(triangle, size, fit.precisions, fit.spare)
    squares = gram[target, target]
    for i in range(size):
        squares += fit.coefficients[i] ** 2 * gram[regressors[i], regressors[i]]
    return 2 * share * squares
