"""Missing cells: the covariance of all that was seen, by expectation-maximisation (EM).

This is sound if a cell's chance of being missing depends on the row's other cells at most, and not
on its own value.
"""

from functools import partial

import numpy as np

from dagsim.adjust.filling import fill, pair_counts
from dagsim.adjust.fit import Fit
from dagsim.array_types import Floats
from dagsim.errors import TooSparse, flag, listed
from dagsim.findings import Finding
from dagsim.regression.factor import Moments, Samples, covariance_root
from dagsim.regression.least_squares import edge_array, fitted_precision
from dagsim.scores.statistic import Statistic
from dagsim.search.driver import Progress
from dagsim.tables.table import Table

_REFILLS = 2
_EXPONENT = 1.3
_FEWEST_PAIRS = 3
_EVEN, _SCARCE = 0.7, 8  # a share of the usual count of rows; rows for each column


def filled_statistic(
    ranked: Floats, table: Table, samples: Samples, progress: Progress
) -> Statistic:
    """`ranked` has the table's centred columns by the samples' `ranking`. Its holes get filled."""
    holes, rank = np.isnan(ranked), np.argsort(samples.ranking)
    pairs = pair_counts(holes)[np.ix_(rank, rank)]
    if pairs.min() < _FEWEST_PAIRS:
        raise _never_together(pairs, table)
    dof, coverage = len(ranked) - table.groups.lost(), pairs / len(ranked)
    root = covariance_root(fill(ranked, holes, table.groups.centre, dof, progress))
    first_count, _ = _counts_of_rows(coverage, dof)
    return Statistic(Moments(root[:, rank], first_count, samples), ranked[:, rank], coverage)


def refill_by_graph(fit: Fit) -> Fit:
    """Where the rows are few or the holes uneven, a first graph fills them far better."""
    statistic, table, ranking = fit.statistic, fit.table, fit.statistic.samples.ranking
    if statistic.coverage is None or statistic.rows is None:
        return fit
    dof, rank = len(table.cells) - table.groups.lost(), np.argsort(ranking)
    if not (count := _counts_of_rows(statistic.coverage, dof)[1]):
        return fit
    rows, holes = (
        np.ascontiguousarray(statistic.rows[:, ranking]),
        np.isnan(table.cells)[:, ranking],
    )
    for _ in range(_REFILLS):
        structure = partial(fitted_precision, rank[edge_array(fit.graph)])
        covariance = fill(rows, holes, table.groups.centre, dof, fit.settings.progress, structure)
        samples = Moments(covariance_root(covariance)[:, rank], count, statistic.samples)
        fit = fit.searched(samples, fit.graph)
    return fit


def _counts_of_rows(coverage: Floats, dof: int) -> tuple[int, int | None]:
    """What the table is worth at first, and once a graph has filled it, if it needs one."""
    # A test of an edge needs its two ends and the child's other parents. So it counts for
    # fewer rows than have both ends, though EM wins some of those back.
    shares = np.median(coverage, axis=1)
    usual, least = (
        max(int(dof * share**_EXPONENT), _FEWEST_PAIRS)
        for share in (np.median(shares), shares.min())
    )
    needs_graph = least < _EVEN * usual or usual < _SCARCE * len(coverage)
    return (least, usual) if needs_graph else (usual, None)


def missing_cells_finding(table: Table) -> Finding:
    holes = np.isnan(table.cells)
    row, column = divmod(int(holes.argmax()), holes.shape[1])
    counts = holes.sum(axis=0)
    figures = {
        "rows": len(holes),
        "incomplete_rows": int(holes.any(axis=1).sum()),
        "share": float(holes.mean()),
        "first": (table.place(row), table.names[column]),
    }
    emptiest = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    return Finding("missing-cells", table.named(emptiest), figures)


def _never_together(pairs: Floats, table: Table) -> TooSparse:
    if (counts := pairs.diagonal()).min() < _FEWEST_PAIRS:
        scarce = table.named(np.flatnonzero(counts < _FEWEST_PAIRS))
        problem = f"{listed(scarce, 5)} has fewer than {_FEWEST_PAIRS} values"
    else:
        a, b = table.named(divmod(int(pairs.argmin()), len(pairs)))
        often = f"in only {pairs.min():.0f} row(s)" if pairs.min() else "never"
        problem = f"{a!r} and {b!r} are {often} seen together, so nothing can be said of their link"
    return TooSparse(f"too many missing cells: {problem}; {flag('--drop')} leaves a column out")
