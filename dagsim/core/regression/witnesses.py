"""Sets K that have unseated one candidate J, and so tend to unseat the next ones unseen."""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Ints
from dagsim.core.jit.inner import inner
from dagsim.core.regression.candidate_test import CandidateTest
from dagsim.core.regression.offence import NONE, margin_of, offender
from dagsim.core.regression.stem_coefficients import fill_coefficients
from dagsim.core.regression.walk import Walk, eliminate, new_walk, start_walk

_KEPT = 8


class Witnesses(NamedTuple):
    """A witness lists nodes, and its first few outside J make a K."""

    lists: Ints
    known: Ints  # one entry: the number found so far, of which the last are kept
    regressors: Ints  # J and then K, with the offender last, of the latest J that was unseated
    # For a run of candidates that differ in one member: a walk over the pool, given one K.
    walk: Walk


def new_witnesses(n: int, d: int) -> Witnesses:
    lists, regressors = np.zeros((_KEPT, 2 * d), np.int64), np.zeros(2 * d, np.int64)
    known, walk = np.zeros(1, np.int64), new_walk(n + d, 2 * d)
    return Witnesses(lists, known, regressors, walk)


@inner
def start_with(witnesses: Witnesses, hint: Ints, target: int) -> None:
    """For a new target. The first witness is the hint, filled up with the earliest nodes."""
    first, filled = witnesses.lists[0], len(hint)
    for j in range(filled):
        first[j] = hint[j]
    for node in range(min(target, 2 * len(hint))):
        hinted = False
        for regressor in hint:
            hinted |= regressor == node
        if filled < 2 * len(hint) and not hinted:
            first[filled] = node
            filled += 1
    witnesses.known[0] = 1
    witnesses.walk.picks[0] = -1  # it is of another target


@inner
def remember(witnesses: Witnesses, regressors: Ints, d: int, size: int, place: int) -> None:
    """`regressors` are J and then K, and the one at `place` offends. The hint always stays."""
    slot = 1 + (witnesses.known[0] - 1) % (_KEPT - 1)
    for j in range(size):
        witnesses.lists[slot, j] = regressors[(d + j) % size]
    if place >= d:  # first, so that it stays in K whatever J holds of the others
        witnesses.lists[slot, place - d] = regressors[d]
        witnesses.lists[slot, 0] = regressors[place]
    witnesses.known[0] += 1


@inner
def unseat(witnesses: Witnesses, test: CandidateTest, target: int, chosen: Ints) -> int:
    """The offender's place in `regressors` under the first witness that unseats J, or `NONE`."""
    d, regressors, lists = len(chosen), witnesses.regressors, witnesses.lists
    size = min(target, 2 * d)
    for j in range(d):
        regressors[j] = chosen[j]
    for witness in range(min(witnesses.known[0], _KEPT)):
        filled = d
        for j in range(size):
            if filled < size and not test.inside[lists[witness, j]]:
                regressors[filled] = lists[witness, j]
                filled += 1
        place = offender(test.factor, test.rule, target, regressors, d, size, test.fit)
        if place >= d:
            regressors[place], regressors[size - 1] = regressors[size - 1], regressors[place]
            return size - 1
        if place != NONE:
            return place
    return NONE


@inner
def screen_run(
    witnesses: Witnesses, test: CandidateTest, target: int, pooled: int, picks: Ints
) -> None:
    """Fill the walk's coefficients of the last offender, under its K and with each last pick.

    J is some fixed nodes and `picks` from the pool, which starts `walk.nodes`.
    """
    walk, gram, d = witnesses.walk, test.factor.gram, test.rule.d
    fixed = d - len(picks)
    given = fixed + d  # the walk takes the fixed nodes, then K, and then the picks
    count, is_held = pooled + given, walk.picks[0] >= 0
    for level in range(given):
        node = witnesses.regressors[level if level < fixed else level + len(picks)]
        is_held &= walk.nodes[count - 1 - level] == node
        walk.nodes[count - 1 - level] = node
    if not is_held:
        start_walk(gram, target, walk, count, given, pooled, 2 * d)
    for level in range(2 * d - 1):
        pick = count - 1 - level if level < given else picks[level - given]
        is_held &= walk.picks[level] == pick
        if not is_held:
            eliminate(gram, walk, level, pick)
    stop = picks[-2] if len(picks) > 1 else pooled
    fill_coefficients(walk, given - 1, 2 * d, stop, margin_of(test.rule))
