"""Whether a candidate parent set J fails Algorithm 1's test against some set K of other nodes.

Where the rows far outnumber the nodes, the fit on all predecessors S clears most nodes unseen. For
P ⊆ U ⊆ S, the fit on U lies on the sphere that has the fits on P and on S at the ends of a
diameter. So its coefficient of k is within ½·sqrt((MSE(P) − MSE(S)) · (precision of k in S −
precision of k in P)) of the mean of those two. A walk screens the sets K that are left.
"""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.jit.inner import inner
from dagsim.core.regression.factor import Factor
from dagsim.core.regression.least_squares import Regression, new_regression, regress_fully
from dagsim.core.regression.offence import NONE, Rule, depth, margin_of, offender
from dagsim.core.regression.prefix import Prefix, bounding_prefix
from dagsim.core.regression.stem_coefficients import fill_coefficients, may_reach
from dagsim.core.regression.walk import Walk, list_regressors, new_walk, next_stem, start_walk


class CandidateTest(NamedTuple):
    """The test of one node's candidates. The nodes are in order, so S is those below the target."""

    factor: Factor
    rule: Rule
    prefix: Prefix
    walk: Walk
    fit: Regression
    inside: Flags  # [node]: is in J
    scores: Floats  # scratch space, an entry for each of the walk's nodes


def new_test(factor: Factor, rule: Rule) -> CandidateTest:
    n, size = len(factor.gram), 2 * rule.d
    factor, prefix = bounding_prefix(factor, rule.d)
    scratch = (prefix, new_walk(n, size), new_regression(factor.vectors, size))
    return CandidateTest(factor, rule, *scratch, np.zeros(n, bool), np.zeros(n))


@inner
def coefficient_range(
    test: CandidateTest,
    target: int,
    node: int,
    mse: float,
    coefficient: float,
    precision: float,
) -> tuple[float, float]:
    """The middle and radius of a coefficient over all fits between a given one and the full one."""
    prefix, error = test.prefix, 4 * test.factor.vectors_error
    if error == np.inf:
        return 0.0, np.inf
    full_precision = prefix.precisions[node]
    gap = mse * (1 + error) - prefix.mse[target]
    radius = 0.5 * np.sqrt(gap * (full_precision * (1 + error) - precision))
    radius += error * np.sqrt(mse * full_precision)
    middle = (coefficient + prefix.coefficients[target, node]) / 2
    return (middle, radius) if radius < np.inf else (0.0, np.inf)


@inner
def bound_all_fits(test: CandidateTest, target: int, walk: Walk) -> None:
    """Tell a walk what the whole table's conditioning guarantees."""
    factor, largest = test.factor, 0.0
    if factor.vectors_error == np.inf:
        return
    for node in range(target):  # no fit gives a node more precision than that on all of S
        largest = max(largest, test.prefix.precisions[node])
    walk.most_precision[0] = largest * (1 + 4 * factor.vectors_error)
    # The walk's lowered diagonal counts as one more rounding for each regressor.
    error = (2 * test.rule.d + 2) * factor.gram_error
    scale = np.sqrt(factor.gram[target, target] * walk.most_precision[0])
    walk.most_error[0] = 2 * error * scale if error < 0.5 else np.inf


@inner
def find_failing_set(test: CandidateTest, target: int, chosen: Ints) -> tuple[int, int]:
    """The size of a J ∪ K on which J fails, left in `walk.regressors`, and its offender's place.

    That place is `NONE` if J passes.
    """
    factor, rule, walk, fit = test.factor, test.rule, test.walk, test.fit
    count, d = target, len(chosen)
    mse = regress_fully(factor.vectors, target, chosen, d, fit)
    for j in range(d):
        walk.nodes[count - 1 - j] = walk.regressors[j] = chosen[j]
    lowest = d  # of the levels whose coefficients may offend
    for j in range(d):
        within = depth(fit.coefficients[j], rule, False)
        if within >= 0:
            return d, j
        middle, radius = coefficient_range(
            test, target, chosen[j], mse, fit.coefficients[j], fit.precisions[j]
        )
        if within > -np.inf and depth(middle, rule, False) + radius >= 0:
            lowest = 0
    special = _line_up(test, target, d, mse, lowest < d)
    if not special:
        return 0, NONE

    largest = min(count, 2 * d)
    _put_strongest_first(test, target, d, special)
    for size in range(d + 1 if rule.all_sizes else largest, largest + 1):
        start_walk(factor.gram, target, walk, count, d, special, size)
        place = _walk_sets(test, target, d, size, lowest, mse)
        if place != NONE:
            return size, place
    return 0, NONE


@inner
def _line_up(test: CandidateTest, target: int, d: int, mse: float, watch_chosen: bool) -> int:
    """Put the nodes outside J in `walk.nodes`, and count those that the bound cannot clear.

    Only a K with one of those needs a look. They go where the walk starts.
    """
    nodes = test.walk.nodes
    cleared = special = 0
    for node in range(target - 1, -1, -1):
        if test.inside[node]:
            continue
        middle, radius = coefficient_range(test, target, node, mse, 0.0, 0.0)
        if watch_chosen or abs(middle) + radius >= test.rule.small:
            special += 1
            nodes[target - d - special] = node
        else:
            nodes[cleared] = node
            cleared += 1
    return special


@inner
def _put_strongest_first(test: CandidateTest, target: int, d: int, special: int) -> None:
    """By their coefficients beside J. Then a J that fails does so early, and by a wide margin."""
    walk, scores, count = test.walk, test.scores, target
    start_walk(test.factor.gram, target, walk, count, d, special, d + 1)
    next_stem(test.factor.gram, walk, d + 1)
    top, bottom = count - d - 1, count - d - special
    for i in range(top + 1):
        scores[i] = abs(walk.covariances[d, i] / walk.variances[d, i])
    for place in range(top, max(top - 2 * d, bottom), -1):
        best = place
        for i in range(bottom, place):
            best = i if scores[i] > scores[best] else best
        walk.nodes[place], walk.nodes[best] = walk.nodes[best], walk.nodes[place]
        scores[best] = scores[place]


@inner
def _walk_sets(test: CandidateTest, target: int, d: int, size: int, lowest: int, mse: float) -> int:
    """The offender's place in the first J ∪ K of `size` that fails, or `NONE`."""
    factor, rule, walk, alarms = test.factor, test.rule, test.walk, test.scores
    while True:
        stop = next_stem(factor.gram, walk, size)
        if stop == 0:
            return NONE
        if lowest == d and not may_reach(walk, d, size, stop, mse, rule.small):
            continue
        fill_coefficients(walk, lowest, size, stop, margin_of(rule))
        if not _count_alarms(walk, rule, lowest, d, size, stop, alarms):
            continue
        for i in range(stop - 1, walk.floors[size - 1] - 1, -1):
            if alarms[i]:
                list_regressors(walk, size, i)
                place = offender(factor, rule, target, walk.regressors, d, size, test.fit)
                if place != NONE:
                    return place


@inner
def _count_alarms(
    walk: Walk, rule: Rule, lowest: int, d: int, size: int, stop: int, alarms: Floats
) -> float:
    """For each last regressor, the coefficients that may offend. NaN may."""
    small, total = rule.small - margin_of(rule), 0.0
    for i in range(stop):
        alarms[i] = 0.0
    for level in range(lowest, size):
        large = np.inf if level >= d else rule.large + margin_of(rule)
        for i in range(stop):
            value = abs(walk.coefficients[level, i])
            alarm = 0.0 if (value < small) | (value > large) else 1.0
            alarms[i] += alarm
            total += alarm
    return total
