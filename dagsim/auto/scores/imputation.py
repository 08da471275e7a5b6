"""The covariance of rows with missing cells, and the missing cells' expected values, by EM."""

from collections.abc import Callable, Iterator

import numpy as np

from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.tables.quantiles import ridge
from dagsim.core.tables.subsets import some_rows
from dagsim.core.text.progress import Progress

_MOST_STEPS = 60  # enough unless a column is nearly all empty
_SETTLED = 0.1  # the largest change in a step, in standard errors
_CHUNK_CELLS = 1_000_000  # bounds the memory
_WARM_UP_PAIRS = 5  # rows for each column that every pair must have among those of the warm-up
_WARM_UP_ROWS = 60  # for each column


def pair_counts(is_missing: Flags) -> Floats:
    """For each pair of columns, the number of rows that have both."""
    step = max(_CHUNK_CELLS // is_missing.shape[1], 1)
    chunks = (
        (~is_missing[i : i + step]).astype(np.float32) for i in range(0, len(is_missing), step)
    )
    return np.asarray(sum((seen.T @ seen).astype(float) for seen in chunks))


def impute(
    rows: Floats,
    is_missing: Flags,
    centre: Callable[[Floats], Floats],
    dof: int,
    progress: Progress,
    structure: Callable[[Floats], Floats] | None = None,
    most_steps: int = _MOST_STEPS,
) -> Floats:
    """Put each missing cell's expected value into the centred `rows`, and return their covariance.

    That holds the doubt about those cells too. `structure` turns a covariance into the precision
    matrix of a model that is fitted to it; by default any columns may be linked.
    """
    m, n = rows.shape
    rows[is_missing & np.isnan(rows)] = 0
    covariance = rows.T @ rows / dof
    if m > 4 * _WARM_UP_ROWS * n and not structure:  # the first steps need no more rows than these
        few, few_missing = (some_rows(x, _WARM_UP_ROWS * n).copy() for x in (rows, is_missing))
        if pair_counts(few_missing).min() > _WARM_UP_PAIRS * n:
            covariance = impute(few, few_missing, lambda x: x, len(few), progress, None, most_steps)
    chunks = list(by_missing_count(is_missing))
    for _ in range(most_steps):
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
            progress("imputing missing cells")
        centre(rows)
        before, covariance = covariance, (rows.T @ rows + doubt.reshape(n, n)) / dof
        change = precision @ (covariance - before)
        if (change * change.T).sum(axis=1).max() < _SETTLED**2 * n / dof:
            break
    return np.asarray((covariance + covariance.T) / 2)


def by_missing_count(is_missing: Flags, width: int = 1) -> Iterator[tuple[Ints, Ints]]:
    """Rows with the same number of missing cells, and for each row those columns.

    A chunk is small enough to hold `width` numbers for each missing cell.
    """
    counts = is_missing.sum(axis=1)
    for count in np.unique(counts[counts > 0]).tolist():
        rows = np.flatnonzero(counts == count)
        step = max(_CHUNK_CELLS // max(count * max(count, width), is_missing.shape[1]), 1)
        for which in np.split(rows, range(step, len(rows), step)):
            yield which, np.nonzero(is_missing[which])[1].reshape(-1, count)
