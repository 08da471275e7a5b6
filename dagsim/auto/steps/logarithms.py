"""Skewed columns, such as concentrations and incomes, whose logarithms are linearly related.

Skew alone is no reason for a logarithm: with skewed noise the relations are linear as they stand.
So a column gets one only if the other columns then predict it better.
"""

from statistics import NormalDist

import numpy as np

from dagsim.auto.search.settings import Settings
from dagsim.core.array_types import Flags, Floats
from dagsim.core.findings import Finding
from dagsim.core.graphs.lags import series_of
from dagsim.core.tables.groups import Groups
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.logarithm import Logarithm
from dagsim.core.tables.quantiles import (
    ColumnSummary,
    quantiles,
    shrunk_inverse,
    standardised,
    summarise,
)
from dagsim.core.tables.subsets import rows_by_group, some_rows
from dagsim.core.tables.table import Table

_MOST_ROWS, _FEWEST_ROWS = 5000, 30  # more would change no choice, and fewer show no skew
_ROUNDS = 3  # of choosing each column's scale given the others'
_LEVELS = np.linspace(0.02, 0.98, 49)
_NORMAL = np.array([NormalDist().inv_cdf(level) for level in _LEVELS])
_TRIMMED = np.array([0.005, 0.995])
_GAPS = np.geomspace(0.002, 2, 60)  # from the origin to the lowest level, in spreads
_SKEW_LEFT = 0.5  # the share of the skew that a plain logarithm may leave
_EVIDENCE, _EVIDENCE_A_COLUMN = 30.0, 6.0  # in −2 log likelihood
_CODE_SHARE = 0.03  # no long tail ends in so many equal cells
# With so many cells at one end, as of dry days, the logarithm is nearly a step there, and its slope
# at the median describes almost no row.
_HEAP_SHARE = 0.3
_LARGE_GAIN = 0.2  # in the log of a column's unexplained variance


def take_logarithms(table: Table, settings: Settings) -> tuple[Table, list[Finding]]:
    if not (table.groups.are_several or table.summary.is_skewed.any()):
        return table, []
    settings.progress("choosing the columns' scales")
    is_free = table.is_of_kind(Kind.NUMBER)
    chosen = _chosen(table.cells, table.summary, table.groups, is_free)
    # A series has one scale at every lag.
    by_name = {table.names[j]: own for j, own in chosen.items() if not table.is_added[j]}
    series = enumerate(map(series_of, table.names))
    if not (logarithms := {j: by_name[name] for j, name in series if name in by_name}):
        return table, []
    shifted = sum(logarithm.origin != 0 for logarithm in by_name.values())
    finding = Finding("logarithms", tuple(by_name), {"shifted": shifted})
    return table.with_logarithms(logarithms), [finding]


def _chosen(
    rows: Floats, summary: ColumnSummary, groups: Groups, is_free: Flags
) -> dict[int, Logarithm]:
    """The columns that are better taken as logarithms. `summary` is of all the rows together."""
    if len(rows) < _FEWEST_ROWS or rows.shape[1] < 2:
        return {}
    taken = rows_by_group(groups, _MOST_ROWS)
    few = rows[taken]
    groups = Groups(np.column_stack(groups.codes)[taken], len(few))
    dof = len(few) - groups.lost()
    # Conditions that shift or stretch a column skew it too. Small groups cannot show the
    # difference.
    skew_groups = groups if len(few) > _FEWEST_ROWS * groups.lost() else Groups(None, len(few))
    if skew_groups.are_several:
        summary = summarise(skew_groups.standardised(few))
    # A heap of cells far below the rest is no tail, but a code of some kind.
    lowest, highest = (_share_at(few, end.reduce(few)) for end in (np.fmin, np.fmax))
    is_coded = (summary.skews < 0) & (lowest > _CODE_SHARE)
    is_skewed = (
        summary.is_skewed & is_free & ~is_coded & (np.maximum(lowest, highest) < _HEAP_SHARE)
    )
    if dof < _FEWEST_ROWS // 2 or not len(columns := np.flatnonzero(is_skewed)):
        return {}
    logarithms = [
        _fitting_logarithm(rows[:, j], few[:, j], summary.skews[j], skew_groups) for j in columns
    ]
    logged = few.copy()
    for j, logarithm in zip(columns, logarithms, strict=True):
        logged[:, j] = logarithm.apply(few[:, j])
    plain, logged = _scores(few, groups), _scores(logged, groups)
    nothing = np.zeros(rows.shape[1], bool)

    def gain(chosen: Flags) -> float:
        """How far the log determinant of the correlations falls."""
        dependence = [_dependence(np.where(flags, logged, plain)) for flags in (chosen, nothing)]
        return dof * (dependence[0] - dependence[1]) - _EVIDENCE_A_COLUMN * int(chosen.sum())

    # Two skewed columns agree better than one of them with the other's logarithm, so try both ends.
    ends = [_settle(plain, logged, start, is_skewed, dof) for start in (is_skewed, nothing)]
    chosen = max(ends, key=gain)
    # Where most skewed columns are better left, the noise is skewed, and a few gain by chance.
    least = _LARGE_GAIN * dof * chosen.sum() if gain(is_skewed) < 0 else 0
    if gain(chosen) < _EVIDENCE + least:
        return {}
    return {int(j): log for j, log in zip(columns, logarithms, strict=True) if chosen[j]}


