"""A part of a long table's rows, for estimates that need no more."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dagsim.core.array_types import Ints
from dagsim.core.tables.groups import Groups

_SMALL_GROUP = 20  # in a subset of rows, a group keeps about so many or is taken whole


def some_rows(rows: NDArray[Any], most: int) -> NDArray[Any]:
    """At most so many, and the same ones of any table that is as long."""
    return rows if len(rows) <= most else rows[_scattered(len(rows), most)]


def rows_by_group(groups: Groups, most: int) -> Ints:
    """The numbers of about so many rows. Small groups, such as a subject's rows, stay whole."""
    finest = max(groups.codes, key=lambda codes: int(codes.max()))
    m, count = len(finest), int(finest.max()) + 1
    if m <= most or count * _SMALL_GROUP < most:
        return some_rows(np.arange(m), most)
    return np.flatnonzero(np.isin(finest, _scattered(count, max(count * most // m, 1))))


def resampled_rows(groups: Groups, rng: np.random.Generator) -> Ints:
    """Many small groups, such as subjects, are drawn whole: a row beside its copy shows nothing."""
    finest = max(groups.codes, key=lambda codes: int(codes.max()))
    m, count = len(finest), int(finest.max()) + 1
    if m > _SMALL_GROUP * count or count < _SMALL_GROUP:
        return rng.integers(m, size=m)
    draws = np.bincount(rng.integers(count, size=count), minlength=count)
    return np.repeat(np.arange(m), draws[finest])


def _scattered(count: int, size: int) -> Ints:
    """One at random from each stretch. Every k-th could fall in step with a pattern in the rows."""
    ends = np.arange(size + 1) * count // size
    return np.random.default_rng(0).integers(ends[:-1], ends[1:])
