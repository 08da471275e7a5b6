"""Columns that seem to mark groups of rows, such as sites or subjects."""

from collections.abc import Iterator

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.auto.scores.misfit import chi_square_z
from dagsim.core.array_types import Floats, Ints
from dagsim.core.findings import Doubt, Finding
from dagsim.core.tables.groups import Groups
from dagsim.core.tables.kinds import FEW_LEVELS, Kind
from dagsim.core.tables.names import names_groups
from dagsim.core.tables.table import Table

_HEAD_ROWS, _MOST_ROWS, _RUN = 200, 5000, 50  # to see whole numbers; to see shifts; in one piece
_FEWEST_ROWS = 20  # in fewer, any whole numbers repeat
_MOST_TRIED = 30  # columns of whole numbers; with more, it is a table of counts
_MOST_DISTINCT = 0.6  # of the rows; ids with two rows each have 0.5
_CLEAR_Z, _LEAST_SHARE = 4.0, 0.1  # of the variance within groups
_MOST_LONE = 0.15  # of the ids may have a single row
_UNEVEN = 0.7  # the groups' sizes, as their deviation over their mean


def check(fit: Fit) -> Iterator[Finding]:
    yield from _among_ids(fit.given)
    yield from _among_numbers(fit)


def _among_ids(table: Table) -> Iterator[Finding]:
    """Those that were left out, as of a family with a few rows."""
    for name, codes in table.aside.items():
        if _shares_levels(codes, table.cells):
            figures = {"groups": len(np.unique(codes)), "was_left_out": True}
            yield Finding("group-codes", (name,), figures, "warning", ("all",))


def _shares_levels(codes: Floats, cells: Floats) -> bool:
    """Whether the rows of one code are clearly alike in some other column."""
    is_seen = ~np.isnan(codes)
    groups, cells = Groups(codes[is_seen], int(is_seen.sum())), cells[is_seen]
    if not 1 < (count := len(groups.sizes[0])) < len(cells) - _FEWEST_ROWS:
        return False
    total = np.nanvar(cells, axis=0) + 1e-300
    within = np.nanmean(np.square(groups.centre(cells)), axis=0) * len(cells) / (len(cells) - count)
    error = np.sqrt(2 * (count - 1) / len(cells) / (len(cells) - count))
    return bool((1 - within / total > max(_LEAST_SHARE, _CLEAR_Z * error)).any())


def _among_numbers(fit: Fit) -> Iterator[Finding]:
    rows, names = fit.given.cells, fit.given.names
    head = rows[:_HEAD_ROWS]
    is_judged = ~fit.table.is_of_kind(Kind.ORDERED)
    if "levels" in fit.parts:  # each value of a column with few then has its own shift, if need be
        is_judged = fit.table.is_of_kind(Kind.NUMBER)
    is_judged &= ~fit.table.is_exogenous
    whole = np.flatnonzero(~(head > np.floor(head)).any(axis=0) & is_judged).tolist()
    if len(rows) < _FEWEST_ROWS or not whole:
        return
    few = rows[:_MOST_ROWS] if len(rows) < 2 * _MOST_ROWS else _in_runs(rows)
    # In a table of counts, only a name tells.
    named = [j for j in whole if names_groups(names[j])]
    rest = [j for j in whole if j not in named] if len(whole) <= _MOST_TRIED else []
    groupings = [*fit.given.aside.values(), *fit.given.groups.codes]
    groupings += [rows[:, j] for j in np.flatnonzero(fit.given.is_unordered)]
    for j in (*named, *sorted(rest, key=lambda j: -len(np.unique(few[:, j])))):
        known = few[~np.isnan(few[:, j])]
        count = len(np.unique(known[:, j]))
        if not 1 < count <= _MOST_DISTINCT * len(known):
            continue
        shifted = 2 if j in named else _recurs(rows[:, j]) * _shifted(known, j)
        if not shifted or (j in rest and any(_is_trait(rows[:, j], x) for x in groupings)):
            continue
        if shifted > 1:  # one shifted column alone gives no false edge
            groupings.append(rows[:, j])
            are_alike = _shares_levels(known[:, j], np.delete(known, j, axis=1))
            doubt: Doubt = "all" if are_alike else "links"
            yield Finding("group-codes", (names[j],), {"groups": count}, "warning", (doubt,))
        elif count <= FEW_LEVELS:
            yield Finding("codes", (names[j],))


def _is_trait(values: Floats, codes: Floats | Ints) -> bool:
    """Whether it is constant within groups that repeat, as a subject's age is."""
    groups = Groups(codes, len(codes))
    if len(groups.sizes[0]) > _MOST_DISTINCT * len(codes):
        return False
    return not np.nanmax(np.abs(groups.centre(values[:, None].copy()))) > 0.01


def _in_runs(rows: Floats) -> Floats:
    """Runs of rows from all over the table, since a subject's rows often lie together."""
    starts = np.linspace(0, len(rows) - _RUN, _MOST_ROWS // _RUN).astype(int)
    return rows[(starts[:, None] + np.arange(_RUN)).ravel()]


def _recurs(column: Floats) -> bool:
    """Nearly every id has several rows, while many of an instrument's readings occur once."""
    sizes = np.unique(column, return_counts=True)[1]
    return bool((sizes == 1).mean() < _MOST_LONE)


def _shifted(rows: Floats, column: int) -> int:
    """The other columns whose means jump from one code to the next, as an amount's would not."""
    groups = Groups(rows[:, column].astype(int), len(rows))
    (codes,) = groups.labels
    (sizes,) = groups.sizes
    if len(codes) < 3 or sizes.std() > _UNEVEN * sizes.mean():
        return 0
    others = np.delete(rows, column, axis=1)
    means, left = groups.means(others)[0], len(rows) - len(codes)
    within = np.nansum(np.square(groups.centre(others)), axis=0) / left + 1e-300
    # Each group's mean against the line through its two neighbours'.
    before = ((codes[2:] - codes[1:-1]) / (codes[2:] - codes[:-2]))[:, None]
    gaps = means[1:-1] - before * means[:-2] - (1 - before) * means[2:]
    errors = (
        1 / sizes[1:-1, None] + before**2 / sizes[:-2, None] + (1 - before) ** 2 / sizes[2:, None]
    )
    ratios = (np.square(gaps) / errors).mean(axis=0) / within
    freedom = max(int(1 / (2 / len(gaps) + 1 / left)), 1)
    is_large = (ratios - 1) / sizes.mean() > _LEAST_SHARE
    return sum(chi_square_z(ratio * freedom, freedom) > _CLEAR_Z for ratio in ratios[is_large])
