"""Columns that seem to mark groups of rows, such as sites or subjects."""

import re
from collections.abc import Iterator

import numpy as np

from dagsim.adjust.fit import Fit
from dagsim.array_types import Floats
from dagsim.findings import Finding
from dagsim.scores.misfit import chi_square_z
from dagsim.tables.groups import Groups

_NAME = re.compile(
    r"(?i)(^|[\W_])(id|site|batch|subject|patient|participant|group|cent(er|re)|plate|cohort|"
    r"condition|experiment)([\W_]*(id|no|code))?$"
)
_HEAD_ROWS, _MOST_ROWS, _RUN = 200, 5000, 50  # to see whole numbers; to see shifts; in one piece
_FEWEST_ROWS = 20  # in fewer, any whole numbers repeat
_MOST_TRIED = 30  # columns of whole numbers; with more, it is a table of counts
_MOST_DISTINCT = 0.6  # of the rows; ids with two rows each have 0.5
_OVERLAP = 7  # rows that two flags would share by chance; none then has a chance of 1 in 1,000
_CLEAR_Z, _LEAST_SHARE = 4.0, 0.1  # of the variance within groups
_MOST_LONE = 0.15  # of the ids may have a single row
_UNEVEN = 0.7  # the groups' sizes, as their deviation over their mean


def check(fit: Fit) -> Iterator[Finding]:
    rows, names = fit.given.cells, fit.given.names
    head = np.nan_to_num(rows[:_HEAD_ROWS])
    whole = np.flatnonzero((head == head.round()).all(axis=0)).tolist()
    if len(rows) < _FEWEST_ROWS or not whole:
        return
    few = rows[:_MOST_ROWS] if len(rows) < 2 * _MOST_ROWS else _in_runs(rows)
    flags = [j for j in whole if np.isin(np.nan_to_num(few[:, j]), (0, 1)).all()]
    if dummies := _exclusive(few, flags):
        yield Finding("dummies", fit.given.named(dummies), {}, "warning")
    # In a table of counts, only a name tells.
    tried = (
        whole if len(whole) <= _MOST_TRIED else [j for j in whole if _NAME.search(str(names[j]))]
    )
    for j in (j for j in tried if j not in dummies):
        known = few[~np.isnan(few[:, j])]
        count = len(np.unique(known[:, j]))
        if 1 < count <= _MOST_DISTINCT * len(known) and (
            _NAME.search(str(names[j])) or (_shifts_others(known, j) and _recurs(rows[:, j]))
        ):
            yield Finding("group-codes", (names[j],), {"groups": count}, "warning")


def _in_runs(rows: Floats) -> Floats:
    """Runs of rows from all over the table, since a subject's rows often lie together."""
    starts = np.linspace(0, len(rows) - _RUN, _MOST_ROWS // _RUN).astype(int)
    return rows[(starts[:, None] + np.arange(_RUN)).ravel()]


def _recurs(column: Floats) -> bool:
    """Nearly every id has several rows, while many of an instrument's readings occur once."""
    sizes = np.unique(column, return_counts=True)[1]
    return bool((sizes == 1).mean() < _MOST_LONE)


def _shifts_others(rows: Floats, column: int) -> bool:
    """Whether the groups' means jump from one code to the next, as those of an amount would not."""
    groups = Groups(rows[:, column].astype(int), len(rows))
    (codes,), (sizes,) = groups.labels, groups.sizes
    if len(codes) < 3 or sizes.std() > _UNEVEN * sizes.mean():
        return False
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
    # One shifted column alone gives no false edge.
    return sum(chi_square_z(ratio * freedom, freedom) > _CLEAR_Z for ratio in ratios[is_large]) >= 2


def _exclusive(rows: Floats, flags: list[int]) -> list[int]:
    """The largest set of 0/1 columns that are never 1 together, if that cannot be chance."""
    ones = np.nan_to_num(rows[:, flags])
    together, counts = ones.T @ ones, ones.sum(axis=0)
    is_apart = (together == 0) & (np.outer(counts, counts) > _OVERLAP * len(rows))
    if not is_apart.any():
        return []
    chosen = [int(is_apart.sum(axis=0).argmax())]
    for k in np.flatnonzero(is_apart[chosen[0]]).tolist():
        if not together[k, chosen].any():
            chosen.append(k)
    return sorted(flags[k] for k in chosen)


def are_dummies(cells: Floats) -> bool:
    cells = cells[~np.isnan(cells).any(axis=1)]
    return bool(np.isin(cells, (0, 1)).all() and (cells.sum(axis=1) == 1).all())
