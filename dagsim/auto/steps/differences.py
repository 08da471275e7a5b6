"""Random walks, whose levels seem related by chance, while their changes do not.

Changes lose an effect of the level, and a long memory is hard to tell from a walk. So a series
keeps its level if that clearly acts on another series or on itself, or follows the level of one.
The rest keep theirs too if, taken together, their levels fit clearly better than their changes.
"""

from dataclasses import replace
from itertools import pairwise
from math import log, sqrt

import numpy as np

from dagsim.auto.steps.trends import with_powers
from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.findings import Finding
from dagsim.core.graphs.lags import series_of
from dagsim.core.regression.forward_selection import sparse_cost
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.lagging import fewest_rows_for_lags, lag_table
from dagsim.core.tables.table import Table

_LEAST_MEMORY = 0.6  # in a short series, Dickey and Fuller's test would suspect any
_MOSTLY = 0.6  # of the series
_LEVEL = 2e-4  # for the whole table; low, since a walk's coefficients have long tails
# The χ² past which a series returns to its level. Each walk beside it raises what chance gives.
_RETURNS, _RETURNS_A_WALK = 14.0, 2.0
_RETURNS_A_GROUP = 2.5  # and so does each subject's own mean
# By chance the levels of k walks fit 6k better in −2 log likelihood, and seldom 8√k more.
_CHANCE_GAIN, _CHANCE_SPREAD = 6.0, 8.0
_PRICE = 1.5  # of a term, times the log of rows times candidates
_ROWS_A_COLUMN = 2
_GROWTH_EVIDENCE = 10.0  # in −2 log likelihood


def take_differences(table: Table, lags: int) -> tuple[Table, list[Finding]]:
    """`table` has no lags yet. It loses the first row of each stretch."""
    assert table.timeline
    is_suspect = _may_be_walks(table)
    can_spare_a_row = (table.timeline.depths > lags).sum() + lags >= fewest_rows_for_lags(lags)
    if not (is_suspect.any() and can_spare_a_row):
        return table, []
    is_walk = is_suspect & ~_is_level_needed(table, lags, is_suspect)
    if not is_walk.any():
        return table, []
    walks, levels = np.flatnonzero(is_walk), table.cells.copy()
    rows, timeline = table.timeline.with_history(1)
    relative = [j for j in walks.tolist() if _changes_in_proportion(levels[:, j], rows)]
    levels[:, relative] = np.log(levels[:, relative])
    if _do_levels_fit_better(replace(table, cells=levels), lags, is_walk):
        return table, []
    cells = levels[rows]
    cells[:, walks] -= levels[rows - 1][:, walks]
    finding = Finding("differences", table.named(walks), {"relative": [*table.named(relative)]})
    return replace(table.part(rows), cells=cells, timeline=timeline), [finding]


def _may_be_walks(table: Table) -> Flags:
    """By each series' weight on its last value, beside a straight trend."""
    assert table.timeline
    rows, timeline = table.timeline.with_history(1)
    now, last, groups = table.cells[rows], table.cells[rows - 1], table.part(rows).groups
    is_missing = np.isnan(now + last)
    time = np.broadcast_to(timeline.steps[:, None], now.shape)
    now, last, time = (
        np.nan_to_num(groups.centre(np.where(is_missing, np.nan, x))) for x in (now, last, time)
    )
    now, last = (x - time * _slopes(time, x) for x in (now, last))
    memory, subjects = _slopes(last, now), len(np.unique(timeline.subjects))
    # A walk's weight falls short of 1 by about 3 over its length, and chance adds less the more
    # subjects there are. One walk in twenty passes the first limit, and hardly any the second.
    shortfalls = (1 - memory) * len(rows) / subjects - 3 - 6 / sqrt(subjects)
    is_amount = table.is_of_kind(Kind.NUMBER) & ~table.is_exogenous
    may_be = is_amount & (memory > _LEAST_MEMORY)
    is_likely = may_be & (shortfalls < 13 / subjects)
    if is_likely.sum() > _MOSTLY * is_amount.sum():
        return np.asarray(may_be & (shortfalls < 28 / subjects))
    return np.asarray(is_likely)


def _slopes(causes: Floats, effects: Floats) -> Floats:
    return np.asarray((causes * effects).sum(axis=0) / (np.square(causes).sum(axis=0) + 1e-300))


