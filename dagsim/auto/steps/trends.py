"""Series that drift over time would stand in for each other's trend.

So if any series shows one, the time and its powers are parents of them all. Left to the search, a
series with a strong trend would often win against the time itself.
"""

from dataclasses import replace
from math import log

import numpy as np

from dagsim.core.array_types import Floats
from dagsim.core.findings import Finding
from dagsim.core.regression.on_rows import residuals_on
from dagsim.core.tables.blocks import orthonormal
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.table import TRENDS, Table

_ROWS_A_POWER = 20
_LEAST_LEFT = 1e-3  # of a power's variance, beside the user's own clocks and the conditions
_EVIDENCE = 3.0  # times log m, for a power in one series; a long memory looks like a trend too


def allow_for_trends(table: Table) -> tuple[Table, list[Finding]]:
    """The powers go up to the highest that some series shows."""
    powers = _powers(table)
    judged = np.flatnonzero(~table.is_exogenous & ~table.is_unordered)
    centred = _centred(table, powers.T)
    highest = [_highest_power(x, centred, table) for x in _centred(table, table.cells[:, judged])]
    if not (count := max(highest, default=0)):
        return table, []
    finding = Finding("trends", table.named(judged[np.flatnonzero(highest)]), {"degree": count})
    return with_powers(table, powers[:count]), [finding]


def with_powers(table: Table, powers: Floats) -> Table:
    names = TRENDS[: len(powers)]
    return replace(
        table,
        cells=np.column_stack([table.cells, powers.T]),
        names=(*table.names, *names),
        kinds=(*table.kinds, *[Kind.NUMBER] * len(names)),
        exogenous=table.exogenous | {*names},
    )


def _powers(table: Table) -> Floats:
    """[power, row], less those that a clock or a condition already stands for."""
    assert table.timeline
    steps = table.timeline.steps - table.timeline.steps.min()
    count = min(len(TRENDS), len(np.unique(steps)) - 2, max(len(steps) // _ROWS_A_POWER, 1))
    terms = np.polynomial.legendre.legvander(2 * steps / steps.max() - 1, max(count, 0))
    powers = orthonormal(terms.T)[1:]
    known = _centred(table, table.cells[:, table.is_exogenous & ~table.is_unordered])
    kept = []
    for k, power in enumerate(_centred(table, powers.T)):
        if residuals_on(known, power).var() > _LEAST_LEFT:
            known = np.vstack([known, power])
            kept.append(k)
    return powers[kept]


def _centred(table: Table, cells: Floats) -> Floats:
    """[column, row], with 0 for a missing cell."""
    return np.nan_to_num(table.groups.centre(cells.copy())).T if cells.size else cells.T


def _highest_power(values: Floats, powers: Floats, table: Table) -> int:
    """The series is regressed on its last value, and then on one power after the other."""
    assert table.timeline
    rows = table.timeline.with_history(1)[0]
    terms = np.vstack([values[rows - 1], powers[:, rows], values[rows]])
    *gains, left = np.square(np.asarray(np.linalg.qr(terms.T, "r"))[1:, -1])
    is_clear = len(rows) * np.array(gains) > _EVIDENCE * log(len(rows)) * left
    return int(np.flatnonzero(is_clear).max(initial=-1)) + 1
