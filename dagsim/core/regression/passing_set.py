"""Phase 2 of Algorithm 1: the first candidate set J that passes against every set K."""

import numpy as np

from dagsim.core.array_types import Flags, Ints
from dagsim.core.jit.inner import by_reference, inner
from dagsim.core.jit.kernels import kernel
from dagsim.core.regression.candidate_test import (
    CandidateTest,
    bound_all_fits,
    coefficient_range,
    find_failing_set,
    new_test,
)
from dagsim.core.regression.factor import Factor
from dagsim.core.regression.least_squares import regress_fully
from dagsim.core.regression.offence import NONE, Rule, margin_of
from dagsim.core.regression.prefix import place
from dagsim.core.regression.witnesses import (
    Witnesses,
    new_witnesses,
    remember,
    screen_run,
    start_with,
    unseat,
)

_SHORTEST_RUN = 3  # of candidates that are worth screening together


def passing_sets(
    factor: Factor, rule: Rule, order: Ints, hints: Ints, stop_at_failure: bool
) -> tuple[Ints, Flags]:
    """Each node's first passing J among its predecessors, and whether it has one.

    J runs in reverse lexicographic order, and fills the first min(d, position) entries of the
    node's row. A row of `hints` is any such set: a good one is fast, and none changes the answer.
    """
    # With the nodes numbered by their places, the walks read the Gram matrix in sequence.
    n, places = len(order), np.argsort(order)
    factor = factor._replace(vectors=factor.vectors[order], gram=factor.gram[np.ix_(order, order)])
    chosen, passed = np.zeros((n, rule.d), np.int64), np.zeros(n, bool)
    test, witnesses = new_test(factor, rule), new_witnesses(n, rule.d)
    picks = np.zeros(rule.d, np.int64)
    find_passing_sets(test, witnesses, picks, places[hints[order]], stop_at_failure, chosen, passed)
    return order[chosen[places]], passed[places]


@kernel
def find_passing_sets(
    given_test: CandidateTest,
    given_witnesses: Witnesses,
    picks: Ints,
    hints: Ints,
    stop_at_failure: bool,
    chosen: Ints,
    passed: Flags,
) -> None:
    test, witnesses = by_reference(given_test), by_reference(given_witnesses)
    for node in range(len(passed)):
        bound_all_fits(test, node, test.walk)
        bound_all_fits(test, node, witnesses.walk)
        own = chosen[node][:node]
        fixed = _fix_regressors(test, witnesses.walk.nodes, node, hints[node], own)
        start_with(witnesses, hints[node][: len(own)], node)
        passed[node] = _first_passing(test, witnesses, node, own, picks[: len(own) - fixed])
        if stop_at_failure and not passed[node]:
            return
        place(given_test.prefix, node)


@inner
def _first_passing(
    test: CandidateTest, witnesses: Witnesses, target: int, chosen: Ints, picks: Ints
) -> bool:
    """Try each J in turn in `chosen`, and leave the first that passes there. False if none does.

    J is some fixed regressors and `picks`: descending indices into the pool, which runs from the
    latest node to the earliest. A run of candidates differ in their last pick alone.
    """
    if not len(picks):
        return _try(test, witnesses, target, chosen, picks) == NONE
    pooled = target - len(chosen) + len(picks)
    coefficients = witnesses.walk.coefficients[2 * test.rule.d - len(picks) - 1]
    surely_large = test.rule.small + margin_of(test.rule)
    for j in range(len(picks)):
        picks[j] = len(picks) - 1 - j
    while True:
        stop = picks[-2] if len(picks) > 1 else pooled
        is_screened, tried = False, 0
        for last in range(stop):
            if is_screened and abs(coefficients[last]) > surely_large:
                continue
            picks[-1] = last
            found = _try(test, witnesses, target, chosen, picks)
            if found == NONE:
                return True
            # A screen that leaves many candidates gives way to another witness's.
            is_due = not is_screened or tried % 16 == 15
            if is_due and found == 2 * test.rule.d - 1 and stop - last > _SHORTEST_RUN:
                screen_run(witnesses, test, target, pooled, picks)
                is_screened = True
            tried += 1
        if not _next_run(picks, pooled):
            return False


@inner
def _try(test: CandidateTest, witnesses: Witnesses, target: int, chosen: Ints, picks: Ints) -> int:
    """`NONE` if J passes; else the place of a witness's offender, or 0 if no witness has one."""
    d, pool = len(chosen), witnesses.walk.nodes
    for j in range(len(picks)):
        chosen[d - len(picks) + j] = pool[picks[j]]
        test.inside[pool[picks[j]]] = True
    found = unseat(witnesses, test, target, chosen)
    if found == NONE:
        size, place = find_failing_set(test, target, chosen)
        if place != NONE and size == min(target, 2 * d):
            remember(witnesses, test.walk.regressors, d, size, place)
        found = NONE if place == NONE else 0
    for j in range(len(picks)):
        test.inside[pool[picks[j]]] = False
    return found


@inner
def _fix_regressors(test: CandidateTest, pool: Ints, target: int, hint: Ints, chosen: Ints) -> int:
    """Start `chosen` with the nodes that every passing J holds, and count them; pool the rest.

    A regressor of the hint that stays large in every wider fit would unseat any J without it.
    """
    factor, rule, fit, inside = test.factor, test.rule, test.fit, test.inside
    mse = regress_fully(factor.vectors, target, hint, len(chosen), fit)
    for node in range(len(inside)):
        inside[node] = False
    fixed = pooled = 0
    for j in range(len(chosen)):
        middle, radius = coefficient_range(
            test, target, hint[j], mse, fit.coefficients[j], fit.precisions[j]
        )
        if abs(middle) - radius > rule.small:
            chosen[fixed], inside[hint[j]] = hint[j], True
            fixed += 1
    for node in range(target - 1, -1, -1):
        if not inside[node]:
            pool[pooled] = node
            pooled += 1
    return fixed


@inner
def _next_run(picks: Ints, pooled: int) -> bool:
    """Move all picks but the last to the next combination; False after the last one."""
    for j in range(len(picks) - 2, -1, -1):
        if picks[j] + 1 < (picks[j - 1] if j else pooled):
            picks[j] += 1
            for later in range(j + 1, len(picks)):
                picks[later] = len(picks) - 1 - later
            return True
    return False
