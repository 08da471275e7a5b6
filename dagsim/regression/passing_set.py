"""Phase 2 of Algorithm 1: the first candidate set J that no rival set K can unseat.

The bounds rest on one fact. For P ⊆ U ⊆ S, the fit on U lies on the sphere that has the fits on P
and on S at the ends of a diameter. So its coefficient of k is within
½·sqrt((MSE(P) − MSE(S)) · (precision of k in S − precision of k in P)) of the mean of those two.
"""

from typing import NamedTuple

import numpy as np

from dagsim.regression.arrays import Flags, Floats, Ints
from dagsim.regression.compiled import inner, kernel
from dagsim.regression.factor import Factor
from dagsim.regression.least_squares import Fit, new_fit, regress, regress_fully
from dagsim.regression.prefix import Prefix, new_prefix, place
from dagsim.regression.walk import Walk, list_members, new_walk, next_stem, start_walk

_WITNESSES = 8


class Rule(NamedTuple):
    """J fails if a member of K reaches `small`, or one of J lies between `small` and `large`."""

    d: int
    small: float
    large: float
    all_sizes: bool  # K of every size up to the limit, not only of the limit


def passing_sets(
    factor: Factor, rule: Rule, order: Ints, hints: Ints, stop_at_failure: bool
) -> tuple[Ints, Flags]:
    """Each node's first passing J among its predecessors, and whether it has one.

    J runs in reverse lexicographic order, and fills the first min(d, position) entries of the
    node's row. A row of `hints` is any such set: a good one is fast, and none changes the answer.
    """
    n = len(order)
    chosen, passed = np.zeros((n, rule.d), np.int64), np.zeros(n, bool)
    room = (
        new_prefix(factor.columns),
        new_walk(n, 2 * rule.d),
        new_fit(factor.columns, 2 * rule.d),
    )
    find_passing_sets(factor, rule, *room, order, hints, stop_at_failure, chosen, passed)
    return chosen, passed


@kernel
def find_passing_sets(
    factor: Factor,
    rule: Rule,
    prefix: Prefix,
    walk: Walk,
    fit: Fit,
    order: Ints,
    hints: Ints,
    stop_at_failure: bool,
    chosen: Ints,
    passed: Flags,
) -> None:
    suspects = np.empty(len(order), np.int64)
    for count, node in enumerate(order):
        # Positions by the size of their coefficient in the full regression, smallest first.
        for i in range(count):
            j, size = i, abs(prefix.coefficients[node, i])
            while j > 0 and abs(prefix.coefficients[node, suspects[j - 1]]) > size:
                suspects[j] = suspects[j - 1]
                j -= 1
            suspects[j] = i
        passed[node] = _first_passing(
            factor, prefix, rule, walk, fit, node, hints[node], suspects, chosen[node][:count]
        )
        if stop_at_failure and not passed[node]:
            return
        place(prefix, node)


@inner
def _first_passing(
    factor: Factor,
    prefix: Prefix,
    rule: Rule,
    walk: Walk,
    fit: Fit,
    target: int,
    hint: Ints,
    suspects: Ints,
    chosen: Ints,
) -> bool:
    count, d, order = prefix.filled[0], len(chosen), prefix.order
    size = min(count, 2 * d)
    position = np.empty(len(order), np.int64)
    for i in range(count):
        position[order[i]] = i
    inside = np.zeros(len(order), np.bool_)

    # A member of the hint that stays large in every wider fit would unseat any J without it.
    mse = regress_fully(factor.columns, target, hint, d, fit)
    fixed = 0
    for j in range(d):
        i = position[hint[j]]
        middle, radius = _range(
            factor, prefix, target, i, mse, fit.coefficients[j], fit.precisions[j]
        )
        if abs(middle) - radius > rule.small:
            chosen[fixed], inside[hint[j]] = hint[j], True
            fixed += 1
    pool, pool_size = np.empty(count, np.int64), 0
    for i in range(count):
        if not inside[order[i]]:
            pool[pool_size] = order[i]
            pool_size += 1

    # A witness lists nodes, and its first few outside J make a K. One that unseated some J tends
    # to unseat the next. The first witness is the hint, filled up with the earliest nodes.
    witnesses, known = np.empty((_WITNESSES, size), np.int64), 1
    for j in range(d):
        witnesses[0, j] = hint[j]
    filled = d
    for i in range(count):
        hinted = False
        for j in range(d):
            hinted |= hint[j] == order[i]
        if filled < size and not hinted:
            witnesses[0, filled] = order[i]
            filled += 1

    free = d - fixed
    picks, members = np.empty(free, np.int64), np.empty(size, np.int64)
    for j in range(free):
        picks[j] = pool_size - free + j
    while True:
        for j in range(free):
            chosen[fixed + j] = pool[picks[j]]
            inside[pool[picks[j]]] = True
        unseated = False
        for witness in range(min(known, _WITNESSES)):
            rivals = 0
            for j in range(size):
                if rivals < size - d and not inside[witnesses[witness, j]]:
                    members[rivals] = witnesses[witness, j]
                    rivals += 1
            for j in range(d):
                members[rivals + j] = chosen[j]
            regress(factor.columns, target, members, size, fit)
            for j in range(size):
                unseated |= _offends(fit.coefficients[j], rule, j < rivals)
            if unseated:
                break
        if not unseated:
            found = _find_rivals(
                factor, prefix, rule, walk, fit, target, chosen, inside, position, suspects
            )
            if found < 0:
                return True
            if found == size:
                for j in range(size):
                    witnesses[1 + (known - 1) % (_WITNESSES - 1), j] = walk.members[(d + j) % size]
                known += 1
        for j in range(free):
            inside[pool[picks[j]]] = False
        if not _step_back(picks, pool_size):
            return False


