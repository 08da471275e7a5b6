"""Numbers that seem to stand for a missing value, such as −999 or a heap of zeros."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from dagsim.core.array_types import Flags, Floats
from dagsim.core.findings import Finding
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.table import Table

if TYPE_CHECKING:  # an effect uses this check without the time to import a search
    from dagsim.auto.fit import Fit

_CODES = frozenset(
    sign * int(digit * length) for sign in (-1, 1) for digit in "789" for length in range(2, 8)
) | {-1, -9, 9, -998, 998, -999.9, 999.9, -99.9, 99.9, -9999.9, -99.99, -999.99}
_FEWEST, _MOST_ROWS = 5, 20_000  # cells that make a heap; rows that show any heap
_APART = 3.0  # deviations between a code and the nearest other value
_NEAR_SHARE = 0.03  # of the values lie near 0 if the column really reaches it
_HEAP = 5  # a heap of zeros is so many times as tall as what lies beside it


def check(fit: "Fit") -> Iterator[Finding]:
    is_skipped = fit.is_named_by("group-codes", "differences") | fit.table.is_exogenous
    return missing_codes(fit.given, ~is_skipped)


def missing_codes(table: Table, is_judged: Flags) -> Iterator[Finding]:
    is_judged = is_judged & ~table.is_of_kind(Kind.CATEGORY)
    for code, is_coded in _codes(table.cells, is_judged, table.is_of_kind(Kind.NUMBER)):
        cells = table.cells[:, is_coded] == code
        first = table.place(int(cells.any(axis=1).argmax()))
        figures = {"code": code, "cells": int(cells.sum()), "first": first}
        yield Finding("missing-code", table.named(np.flatnonzero(is_coded)), figures, "warning")


def _codes(values: Floats, is_judged: Flags, is_number: Flags) -> Iterator[tuple[float, Flags]]:
    """The first usual code found, and then 0, each with the columns that have such codes."""
    is_coded, first = np.zeros(len(is_judged), bool), None
    for ends in (np.fmin.reduce(values), np.fmax.reduce(values)):
        for j, end in enumerate(ends.tolist()):
            if end in _CODES and is_judged[j] and _lies_apart(values[:, j], end):
                is_coded[j] = True
                first = first or end
    if first:
        yield first, is_coded
    head = values[:_MOST_ROWS]
    is_heaped = ((head == 0).sum(axis=0) >= _FEWEST) & is_judged & is_number & ~is_coded
    for j in np.flatnonzero(is_heaped).tolist():
        is_heaped[j] = _has_stray_zeros(head[:, j])
    if is_heaped.any():
        yield 0.0, is_heaped


def _others(column: Floats, value: float) -> Floats:
    return column[(column != value) & ~np.isnan(column)]


def _lies_apart(column: Floats, code: float) -> bool:
    rest = _others(column, code)
    return len(rest) >= _FEWEST and bool(np.abs(rest - code).min() > _APART * rest.std() > 0)


def _has_stray_zeros(column: Floats) -> bool:
    """True zeros, as of rainfall or counts, have small values beside them, and only on one side."""
    zeros, rest = int((column == 0).sum()), _others(column, 0)
    if len(rest) < 4 * _FEWEST:
        return False
    near = np.abs(rest) < rest.std() / 2
    if rest.min() < 0 < rest.max() and near.mean() > _NEAR_SHARE:
        return bool(zeros > _FEWEST + _HEAP * np.unique(rest, return_counts=True)[1].max())
    return bool(
        near.sum() < min(_NEAR_SHARE * len(rest), zeros / _HEAP)
        and np.abs(rest).mean() > 2 * rest.std()
    )
