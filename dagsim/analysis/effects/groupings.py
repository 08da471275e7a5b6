"""Columns that mark groups of rows, and that the estimate or its errors do not allow for."""

from collections.abc import Iterator
from contextlib import suppress
from math import sqrt

import numpy as np

from dagsim.analysis.effects.adjusted import Adjusted, plain_contrasts
from dagsim.analysis.effects.adjusting import stacked
from dagsim.analysis.effects.designs import other_columns
from dagsim.analysis.effects.regression import Design, Regression, standard
from dagsim.core.array_types import Floats, Ints
from dagsim.core.errors import InputError
from dagsim.core.findings import Finding
from dagsim.core.tables.kinds import FEW_LEVELS
from dagsim.core.tables.names import names_ids

_FEWEST_GROUPS, _MOST_GROUPS = 8, 0.75  # the second is a share of the rows
_MOST_LONE, _UNEVEN = 0.15, 0.7  # of the groups; and their sizes' deviation over their mean
_LEAST_WIDENING = 0.15  # of the variance
_CLEAR_Z, _SUSPECT_Z = 3.0, 2.0
_MEASURED = 0.3  # of the noise; a column whose values predict more is a measurement, and no id
_MOVED = 2.0  # standard errors


def repeated_subjects(adjusted: Adjusted) -> Iterator[Finding]:
    """Where no clusters were given. The finest grouping is named, unless one is called an id."""
    if adjusted.design.clusters is not None:
        return
    found, held = [], adjusted.question.table.named(adjusted.blocks)
    for name, values in other_columns(adjusted):
        codes = _codes(values, names_ids(name))
        if codes is None or (name in held and codes.max() < FEW_LEVELS and not names_ids(name)):
            continue  # a few values that are adjusted for, such as years, are no subjects
        if _are_dependent(adjusted, codes, values, names_ids(name)):
            found.append((names_ids(name), int(codes.max()) + 1, name))
    if found:
        _, count, name = max(found, key=lambda own: own[:2])
        yield Finding("repeated-subjects", (name,), {"groups": count}, "warning")


def _codes(values: Floats, is_named: bool) -> Ints | None:
    """None unless the values could be ids: nearly all recur, and about equally often."""
    if values[0] % 1 > 0 or (values % 1 > 0).any():
        return None
    unique = np.where(np.isnan(values), -0.5 - np.arange(len(values)), values)
    _, codes, sizes = np.unique(unique, return_inverse=True, return_counts=True)
    if not _FEWEST_GROUPS <= len(sizes) <= _MOST_GROUPS * len(values):
        return None
    is_even = (sizes == 1).mean() < _MOST_LONE and sizes.std() < _UNEVEN * sizes.mean()
    return codes if is_named or is_even else None


def _are_dependent(adjusted: Adjusted, codes: Ints, values: Floats, is_named: bool) -> bool:
    regression = adjusted.straight
    weights = regression.weights_of(next(iter(plain_contrasts(adjusted.question).values())))
    both = standard(np.array([regression.residuals, weights]))
    if not is_named:  # a later measurement in whole numbers sorts the rows too, but smoothly
        powers = np.vander(standard(np.nan_to_num(values)[None])[0], 4)
        both = both - (powers @ np.linalg.lstsq(powers, both.T, rcond=None)[0]).T
        if both[0].var() < 1 - _MEASURED:
            return False
    widening, z = _likeness(both[0] * both[1], codes)
    if widening > _LEAST_WIDENING and z > (_SUSPECT_Z if is_named else _CLEAR_Z):
        return True
    is_whole = len(np.unique(np.column_stack([codes, adjusted.cause]), axis=0)) == codes.max() + 1
    if is_named:
        return is_whole or _likeness(both[0], codes)[1] > _CLEAR_Z
    return is_whole and _likeness(both[0], codes)[1] > _SUSPECT_Z


def _likeness(parts: Floats, codes: Ints) -> tuple[float, float]:
    """By what share the groups' sums scatter more than those of independent rows; and its z."""
    squares = np.bincount(codes, parts**2)
    excess = np.square(np.bincount(codes, parts)).sum() - squares.sum()
    error = sqrt(max(2 * (squares @ squares - (parts**4).sum()), 0))
    return float(excess / (squares.sum() or 1)), float(excess / (error or 1))


def confounding_clusters(adjusted: Adjusted, name: str) -> Iterator[Finding]:
    """Whether the effect within the clusters differs from the one that ignores them."""
    design, own = adjusted.design, adjusted.straight
    assert design.clusters is not None
    known = [] if design.groupings is None else [design.groupings]
    contrast = next(iter(plain_contrasts(adjusted.question).values()))
    with suppress(InputError):  # whole clusters may have been treated
        within = Regression(
            adjusted.outcome,
            own.cause,
            stacked(adjusted.blocks, own.m),
            Design(np.column_stack([design.clusters, *known]), design.clusters, own.m),
        ).estimate(contrast, f"within the groups of {name}")
        if abs(within.value - own.estimate(contrast).value) > _MOVED * within.standard_error > 0:
            yield Finding("confounding-clusters", (name,), {"parts": [within]}, "warning")
