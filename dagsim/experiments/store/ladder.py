"""The search for the m at which a share of trials reaches a target: which rung to try next.

Each decision rests on the finished trials alone. So the same rows give the same search, whichever
worker was quicker and however often the sweep was stopped.
"""

from collections.abc import Mapping
from functools import cache
from math import ceil, log2
from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.experiments.store.shares import wilson

MOST_CALLS = 6  # of a learner in one setting, as a multiple of the sweep's trials
_RUNGS_A_DOUBLING = 4
_FIRST_SHARE = 1 / 6  # of the trials, on a rung that may be far from the crossing
_END_ROOM = 1.05  # a rung this near an end of the range would only repeat it


class Tally(NamedTuple):
    successes: int
    trials: int


@cache
def ladder(fewest: int, most: int) -> list[int]:
    """The two ends, and between them the same rungs for every search, so that they share rows."""
    steps = range(ceil(_RUNGS_A_DOUBLING * log2(most)))
    rungs = {round(2 ** (step / _RUNGS_A_DOUBLING)) for step in steps}
    return sorted({fewest, most, *(m for m in rungs if fewest * _END_ROOM < m < most / _END_ROOM)})


def clear_sides(successes: Floats, trials: Floats, target: float) -> tuple[Flags, Flags]:
    """For each rung, whether its share is clearly under the target, and whether clearly over."""
    low, high = wilson(successes / trials, trials)
    return high < target, low > target


def split(successes: Floats, trials: Floats, target: float) -> Ints:
    """How many rungs, along the last axis, are under the target once the shares are made to rise.

    A learner can be right at one m and wrong at a larger one, so no single rung may decide.
    """
    surplus = np.cumsum(successes - target * trials + 1e-9, axis=-1)
    return np.asarray(np.insert(surplus, 0, 0, axis=-1).argmin(axis=-1))


def about_the_crossing(successes: Floats, trials: Floats, target: float) -> tuple[int, slice]:
    """The `split`, and the rungs from the last that is clearly under to the first clearly over.

    What follows a rung that is clearly over plays no part: the count is the first crossing.
    """
    is_under, is_over = clear_sides(successes, trials, target)
    stop = int(is_over.argmax()) + 1 if is_over.any() else len(trials)
    under = int(split(successes[:stop], trials[:stop], target))
    start = max(np.flatnonzero(is_under[:under]), default=0)
    return under, slice(int(start), stop)


def next_round(
    rungs: list[int], tried: Mapping[int, Tally], trials: int, target: float
) -> dict[int, int]:
    """The number of trials that some rungs should have next. Empty once the search is over."""
    spare = MOST_CALLS * trials - sum(tally.trials for tally in tried.values())
    granted = {}
    for m, count in _wanted(rungs, tried, trials, target, is_late=spare < 2 * trials).items():
        done = tried[m].trials if m in tried else 0
        if more := min(count - done, spare):
            granted[m] = done + more
            spare -= more
    return granted


def _wanted(
    rungs: list[int], tried: Mapping[int, Tally], trials: int, target: float, is_late: bool
) -> dict[int, int]:
    sizes = sorted(tried)
    successes, counts = np.array([tried[m] for m in sizes], float).reshape(-1, 2).T
    under, _ = about_the_crossing(successes, counts, target)
    below = rungs.index(sizes[under - 1]) if under else -1
    above = rungs.index(sizes[under]) if under < len(sizes) else len(rungs)
    is_under, is_over = clear_sides(successes, counts, target)
    # On a flat curve the crossing wanders. Before the calls run out, look well above it.
    if is_late and under < len(sizes) and not is_over.any():
        far = rungs[min(above + _RUNGS_A_DOUBLING, len(rungs) - 1)]
        if far not in tried or tried[far].trials < trials:
            return {far: trials}
    if above - below > 1:
        return {rungs[(below + above) // 2]: ceil(trials * _FIRST_SHARE)}

    pair = [rungs[place] for place in (below, above) if 0 <= place < len(rungs)]
    if short := [m for m in pair if tried[m].trials < trials]:
        # By steps, since the crossing may yet turn out to lie elsewhere.
        return {m: min(2 * tried[m].trials, trials) for m in short}

    wanted = {}
    for start, direction, is_clear in ((above, 1, is_over), (below, -1, is_under)):
        clear = {m for m, flag in zip(sizes, is_clear, strict=True) if flag}
        for m in _outwards(rungs, start, direction):
            if m not in tried or tried[m].trials < trials:
                wanted[m] = trials
            if m in wanted or m in clear:
                break
    return wanted


def _outwards(rungs: list[int], start: int, direction: int) -> list[int]:
    """In growing steps, so that a flat curve is soon seen on both sides of the target."""
    places = (start + direction * distance for distance in (0, 2, 6, 14))
    return [rungs[place] for place in places if 0 <= place < len(rungs)]
