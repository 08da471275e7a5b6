"""Levels of the cause whose rows hardly differ in the outcome: robust errors are too small."""

from collections.abc import Callable
from math import hypot, sqrt

import numpy as np
from scipy.special import ndtr, ndtri

from dagsim.analysis.effects.effect import LEVEL, Estimate
from dagsim.analysis.effects.regression import Regression, estimate_of
from dagsim.core.array_types import Floats

FEW_EVENTS = 10  # in an arm; or as few rows without the event
_Z = float(ndtri((1 + LEVEL) / 2))
_LARGEST_Z, _HALVINGS = 38.0, 30


def for_few_events(robust: Estimate, weights: Floats, arms: list[Floats]) -> Estimate | None:
    """Widened to Newcombe's (1998) score interval. `arms` hold the outcomes, which have two values.

    The `weights` of the rows in the estimate say how much adjusting has added to its error.
    """
    low, high = min(arm.min() for arm in arms), max(arm.max() for arm in arms)
    counts = [(int((arm > low).sum()), len(arm)) for arm in arms]
    if min(min(events, size - events) for events, size in counts) >= FEW_EVENTS:
        return None
    unit = float((high - low or 1) * np.linalg.norm(weights)) / sqrt(sum(1 / len(x) for x in arms))

    def reach(z: float, sign: int) -> float:
        return unit * hypot(_wilson(*counts[0], -sign * z), _wilson(*counts[1], sign * z))

    towards_zero = -1 if robust.value > 0 else 1
    z = _root(lambda z: reach(z, towards_zero) - abs(robust.value))
    low = min(robust.low, robust.value - reach(_Z, -1))
    high = max(robust.high, robust.value + reach(_Z, 1))
    return robust._replace(
        standard_error=max(robust.standard_error, (reach(_Z, -1) + reach(_Z, 1)) / 2 / _Z),
        low=low,
        high=high,
        p_value=max(robust.p_value, 2 * float(ndtr(-z))),
    )


def _wilson(events: int, size: int, z: float) -> float:
    """How far a share's score bound lies from it: the upper one for a positive z."""
    spread = sqrt(events * (size - events) / size + z * z / 4)
    return abs((events + z * z / 2 + z * spread) / (size + z * z) - events / size)


def _root(rising: Callable[[float], float]) -> float:
    """By bisection, which spares the import of SciPy's solvers."""
    low, high = 0.0, _LARGEST_Z
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return low


def for_constant_arm(
    robust: Estimate, weights: Floats, arms: list[Floats], regression: Regression
) -> Estimate | None:
    """With classical errors, if an arm has one outcome throughout and those are wider."""
    if all(len(arm) < 2 or np.ptp(arm) for arm in arms):
        return None
    error = float(np.linalg.norm(weights)) * regression.noise
    plain = estimate_of(robust.value, error, regression.dof, robust.rows, robust.label)
    return plain if plain.high > robust.high else None
