"""Whether a candidate parent set J fails Algorithm 1's test against some set K of other nodes.

The bounds rest on one fact. For P ⊆ U ⊆ S, the fit on U lies on the sphere that has the fits on P
and on S at the ends of a diameter. So its coefficient of k is within
½·sqrt((MSE(P) − MSE(S)) · (precision of k in S − precision of k in P)) of the mean of those two.
"""

from typing import NamedTuple

import numpy as np

from dagsim.array_types import Flags, Floats, Ints
from dagsim.jit.inner import inner
from dagsim.regression.factor import Factor
from dagsim.regression.least_squares import Regression, new_regression, regress, regress_fully
from dagsim.regression.prefix import Prefix, new_prefix
from dagsim.regression.walk import Walk, list_regressors, new_walk, next_stem, start_walk


class Rule(NamedTuple):
    """J fails if a regressor of K reaches `small`, or one of J lies between `small` and `large`."""

    d: int
    small: float
    large: float
    all_sizes: bool  # K of every size up to the limit, not only of the limit


class CandidateTest(NamedTuple):
    """The test of one node's candidates. S is the nodes placed in `prefix`."""

    factor: Factor
    rule: Rule
    prefix: Prefix
    walk: Walk
    fit: Regression
    position: Ints  # [node]: in the order
    inside: Flags  # [node]: is in J
    suspects: Ints  # positions, by the size of their coefficient given all of S, smallest first
    precisions: Floats  # [index into walk.nodes]: given all of S


def new_test(factor: Factor, rule: Rule, order: Ints) -> CandidateTest:
    n, vectors = len(order), factor.vectors
    scratch = (new_prefix(vectors), new_walk(n, 2 * rule.d), new_regression(vectors, 2 * rule.d))
    position, suspects = np.argsort(order).astype(np.int64), np.zeros(n, np.int64)
    return CandidateTest(factor, rule, *scratch, position, np.zeros(n, bool), suspects, np.zeros(n))


@inner
def offends(coefficient: float, rule: Rule, is_in_k: bool) -> bool:
    return abs(coefficient) >= rule.small and (is_in_k or abs(coefficient) < rule.large)


@inner
def coefficient_range(
    test: CandidateTest,
    target: int,
    position: int,
    mse: float,
    coefficient: float,
    precision: float,
) -> tuple[float, float]:
    """The middle and radius of a coefficient over all fits between a given one and the full one."""
    prefix = test.prefix
    error, full_precision = 4 * test.factor.vectors_error, prefix.precisions[position]
    gap = mse * (1 + error) - prefix.mse[target]
    radius = 0.5 * np.sqrt(gap * (full_precision * (1 + error) - precision))
    radius += error * np.sqrt(mse * full_precision)
    middle = (coefficient + prefix.coefficients[target, position]) / 2
    return (middle, radius) if radius < np.inf else (0.0, np.inf)


@inner
def find_failing_set(test: CandidateTest, target: int, chosen: Ints) -> int:
    """The size of a J ∪ K on which J fails, left in `walk.regressors`; -1 if J passes."""
    factor, rule, prefix, walk, fit, position, _, _, precisions = test
    count, d = prefix.filled[0], len(chosen)
    mse = regress_fully(factor.vectors, target, chosen, d, fit)
    watch_chosen = False
    for j in range(d):
        walk.nodes[count - 1 - j] = walk.regressors[j] = chosen[j]
    for j in range(d):
        if offends(fit.coefficients[j], rule, False):
            return d
        middle, radius = coefficient_range(
            test, target, position[chosen[j]], mse, fit.coefficients[j], fit.precisions[j]
        )
        if rule.large > rule.small:
            watch_chosen |= abs(middle) + radius >= rule.small and abs(middle) - radius < rule.large
    special = _line_up(test, target, d, mse, watch_chosen)
    if not special:
        return -1
    largest, largest_precision = min(count, 2 * d), 0.0
    for i in range(count):
        precisions[i] = prefix.precisions[position[walk.nodes[i]]]
        largest_precision = max(largest_precision, precisions[i])
    margin = factor.gram_error * np.sqrt(mse * largest_precision)
    for size in range(d + 1 if rule.all_sizes else largest, largest + 1):
        for j in range(d):
            walk.regressors[j] = chosen[j]
        start_walk(factor.gram, target, walk, count, d, special, size)
        if _walk_sets(test, target, d, size, watch_chosen, margin):
            return size
    return -1


