"""Rows that are copies of others."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.findings import Finding
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.quantiles import standardised
from dagsim.core.tables.table import Table

if TYPE_CHECKING:  # an effect uses this check without the time to import a search
    from dagsim.auto.fit import Fit

_MOST_ROWS = 20_000  # so many show how often two cells agree
_MOST_COLUMNS = 30  # with more, rows hardly agree by chance
# Twice what chance gives is allowed, and this margin, which grows to 4.5 rows as chance gives 0.15.
_MARGIN, _FULL_MARGIN_AT = 30, 0.15
_NORMAL_WIDTH = 3.54  # 2√π: two normal values lie within one step with a chance of step/(2√π σ)


def check(fit: "Fit") -> Iterator[Finding]:
    return repeated_rows(fit.given)


def repeated_rows(table: Table) -> Iterator[Finding]:
    """Rows that differ in a column which was set aside, such as an id, are no copies."""
    cells = table.cells
    if not table.is_of_kind(Kind.NUMBER).any():
        return  # columns of few values repeat whole rows by nature
    whole = np.arange(len(cells))
    if table.has_missing:
        whole = np.flatnonzero(~np.isnan(cells).any(axis=1))
        cells = cells[whole]
    if not _may_repeat(cells):
        return
    cells = np.column_stack([cells, *(np.nan_to_num(x[whole]) for x in table.aside.values())])
    if repeats := _repeated_rows(cells):
        first = table.place(int(whole[repeats[1]]))
        figures = {"repeats": repeats[0], "rows": len(table.cells), "first": first}
        yield Finding("repeated-rows", (), figures, "warning", ("evidence",))


def _may_repeat(values: Floats) -> bool:
    bits, digests = values.view(np.uint64), np.zeros(len(values), np.uint64)
    for column in bits.T[:: max(1, bits.shape[1] // 4)]:  # a few columns clear most tables
        digests = digests * np.uint64(0x9E3779B97F4A7C15) + column
    return len(values) >= 4 and not np.diff(np.sort(digests)).all()


def _repeated_rows(values: Floats) -> tuple[int, int] | None:
    """Their number and the first, if there are more than rounding would give by chance."""
    import pandas as pd

    is_repeat = pd.DataFrame(values).duplicated().to_numpy()
    if not (count := int(is_repeat.sum())) or count > len(values) - 3:
        return None
    expected = _chance_of_agreeing(values[~is_repeat][:_MOST_ROWS]) * len(values) ** 2 / 2
    if len(values) <= _MOST_ROWS and values.shape[1] <= _MOST_COLUMNS:
        expected = max(expected, _from_near_repeats(values))
    is_beyond_chance = count > 2 * expected + _MARGIN * min(expected, _FULL_MARGIN_AT)
    return (count, int(is_repeat.argmax())) if is_beyond_chance else None


def _from_near_repeats(values: Floats) -> float:
    """The pairs of equal rows that chance gives, from the pairs one step apart in one column.

    Unlike a product of the columns' own chances, this holds where some follow from others.
    """
    codes = np.column_stack([np.unique(column, return_inverse=True)[1] for column in values.T])
    equal, expected = _equal_pairs(codes), 0.0
    for j in range(codes.shape[1]):
        shifted = codes + (np.arange(codes.shape[1]) == j)
        near = _equal_pairs(np.vstack([codes, shifted])) - 2 * equal
        expected = max(expected, (near - 2 * near**0.5) / 2)  # a step may go up or down
    return expected


def _equal_pairs(codes: Ints) -> int:
    keys = np.zeros(len(codes), int)
    for column in codes.T:
        keys = np.unique(keys * len(codes) + column, return_inverse=True)[1]
    sizes = np.bincount(keys)
    return int(sizes @ (sizes - 1)) // 2


def _chance_of_agreeing(rows: Floats) -> float:
    """That two rows agree: the chance in each column, raised by the columns' correlation."""
    m, shares = len(rows), []
    for column in rows.T:
        values, counts = np.unique(column, return_counts=True)
        # Where no two cells agree, the last printed place still says how often they would.
        step = np.diff(values).min() / (_NORMAL_WIDTH * column.std()) if len(values) > 1 else 1.0
        shares.append(max(np.square(counts / m).sum() - 1 / m, min(step, 1 / m)))
    scores = standardised(rows)
    spread = np.linalg.eigvalsh(scores.T @ scores / m)[-m + 1 :].clip(1e-4)
    return float(np.exp(min(0, np.log(shares).sum() - np.log(spread).sum() / 2)))