@inner
def _step_back(picks: Ints, count: int) -> bool:
    """Move to the lexicographically previous combination; False at the first one."""
    size = len(picks)
    for j in range(size - 1, -1, -1):
        if picks[j] > (picks[j - 1] + 1 if j else 0):
            picks[j] -= 1
            for later in range(j + 1, size):
                picks[later] = count - size + later
            return True
    return False


@inner
def _offends(coefficient: float, rule: Rule, is_rival: bool) -> bool:
    return abs(coefficient) >= rule.small and (is_rival or abs(coefficient) < rule.large)


@inner
def _range(
    factor: Factor,
    prefix: Prefix,
    target: int,
    position: int,
    mse: float,
    coefficient: float,
    precision: float,
) -> tuple[float, float]:
    """The middle and radius of a coefficient over all fits between a given one and the full one."""
    error, full_precision = 4 * factor.columns_error, prefix.precisions[position]
    gap = mse * (1 + error) - prefix.mse[target]
    radius = 0.5 * np.sqrt(gap * (full_precision * (1 + error) - precision))
    radius += error * np.sqrt(mse * full_precision)
    middle = (coefficient + prefix.coefficients[target, position]) / 2
    return (middle, radius) if radius < np.inf else (0.0, np.inf)


@inner
def _find_rivals(
    factor: Factor,
    prefix: Prefix,
    rule: Rule,
    walk: Walk,
    fit: Fit,
    target: int,
    chosen: Ints,
    inside: Flags,
    position: Ints,
    suspects: Ints,
) -> int:
    """The size of a J ∪ K on which J fails, left in `walk.members`; -1 if J passes."""
    count, d = prefix.filled[0], len(chosen)
    mse = regress_fully(factor.columns, target, chosen, d, fit)
    watch_chosen = False
    for j in range(d):
        walk.nodes[count - 1 - j] = walk.members[j] = chosen[j]
    for j in range(d):
        if _offends(fit.coefficients[j], rule, False):
            return d
        middle, radius = _range(
            factor, prefix, target, position[chosen[j]], mse, fit.coefficients[j], fit.precisions[j]
        )
        if rule.large > rule.small:
            watch_chosen |= abs(middle) + radius >= rule.small and abs(middle) - radius < rule.large

    # Only a K with a member that the bound cannot clear needs a look; the likeliest go first.
    cleared, special, largest_precision = 0, 0, 0.0
    for rank in range(count - 1, -1, -1):
        i = suspects[rank]
        largest_precision = max(largest_precision, prefix.precisions[i])
        if inside[prefix.order[i]]:
            continue
        middle, radius = _range(factor, prefix, target, i, mse, 0.0, 0.0)
        if watch_chosen or abs(middle) + radius >= rule.small:
            special += 1
            walk.nodes[count - d - special] = prefix.order[i]
        else:
            walk.nodes[cleared] = prefix.order[i]
            cleared += 1
    if special:
        margin = factor.gram_error * np.sqrt(mse * largest_precision)
        largest = min(count, 2 * d)
        precisions = np.empty(count)
        for i in range(count):
            precisions[i] = prefix.precisions[position[walk.nodes[i]]]
        for size in range(d + 1 if rule.all_sizes else largest, largest + 1):
            for j in range(d):
                walk.members[j] = chosen[j]
            start_walk(factor.gram, target, walk, count, d, special, size)
            if _walk_rivals(
                factor, rule, walk, fit, target, d, size, watch_chosen, margin, precisions
            ):
                return size
    return -1


@inner
def _walk_rivals(
    factor: Factor,
    rule: Rule,
    walk: Walk,
    fit: Fit,
    target: int,
    d: int,
    size: int,
    watch_chosen: bool,
    margin: float,
    precisions: Floats,
) -> bool:
    _, picks, floors, variances, covariances, slopes, _, coefficients, members = walk
    gram, last, lowest = factor.gram, size - 1, 0 if watch_chosen else d
    small, trusted = rule.small - margin, margin < np.inf
    chosen_mse = regress(factor.columns, target, members, d, fit)
    while True:
        stop = next_stem(gram, walk, size)
        if stop == 0:
            break
        # A rival's coefficient² is at most its precision times the MSE that K saves.
        if trusted and not watch_chosen:
            precision = 0.0
            for level in range(d, last):
                precision = max(precision, precisions[picks[level]])
            saved = chosen_mse * (1 + 2 * factor.gram_error) - walk.mse[last]
            limit, hopeful = rule.small**2 / (1 + 4 * factor.columns_error), 0
            for i in range(stop):
                total = saved * variances[last, i] + covariances[last, i] ** 2
                hopeful += total * max(precision, precisions[i]) >= limit * variances[last, i]
            if not hopeful:
                continue
        # Back substitution, for every last member at once.
        alarms = 0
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
            large = np.inf if level >= d else rule.large + margin
            for i in range(stop):
                value = abs(coefficients[level, i])
                alarms += (value >= small) & (value <= large)
        if trusted and not alarms:
            continue
        for i in range(floors[last], stop):
            doubtful = not trusted
            for level in range(lowest, size):
                value = abs(coefficients[level, i])
                doubtful |= value >= small and (level >= d or value <= rule.large + margin)
            if doubtful:
                list_members(walk, size, i)
                regress(factor.columns, target, members, size, fit)
                for level in range(size):
                    if _offends(fit.coefficients[level], rule, level >= d):
                        return True
    return False
