"""Where one learner's share of successes reaches a target, as the number of samples grows.

A logit in log m is fitted to the rungs about the crossing. Its interval comes from resamples of
whole trials, since a trial has one graph at every m.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from dagsim.core.array_types import Flags, Floats
from dagsim.experiments.store.ladder import about_the_crossing, clear_sides, split
from dagsim.experiments.store.shares import fewest_trials

RESAMPLES = 1000
# A rung has few failures, whose resamples scatter too little. In simulated searches, tails of 0.025
# held the truth about 0.88 of the time, and these hold it about 0.95 of the time.
_TAIL = 0.01
# Half of a logit's curvature over its slope, in log m. Failures that fall as exp(−cm) have 0.5.
_BEND = 1.0
_MOST_STEPS, _LARGEST_STEP, _TOLERANCE = 40, 3.0, 1e-4


class Resampled(NamedTuple):
    """A number, and for each resample the range in which that one puts it.

    A resample mostly gives a point. It gives more where the shares jump from one rung to the next,
    and an infinite end where they do not cross the target.
    """

    value: float  # infinite beyond the rungs
    lows: Floats
    highs: Floats

    def interval(self) -> tuple[float, float]:
        low = np.quantile(self.lows, _TAIL, method="lower")
        high = np.quantile(self.highs, 1 - _TAIL, method="higher")
        return float(np.fmin(low, self.value)), float(np.fmax(high, self.value))


def weighted_sum(terms: list[Resampled], weights: Floats) -> Resampled:
    """Resample by resample."""
    value = 0.0
    lows, highs = np.zeros((2, RESAMPLES))
    for term, weight in zip(terms, weights, strict=True):
        if abs(weight) > 1e-12:
            value += float(weight) * term.value
            lows += weight * (term.lows if weight > 0 else term.highs)
            highs += weight * (term.highs if weight > 0 else term.lows)
    return Resampled(value, lows, highs)


@lru_cache(maxsize=2)
def _times_drawn(trials: int) -> np.ndarray:
    """[resample, trial]. Every curve gets the same, so that learners and settings stay paired."""
    rng = np.random.default_rng(0)
    drawn = (rng.integers(trials, size=trials) for _ in range(RESAMPLES))
    return np.array([np.bincount(own, minlength=trials) for own in drawn], np.float32)


def log_crossing(sizes: Floats, outcomes: Floats, target: float) -> Resampled:
    """`outcomes[trial, rung]` is 1, 0, or NaN if it was not run. `sizes` rise, and are the m."""
    is_run, is_success = ~np.isnan(outcomes), outcomes == 1
    _, window = about_the_crossing(is_success.sum(axis=0), is_run.sum(axis=0), target)
    x = np.log(sizes[window])

    # The first row is the trials as they are, and the others are the resamples.
    times = np.vstack([np.ones(len(outcomes), np.float32), _times_drawn(len(outcomes))])
    successes = (times @ is_success[:, window]).astype(float)
    trials = (times @ is_run[:, window]).astype(float)
    under = split(successes, trials, target)
    ends = np.concatenate([[-np.inf], x, [np.inf]])
    below, above = ends[under], ends[under + 1]

    crossings = np.full(len(under), np.nan)
    is_fitted = np.zeros(len(under), bool)  # otherwise all that is known is the gap that holds it
    if 0 < under[0] < len(x):
        near = _nearest(trials[0], under[0])
        crossings = _logit_crossing(x[near], successes[:, near], trials[:, near], target)
        is_fitted = ~_is_jump(successes[:, near], trials[:, near])
        is_within = (x[near][0] <= crossings) & (crossings <= x[near][-1])
        is_fitted &= is_within & np.isfinite(above - below)
    room = _room_for_a_bend(x, crossings)
    lows = np.where(is_fitted, crossings - room, below)
    highs = np.where(is_fitted, crossings + room, above)

    # A resample may stray past a rung that is clearly on one side. The truth does not.
    is_under, is_over = clear_sides(successes[0], trials[0], target)
    lows = lows.clip(x[0] if is_under[0] else -np.inf, None)
    highs = highs.clip(None, x[-1] if is_over[-1] else np.inf)
    has_few_trials = is_run.sum(axis=0).max() < fewest_trials(target)
    if has_few_trials or not _ends_over(successes[0], trials[0], target):
        highs[:] = np.inf
    value = float(crossings[0]) if is_fitted[0] else _within(below[0], above[0], crossings[0])
    return Resampled(value, lows[1:], highs[1:])


def _within(below: float, above: float, crossing: float) -> float:
    """A point of the gap between two rungs. A gap without an end gives that infinity."""
    if np.isinf(below) or np.isinf(above):
        return float(below if np.isinf(below) else above)
    if np.isnan(crossing):
        return float(below + above) / 2
    return float(np.clip(crossing, below, above))


def _ends_over(successes: Floats, trials: Floats, target: float) -> bool:
    """Whether some number of the last rungs, taken together, are clearly over the target.

    Resamples cannot tell: those of a few trials that all succeeded never hold a failure.
    """
    _, is_over = clear_sides(np.cumsum(successes[::-1]), np.cumsum(trials[::-1]), target)
    return bool(is_over.any())


def _is_jump(successes: Floats, trials: Floats) -> Flags:
    """For each row, whether no failure lies past a success. A curve of any steepness fits then."""
    has_succeeded = np.cumsum(successes, axis=1)[:, :-1] > 0
    return np.asarray(~(has_succeeded & (successes < trials)[:, 1:]).any(axis=1))


def _room_for_a_bend(x: Floats, crossings: Floats) -> Floats:
    """Between two rungs the curve need not be a logit. That matters where they are far apart."""
    gaps = np.diff(x, append=x[-1])[(np.searchsorted(x, crossings) - 1).clip(0)]
    return np.asarray(_BEND * (gaps / 2) ** 2)


def _nearest(trials: Floats, under: int) -> slice:
    """On each side of the crossing, as many rungs as hold the trials of two full ones."""
    enough = 2 * trials.max()
    down = np.searchsorted(np.cumsum(trials[:under][::-1]), enough) + 1
    up = np.searchsorted(np.cumsum(trials[under:]), enough) + 1
    return slice(max(under - int(down), 0), under + int(up))


def _logit_crossing(x: Floats, successes: Floats, trials: Floats, target: float) -> Floats:
    """For each row; NaN if its curve does not rise. Firth's penalty keeps every fit finite."""
    middle, scale = x.mean(), np.ptp(x) / 2
    z = (x - middle) / scale
    level = scipy.special.logit((successes.sum(axis=1) + 0.5) / (trials.sum(axis=1) + 1))
    slope = np.zeros(len(level))
    for _ in range(_MOST_STEPS):
        shares = scipy.special.expit(level[:, None] + slope[:, None] * z)
        weights = trials * shares * (1 - shares) + 1e-12
        total = weights.sum(axis=1)
        centre = weights @ z / total
        offsets = z - centre[:, None]
        spread = (weights * offsets**2).sum(axis=1)
        leverages = weights * (1 / total[:, None] + offsets**2 / spread[:, None])
        residuals = successes - trials * shares + leverages * (0.5 - shares)
        slope_step = (residuals * offsets).sum(axis=1) / spread
        level_step = residuals.sum(axis=1) / total - centre * slope_step
        length = np.hypot(level_step, slope_step)
        # The penalty adds curvature that these steps do not know of, so full ones can overshoot.
        damping = 0.7 / np.maximum(1, length / _LARGEST_STEP)
        level += damping * level_step
        slope += damping * slope_step
        if length.max() < _TOLERANCE:
            break
    rising = np.where(slope > 0, slope, np.nan)
    crossing = middle + scale * (scipy.special.logit(target) - level) / rising
    return np.asarray(crossing)
