"""Studies that need another method than a regression on independent rows of equal weight.

A column's name may raise one of these warnings. None of them changes a number.
"""

import re
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from dagsim.analysis.effects.adjusted import Adjusted
from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.findings import Finding
from dagsim.core.graphs.edges import Node
from dagsim.core.tables.kinds import FEW_LEVELS
from dagsim.core.tables.names import words_in

# Each is matched against a whole name, as its words with blanks between them.
_TIME = re.compile(
    r"(.* )?(\w*time|duration|surv\w*|follow ?up|tte|os|pfs|dfs|days?|weeks?|months?|years|tenure)"
    r"( .*)?"
)
_CENSORING = re.compile(r".*(cens|cnsr).*|(\w+ )?events?( \w+)?")
_ENDPOINT = re.compile(
    r"((os|pfs|dfs|vital|fu|surv\w*) ?)?stat(us)?|delta|observed|"
    r"(is |has )?(dead|death|died|fail\w*|arrest\w*|relapse\w*|recur\w*|churn\w*)"
)
_SURELY_COUNTS = re.compile(r"fweight|freq\w* weight|n ?obs|sample size|group size")
_COUNTS = re.compile(r"freq(uency)?|counts?|n|num(ber)?|total|cases|people|size|weights?|wt")
_SURELY_WEIGHTS = re.compile(
    r"(survey|sampl\w*|design|person|household|hh|final|prob\w*|ip|p|per|a|post strat\w*) ?"
    r"(weights?|wg?t)|.*wgt.*|ipt?w|wt(mec|int|sall|ssall)\w*( .*)?|pw"
)
_WEIGHTS = re.compile(r"weights?|wt|w")
_HEAP = 0.03  # of the rows at the longest time: those who were still there when the study ended
_NEARLY_FULL, _FEWEST_CELLS = 0.9, 8  # of a table with a row for each combination
_BODY_SPREAD, _NEAR_ONE = 0.45, 0.1  # a body's or a car's weight varies by less of its mean
_FEWEST_SWITCHES, _MOST_RETURNS = 4, 0.1


def other_columns(adjusted: Adjusted) -> Iterator[tuple[Node, Floats]]:
    """All but the cause and the outcome, whether the regression uses them or not."""
    table, ends = adjusted.question.table, adjusted.question.names
    columns = {**dict(zip(table.names, table.cells.T, strict=True)), **table.aside}
    return ((name, values) for name, values in columns.items() if name not in ends)


def _is_named(pattern: re.Pattern[str], name: Node) -> bool:
    return bool(pattern.fullmatch(" ".join(words_in(name))))


def _levels(values: Floats) -> Floats:
    return np.unique(values[~np.isnan(values)])


def censoring(adjusted: Adjusted) -> Iterator[Finding]:
    """The outcome is a time beside a flag for its event, or is such a flag beside its time."""
    outcome = adjusted.question.names[1], adjusted.outcome
    for other in other_columns(adjusted):
        (time, times), (flag, flags) = (other, outcome) if adjusted.is_risk else (outcome, other)
        if not (times < 0).any() and _is_censored(time, times, flag, flags, adjusted.is_risk):
            yield Finding("censored-times", (flag,), {"time": time}, "warning")
            return


def _is_censored(time: Node, times: Floats, flag: Node, flags: Floats, by_name: bool) -> bool:
    if len(np.unique(flags[:100])) > 4 or not 2 <= len(_levels(flags)) <= 3:
        return False
    if len(_levels(times)) <= FEW_LEVELS // 2:
        return False
    is_flag = _is_named(_CENSORING, flag) or _is_named(_ENDPOINT, flag)
    if is_flag and _is_named(_TIME, time):
        return True
    is_last = times == np.nanmax(times)
    if is_last.sum() < max(_HEAP * len(times), 5) or np.ptp(flags[is_last]):
        return not by_name and "cens" in str(flag).lower()
    # Nearly all who left before the end have the other value, unless some were lost on the way.
    differ = (flags[~is_last] != flags[is_last][0]).mean()
    return bool(differ > (0.3 if is_flag else 0.9))