@inner
def _line_up(test: CandidateTest, target: int, d: int, mse: float, watch_chosen: bool) -> int:
    """Put the nodes outside J in `walk.nodes`, and count those that the bound cannot clear.

    Only a K with one of those needs a look. The likeliest go where the walk starts.
    """
    order, nodes, count = test.prefix.order, test.walk.nodes, test.prefix.filled[0]
    cleared = special = 0
    for rank in range(count - 1, -1, -1):
        i = test.suspects[rank]
        if test.inside[order[i]]:
            continue
        middle, radius = coefficient_range(test, target, i, mse, 0.0, 0.0)
        if watch_chosen or abs(middle) + radius >= test.rule.small:
            special += 1
            nodes[count - d - special] = order[i]
        else:
            nodes[cleared] = order[i]
            cleared += 1
    return special


@inner
def _walk_sets(
    test: CandidateTest, target: int, d: int, size: int, watch_chosen: bool, margin: float
) -> bool:
    """Whether some J ∪ K of `size` fails. `margin` bounds the walk's error in a coefficient."""
    factor, rule, _, walk, fit, _, _, _, _ = test
    lowest, trusted = 0 if watch_chosen else d, margin < np.inf
    small, large = rule.small - margin, rule.large + margin
    chosen_mse = regress(factor.vectors, target, walk.regressors, d, fit)
    while True:
        stop = next_stem(factor.gram, walk, size)
        if stop == 0:
            return False
        if trusted and not watch_chosen and not _may_unseat(test, d, size, stop, chosen_mse):
            continue
        if not _count_alarms(walk, lowest, d, size, stop, small, large) and trusted:
            continue
        for i in range(walk.floors[size - 1], stop):
            doubtful = not trusted
            for level in range(lowest, size):
                value = abs(walk.coefficients[level, i])
                doubtful |= value >= small and (level >= d or value <= large)
            if doubtful:
                list_regressors(walk, size, i)
                regress(factor.vectors, target, walk.regressors, size, fit)
                for level in range(size):
                    if offends(fit.coefficients[level], rule, level >= d):
                        return True


@inner
def _may_unseat(test: CandidateTest, d: int, size: int, stop: int, chosen_mse: float) -> bool:
    """At a stem: a coefficient² in K is at most its precision times the MSE that K saves."""
    factor, rule, _, walk, _, _, _, _, precisions = test
    variances, covariances, last = walk.variances, walk.covariances, size - 1
    precision = 0.0
    for level in range(d, last):
        precision = max(precision, precisions[walk.picks[level]])
    saved = chosen_mse * (1 + 2 * factor.gram_error) - walk.mse[last]
    limit, hopeful = rule.small**2 / (1 + 4 * factor.vectors_error), 0
    for i in range(stop):
        total = saved * variances[last, i] + covariances[last, i] ** 2
        hopeful += total * max(precision, precisions[i]) >= limit * variances[last, i]
    return hopeful > 0


@inner
def _count_alarms(
    walk: Walk, lowest: int, d: int, size: int, stop: int, small: float, large: float
) -> int:
    """Fill `walk.coefficients` from level `lowest` up, for every last regressor of a stem at once.

    Returns the number that may offend.
    """
    _, picks, _, variances, covariances, slopes, _, coefficients, _ = walk
    last, alarms = size - 1, 0
    for i in range(stop):
        coefficients[last, i] = covariances[last, i] / variances[last, i]
    for level in range(last, lowest - 1, -1):
        if level < last:
            own = covariances[level, picks[level]] / variances[level, picks[level]]
            for i in range(stop):
                coefficients[level, i] = own - slopes[level, i] * coefficients[last, i]
            for later in range(level + 1, last):
                slope = slopes[level, picks[later]]
                for i in range(stop):
                    coefficients[level, i] -= slope * coefficients[later, i]
        top = np.inf if level >= d else large
        for i in range(stop):
            value = abs(coefficients[level, i])
            alarms += (value >= small) & (value <= top)
    return alarms