def _is_level_needed(table: Table, lags: int, is_suspect: Flags) -> Flags:
    """Each series is regressed on the time and all the past."""
    assert table.timeline
    amounts = np.flatnonzero(~table.is_unordered)
    own = table.only(amounts.tolist())
    own = with_powers(own, table.timeline.steps[None])
    own = replace(own, cells=np.apply_along_axis(_bridged_scores, 0, own.cells))
    is_needed = np.zeros(len(table.names), bool)
    for lagged in (lag_table(own, count) for count in (lags, 1)):
        dof = len(lagged.cells) - lagged.groups.lost()
        if dof >= _ROWS_A_COLUMN * lagged.is_exogenous.sum():
            evidence = _level_evidence(lagged, dof)[:-1, :-1]
            is_needed[amounts] = _is_clear(evidence, is_suspect[amounts], table.groups.lost())
            break
    return is_needed


def _is_clear(evidence: Floats, is_suspect: Flags, groups: int) -> Flags:
    count, n = is_suspect.sum(), len(is_suspect)
    own_limit = _RETURNS + _RETURNS_A_WALK * count + _RETURNS_A_GROUP * (groups - 1)
    returns = evidence.diagonal() > own_limit
    across = evidence * is_suspect[:, None] * ~np.eye(n, dtype=bool)
    largest = np.maximum(across.max(axis=0), across.max(axis=1))
    return np.asarray(returns | (largest > 2 * log(count * n / _LEVEL)))


def _do_levels_fit_better(table: Table, lags: int, is_walk: Flags) -> bool:
    """A regression on all the past sees little in few rows. Sparse ones, summed, see more."""
    assert table.timeline
    is_used = ~table.is_unordered & ~table.is_exogenous
    cells = np.apply_along_axis(_bridged_scores, 0, table.cells[:, is_used])
    is_walk = is_walk[is_used]
    rows, timeline = table.timeline.with_history(lags + 1)
    groups, n = table.part(rows).groups, len(is_walk)
    dof = max(len(rows) - groups.lost(), 1)
    price = _PRICE * log(dof * n * lags)
    is_past = np.array([False] * n + [True] * (n * lags) + [False])

    def cost(steps: list[Floats], has_memory: Flags) -> float:
        """`steps` has the present, and then each lag. The time is the last column."""
        columns = groups.centre(np.column_stack([*steps, timeline.steps]))
        products = columns.T @ columns
        forced = [[-1, n + j] if has_memory[j] else [-1] for j in range(n)]
        return sum(sparse_cost(products, dof, j, forced[j], is_past, price) for j in range(n))

    levels = [cells[rows - lag] for lag in range(lags + 2)]
    changes = [now - last * is_walk for now, last in pairwise(levels)]
    gain = cost(changes, ~is_walk) - cost(levels[:-1], np.ones(n, bool))
    chance = is_walk.sum() * (_CHANCE_GAIN + _RETURNS_A_GROUP * (groups.lost() - 1))
    return bool(gain > chance + _CHANCE_SPREAD * sqrt(is_walk.sum()))


def _bridged_scores(values: Floats) -> Floats:
    """Standardised, with straight lines across the missing cells."""
    seen = np.flatnonzero(~np.isnan(values))
    values = np.interp(np.arange(len(values)), seen, values[seen])
    return np.asarray((values - values.mean()) / values.std())


def _level_evidence(lagged: Table, dof: int) -> Floats:
    """[cause, effect]: the χ² against "only changes act", by which the lags' weights sum to 0."""
    cells, is_cause = lagged.groups.centre(lagged.cells.copy()), lagged.is_exogenous
    series = [name for name in lagged.names if series_of(name) is name]
    causes, effects = cells[:, is_cause], cells[:, : len(series)]
    inverse = np.linalg.pinv(causes.T @ causes, hermitian=True)
    weights = inverse @ (causes.T @ effects)
    variances = np.square(effects - causes @ weights).sum(axis=0) / (dof - len(weights))
    owners = [series.index(series_of(name)) for name in lagged.named(np.flatnonzero(is_cause))]
    sums = np.eye(len(series))[:, owners]
    spreads = np.outer((sums @ inverse * sums).sum(axis=1), variances)
    evidence = np.square(sums @ weights - np.eye(len(series))) / (spreads + 1e-100)
    return np.asarray(evidence * ~is_cause[: len(series)])


def _changes_in_proportion(values: Floats, rows: Ints) -> bool:
    """As prices and populations do. The logarithm's changes then have the higher likelihood."""
    if np.nanmin(values) <= 0:
        return False
    rows = rows[~np.isnan(values[rows] + values[rows - 1])]
    now, last = values[rows], values[rows - 1]
    ratio = np.var(now - last) / (np.var(np.log(now / last)) + 1e-300)
    return bool(len(now) * (np.log(ratio) - 2 * np.log(now).mean()) > _GROWTH_EVIDENCE)
