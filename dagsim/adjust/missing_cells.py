"""Missing cells: the covariance of all that was seen, by expectation-maximisation (EM).

This is sound if a cell's chance of being missing depends on the row's other cells at most, and not
on its own value.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from dagsim.adjust.fit import Fit
from dagsim.array_types import Flags, Floats, Ints
from dagsim.errors import TooSparse, flag, listed
from dagsim.findings import Finding
from dagsim.regression.factor import Moments, Samples, covariance_root
from dagsim.regression.least_squares import edge_array, fitted_precision
from dagsim.scores.statistic import Statistic
from dagsim.search.driver import Progress
from dagsim.tables.quantiles import ridge
from dagsim.tables.subsets import some_rows
from dagsim.tables.table import Table

_REFILLS = 2
_EXPONENT = 1.3
_FEWEST_PAIRS = 3
_EVEN, _SCARCE = 0.7, 8  # a share of the usual count of rows; rows for each column
_MOST_STEPS = 60
_SETTLED = 0.1  # the largest change in a step, in standard errors
_CHUNK_CELLS = 1_000_000
_WARM_UP_ROWS = 60  # for each column


def pair_counts(holes: Flags) -> Floats:
    """For each pair of columns, the number of rows that have both."""
    step = max(_CHUNK_CELLS // holes.shape[1], 1)
    chunks = ((~holes[i : i + step]).astype(np.float32) for i in range(0, len(holes), step))
    return np.asarray(sum((seen.T @ seen).astype(float) for seen in chunks))


def filled_statistic(
    ranked: Floats, table: Table, samples: Samples, progress: Progress
) -> Statistic:
    """`ranked` has the table's centred columns by the samples' `ranking`. Its holes get filled."""
    holes, rank = np.isnan(ranked), np.argsort(samples.ranking)
    pairs = pair_counts(holes)[np.ix_(rank, rank)]
    if pairs.min() < _FEWEST_PAIRS:
        raise _never_together(pairs, table)
    dof, coverage = len(ranked) - table.groups.lost(), pairs / len(ranked)
    root = covariance_root(_fill(ranked, holes, table.groups.centre, dof, progress))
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
        covariance = _fill(rows, holes, table.groups.centre, dof, fit.settings.progress, structure)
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


def _fill(
    rows: Floats,
    holes: Flags,
    centre: Callable[[Floats], Floats],
    dof: int,
    progress: Progress,
    structure: Callable[[Floats], Floats] | None = None,
) -> Floats:
    """Put each hole's expected value into the centred `rows`, and return their covariance.

    That holds the doubt about the holes too. `structure` turns a covariance into the precision
    matrix of a model that is fitted to it; by default any columns may be linked.
    """
    (m, n), rows[holes & np.isnan(rows)] = rows.shape, 0
    covariance = rows.T @ rows / dof
    if m > 4 * _WARM_UP_ROWS * n and not structure:  # the first steps need no more rows than these
        few, few_holes = (some_rows(x, _WARM_UP_ROWS * n).copy() for x in (rows, holes))
        if pair_counts(few_holes).min() > 5 * n:
            covariance = _fill(few, few_holes, lambda x: x, len(few), progress)
    chunks = list(_chunks(holes))
    for _ in range(_MOST_STEPS):
        deviations = np.sqrt(covariance.diagonal())
        units = np.outer(deviations, deviations)
        precision = (
            structure(covariance)
            if structure
            else np.linalg.inv(covariance / units + ridge(n, dof) * np.eye(n)) / units
        )
        doubt = np.zeros(n * n)
        for which, columns in chunks:
            pairs = columns[:, :, None] * n + columns[:, None, :]
            spread = np.linalg.inv(precision.ravel()[pairs])
            pulls = np.take_along_axis(rows[which] @ precision, columns, axis=1)
            rows[which[:, None], columns] -= np.einsum("rij,rj->ri", spread, pulls)
            doubt += np.bincount(pairs.ravel(), spread.ravel(), n * n)
            progress("filling in missing cells")
        centre(rows)
        before, covariance = covariance, (rows.T @ rows + doubt.reshape(n, n)) / dof
        change = precision @ (covariance - before)
        if (change * change.T).sum(axis=1).max() < _SETTLED**2 * n / dof:
            break
    return np.asarray((covariance + covariance.T) / 2)


def _chunks(holes: Flags) -> Iterator[tuple[Ints, Ints]]:
    """Rows with the same number of holes, and for each row those columns."""
    counts = holes.sum(axis=1)
    for count in np.unique(counts[counts > 0]).tolist():
        rows = np.flatnonzero(counts == count)
        step = max(_CHUNK_CELLS // max(count * count, holes.shape[1]), 1)
        for which in np.split(rows, range(step, len(rows), step)):
            yield which, np.nonzero(holes[which])[1].reshape(-1, count)