def row_counts(adjusted: Adjusted) -> Iterator[Finding]:
    """Beside such a column no two rows are alike, although the others have few values."""
    others, m = dict(other_columns(adjusted)), len(adjusted.rows)
    whole = [
        name
        for name, x in others.items()
        if x[0] % 1 == 0 and (x % 1 == 0).all() and x.min() >= 0 and x.max() > 1
    ]
    if named := [name for name in whole if _is_named(_SURELY_COUNTS, name)]:
        yield Finding("row-counts", (named[0],), gravity="warning")
        return
    if not whole or len(np.unique(adjusted.outcome)) > min(FEW_LEVELS, m / 2):
        return
    groupings = adjusted.question.table.groups.codes
    for name in whole:
        rest = [x for other, x in others.items() if other != name]
        columns = [adjusted.cause, adjusted.outcome, *groupings, *rest]
        if (cells := _combinations(columns, m)) is None:
            continue
        is_full = m >= max(_NEARLY_FULL * cells, _FEWEST_CELLS)
        if is_full or (_is_named(_COUNTS, name) and cells < m * m / 4):
            yield Finding("row-counts", (name,), gravity="warning")
            return


def _combinations(columns: list[Floats], m: int) -> float | None:
    """How many the columns allow. None if two rows have the same, or a column has many values."""
    cells, codes = 1.0, []
    for column in columns:
        levels, own = np.unique(column, return_inverse=True)
        if (cells := cells * len(levels)) > m * m or len(levels) > max(m / 2, 2):
            return None
        codes.append(own)
    return cells if len(np.unique(np.column_stack(codes), axis=0)) == m else None


def weights(adjusted: Adjusted) -> Iterator[Finding]:
    for name, values in other_columns(adjusted):
        if not (_is_named(_SURELY_WEIGHTS, name) or _is_named(_WEIGHTS, name)):
            continue
        if len(levels := _levels(values)) < 2 or levels[0] < 0 or levels.tolist() == [0, 1]:
            continue
        mean, spread = np.nanmean(values), np.nanstd(values)
        has_strata = len(levels) <= min(FEW_LEVELS, len(values) / FEW_LEVELS)
        is_no_body = has_strata or abs(mean - 1) < _NEAR_ONE or spread > _BODY_SPREAD * mean
        if is_no_body or _is_named(_SURELY_WEIGHTS, name):
            yield Finding("weights", (name,), gravity="warning")
            return


def staggered_starts(adjusted: Adjusted) -> Iterator[Finding]:
    """Units take up a treatment at different times, and keep it."""
    if len(levels := np.unique(adjusted.cause)) != 2:
        return
    table = adjusted.question.table
    groupings: dict[Node, Ints] = {}
    if table.conditions:
        groupings = dict(zip(table.conditions.names, table.conditions.codes.T, strict=True))
    for j in adjusted.used:
        if (table.cells[:, j] % 1 == 0).all():
            groupings[table.names[j]] = np.unique(table.cells[:, j], return_inverse=True)[1]
    units = {*(table.conditions.names if table.conditions else ()), *table.named(adjusted.absorbed)}
    units |= set(table.named(j for j in adjusted.used if table.is_unordered[j]))
    by_size = sorted(groupings, key=lambda name: -groupings[name].max())
    for unit, time in (pair for pair in permutations(by_size, 2) if pair[0] in units):
        if starts := _starts(groupings[unit], groupings[time], adjusted.cause == levels[1]):
            yield Finding("staggered-starts", (unit, time), {"starts": starts}, "warning")
            return


def _starts(units: Ints, times: Ints, is_treated: Flags) -> int:
    """The number of times at which some unit starts, if there are several and hardly any stop."""
    shares = np.bincount(times, is_treated) / np.bincount(times)
    # The labels of the times, such as months, may not sort as the times do.
    for ranks in (times, -times, np.argsort(np.argsort(shares, kind="stable"))[times]):
        order = np.lexsort((ranks, units))
        is_same_unit, steps = np.diff(units[order]) == 0, np.diff(is_treated[order].astype(int))
        if (is_same_unit & (np.diff(ranks[order]) == 0) & (steps != 0)).any():
            return 0  # a unit has both at one time
        ups, downs = is_same_unit & (steps > 0), is_same_unit & (steps < 0)
        if ups.sum() >= _FEWEST_SWITCHES and downs.sum() <= _MOST_RETURNS * ups.sum():
            count = len(np.unique(ranks[order][1:][ups]))
            # A unit without a row at a common start would seem to start later.
            latest_before = ranks[order][:-1][ups].max()
            return count if latest_before >= ranks[order][1:][ups].min() else 0
    return 0