def _share_at(rows: Floats, values: Floats) -> Floats:
    """For each column, the share of its cells that have this value."""
    return np.asarray((rows == values).sum(axis=0) / (~np.isnan(rows)).sum(axis=0).clip(1))


def _fitting_logarithm(column: Floats, few: Floats, skew: float, groups: Groups) -> Logarithm:
    """The plain one if it takes most of the skew away, or else the most nearly normal one."""
    sign = float(np.sign(skew))
    levels = quantiles(np.sort(sign * some_rows(column, 20_000))[:, None], _LEVELS)[:, 0]

    def from_origin(origin: float) -> Logarithm:
        # Cells at or past the origin are put two deviations below the lowest level.
        floor = (levels[0] - origin) * np.exp(-2 * np.log(levels - origin).std())
        least = np.nanmin(sign * column) - origin
        return Logarithm(sign * origin, sign, least if origin == 0 and least > 0 else floor)

    if sign > 0 and levels[0] > 0:
        logs = groups.standardised(from_origin(0.0).apply(few)[:, None])
        if abs(summarise(logs).skews[0]) < max(_SKEW_LEFT * skew, 2 / np.sqrt(len(few))):
            return from_origin(0.0)
    origins = levels[0] - _GAPS * (levels[-1] - levels[0]) / 4
    logs = np.log(levels - origins[:, None])
    return from_origin(float(origins[np.argmax(logs @ _NORMAL / logs.std(axis=1))]))


def _scores(rows: Floats, groups: Groups) -> Floats:
    """Standardised within the groups, with the farthest cells drawn in and the missing ones 0."""
    scores = groups.standardised(rows)
    low, high = quantiles(np.sort(scores, axis=0), _TRIMMED)
    # A column that is rarely anything but 0 would be left with one value.
    scores = groups.centre(np.where(low < high, scores.clip(low, high), scores))
    scores[np.isnan(scores)] = 0
    return standardised(scores)


def _dependence(scores: Floats) -> float:
    return float(np.linalg.slogdet(shrunk_inverse(scores.T @ scores / len(scores), len(scores)))[1])


def _settle(plain: Floats, logged: Floats, chosen: Flags, is_free: Flags, dof: int) -> Flags:
    """Give each column the scale that the others predict best, a few times over."""
    for _ in range(_ROUNDS):
        scores = np.where(chosen, logged, plain)
        precision = shrunk_inverse(scores.T @ scores / len(scores), len(scores))
        unexplained = []
        for candidates in (plain, logged):
            overlaps = scores.T @ candidates / len(scores)
            solved = precision @ overlaps
            explained = (overlaps * solved).sum(
                axis=0
            ) - solved.diagonal() ** 2 / precision.diagonal()
            unexplained.append(np.log((1 - explained).clip(1e-12)))
        # A column that stands alone says nothing, and then follows the start.
        leaning = np.where(chosen, -_EVIDENCE_A_COLUMN, _EVIDENCE_A_COLUMN)
        before, chosen = chosen, is_free & (dof * (unexplained[0] - unexplained[1]) > leaning)
        if (before == chosen).all():
            break
    return chosen
