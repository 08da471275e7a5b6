"""Phase 2 of Algorithm 1: the first candidate set J that passes against every set K."""

from typing import NamedTuple

import numpy as np

from dagsim.array_types import Flags, Ints
from dagsim.jit.inner import inner
from dagsim.jit.kernels import kernel
from dagsim.regression.candidate_test import (
    CandidateTest,
    Rule,
    coefficient_range,
    find_failing_set,
    new_test,
    offends,
)
from dagsim.regression.factor import Factor
from dagsim.regression.least_squares import regress, regress_fully
from dagsim.regression.prefix import place

_WITNESSES = 8


class _Candidates(NamedTuple):
    """J is some fixed regressors and a choice from a pool.

    A witness lists nodes, and its first few outside J make a K. One that unseated some J tends to
    unseat the next, so witnesses are tried before any search.
    """

    pool: Ints
    picks: Ints  # indices into the pool
    witnesses: Ints
    regressors: Ints  # room for one K ∪ J


def passing_sets(
    factor: Factor, rule: Rule, order: Ints, hints: Ints, stop_at_failure: bool
) -> tuple[Ints, Flags]:
    """Each node's first passing J among its predecessors, and whether it has one.

    J runs in reverse lexicographic order, and fills the first min(d, position) entries of the
    node's row. A row of `hints` is any such set: a good one is fast, and none changes the answer.
    """
    n = len(order)
    chosen, passed = np.zeros((n, rule.d), np.int64), np.zeros(n, bool)
    pool, picks, regressors = np.zeros((3, max(n, 2 * rule.d)), np.int64)
    candidates = _Candidates(pool, picks, np.zeros((_WITNESSES, 2 * rule.d), np.int64), regressors)
    test = new_test(factor, rule, order)
    find_passing_sets(test, candidates, order, hints, stop_at_failure, chosen, passed)
    return chosen, passed


@kernel
def find_passing_sets(
    test: CandidateTest,
    candidates: _Candidates,
    order: Ints,
    hints: Ints,
    stop_at_failure: bool,
    chosen: Ints,
    passed: Flags,
) -> None:
    prefix, suspects = test.prefix, test.suspects
    for count, node in enumerate(order):
        for i in range(count):
            j, size = i, abs(prefix.coefficients[node, i])
            while j > 0 and abs(prefix.coefficients[node, suspects[j - 1]]) > size:
                suspects[j] = suspects[j - 1]
                j -= 1
            suspects[j] = i
        passed[node] = _first_passing(test, candidates, node, hints[node], chosen[node][:count])
        if stop_at_failure and not passed[node]:
            return
        place(prefix, node)


@inner
def _first_passing(
    test: CandidateTest, candidates: _Candidates, target: int, hint: Ints, chosen: Ints
) -> bool:
    """Try each J in turn in `chosen`, and leave the first that passes there. False if none does."""
    count, d, inside = test.prefix.filled[0], len(chosen), test.inside
    fixed, size = _fix_regressors(test, candidates.pool, target, hint, chosen), min(count, 2 * d)
    pool, picks, witnesses = candidates.pool, candidates.picks[: d - fixed], candidates.witnesses
    for j in range(len(picks)):
        picks[j] = count - d + j
    _first_witness(test.prefix.order[:count], hint[:d], witnesses[0, :size])
    known = 1
    while True:
        for j in range(len(picks)):
            chosen[fixed + j] = pool[picks[j]]
            inside[pool[picks[j]]] = True
        if not _witness_unseats(test, candidates, min(known, _WITNESSES), target, chosen):
            found = find_failing_set(test, target, chosen)
            if found < 0:
                return True
            if found == size:
                slot = 1 + (known - 1) % (_WITNESSES - 1)
                for j in range(size):
                    witnesses[slot, j] = test.walk.regressors[(d + j) % size]
                known += 1
        for j in range(len(picks)):
            inside[pool[picks[j]]] = False
        if not _step_back(picks, count - fixed):
            return False


@inner
def _fix_regressors(test: CandidateTest, pool: Ints, target: int, hint: Ints, chosen: Ints) -> int:
    """Start `chosen` with the nodes that every passing J holds, and count them; pool the rest.

    A regressor of the hint that stays large in every wider fit would unseat any J without it.
    """
    factor, rule, prefix, _, fit, position, inside, _, _ = test
    mse = regress_fully(factor.vectors, target, hint, len(chosen), fit)
    for node in range(len(inside)):
        inside[node] = False
    fixed = pooled = 0
    for j in range(len(chosen)):
        middle, radius = coefficient_range(
            test, target, position[hint[j]], mse, fit.coefficients[j], fit.precisions[j]
        )
        if abs(middle) - radius > rule.small:
            chosen[fixed], inside[hint[j]] = hint[j], True
            fixed += 1
    for i in range(prefix.filled[0]):
        if not inside[prefix.order[i]]:
            pool[pooled] = prefix.order[i]
            pooled += 1
    return fixed


@inner
def _first_witness(placed: Ints, hint: Ints, witness: Ints) -> None:
    """The hint, filled up with the earliest nodes."""
    filled = len(hint)
    for j in range(filled):
        witness[j] = hint[j]
    for node in placed:
        hinted = False
        for regressor in hint:
            hinted |= regressor == node
        if filled < len(witness) and not hinted:
            witness[filled] = node
            filled += 1


@inner
def _witness_unseats(
    test: CandidateTest, candidates: _Candidates, known: int, target: int, chosen: Ints
) -> bool:
    d, regressors, witnesses = len(chosen), candidates.regressors, candidates.witnesses
    size = min(test.prefix.filled[0], 2 * d)
    for witness in range(known):
        k_size = 0
        for j in range(size):
            if k_size < size - d and not test.inside[witnesses[witness, j]]:
                regressors[k_size] = witnesses[witness, j]
                k_size += 1
        for j in range(d):
            regressors[k_size + j] = chosen[j]
        regress(test.factor.vectors, target, regressors, size, test.fit)
        for j in range(size):
            if offends(test.fit.coefficients[j], test.rule, j < k_size):
                return True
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
