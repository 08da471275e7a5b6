"""Missing cells: the covariance of all that was seen, by expectation-maximisation (EM).

This is sound if a cell's chance of being missing depends on the row's other cells at most, and not
on its own value.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from dagsim.adjust.words import Words
from dagsim.array_types import Flags, Floats, Ints
from dagsim.errors import TooSparse, flag
from dagsim.graphs.graph import Graph
from dagsim.regression.factor import Moments, Samples, covariance_root
from dagsim.regression.least_squares import edge_array, fitted_precision
from dagsim.tables.groups import Groups
from dagsim.tables.quantiles import ridge, spread_out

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


class Holes:
    """A table with missing cells.

    Within, its columns are in the order of the samples' `ranking`.
    """

    def __init__(
        self,
        rows: Floats,
        groups: Groups,
        dof: int,
        given: Samples,
        words: Words,
        progress: Callable[[str], None],
    ) -> None:
        """`rows` are centred within the groups, and get their holes filled."""
        self._rows, self._holes, self._given = rows, np.isnan(rows), given
        self._fill = partial(_fill, rows, self._holes, groups.centre, dof, progress)
        pairs = pair_counts(self._holes)
        if pairs.min() < _FEWEST_PAIRS:
            raise _never_together(pairs, given.ranking, words)
        # A test of an edge needs its two ends and the child's other parents. So it counts for
        # fewer rows than have both ends, though EM wins some of those back.
        shares = np.median(pairs, axis=1) / len(rows)
        self._usual, self._least = (
            max(int(dof * share**_EXPONENT), _FEWEST_PAIRS)
            for share in (np.median(shares), shares.min())
        )
        self.needs_graph = self._least < _EVEN * self._usual or self._usual < _SCARCE * given.n

    def moments(self, graph: Graph | None = None) -> Moments:
        """Where the rows are few or the holes uneven, a first `graph` fills them far better."""
        rank = np.argsort(self._given.ranking)
        structure = partial(fitted_precision, rank[edge_array(graph)]) if graph else None
        covariance = self._fill(structure)
        dof = self._usual if graph or not self.needs_graph else self._least
        return Moments(covariance_root(covariance)[:, rank], dof, self._given)

    def note(self, words: Words) -> str:
        holes = np.isnan(self._given.raw)
        row, column = divmod(int(holes.argmax()), holes.shape[1])
        return (
            f"All {len(holes):,} rows were used, though {holes.any(axis=1).sum():,} of them lack "
            f"some cells ({100 * holes.mean():.2g}% of all the cells; the first is on "
            f"{words.place(row)}, in {words.names[column]!r}). That is sound unless a cell is "
            "missing because of its own value."
        )


def _never_together(pairs: Floats, ranking: Ints, words: Words) -> TooSparse:
    if (counts := pairs.diagonal()).min() < _FEWEST_PAIRS:
        problem = (
            f"{words.columns(np.sort(ranking[counts < _FEWEST_PAIRS]))} has fewer than "
            f"{_FEWEST_PAIRS} values"
        )
    else:
        a, b = np.sort(ranking[list(np.unravel_index(pairs.argmin(), pairs.shape))])
        often = f"in only {pairs.min():.0f} row(s)" if pairs.min() else "never"
        problem = (
            f"{words.names[a]!r} and {words.names[b]!r} are {often} seen together, so nothing can "
            "be said of their link"
        )
    return TooSparse(f"too many missing cells: {problem}; {flag('--drop')} leaves a column out")


def _fill(
    rows: Floats,
    holes: Flags,
    centre: Callable[[Floats], Floats],
    dof: int,
    progress: Callable[[str], None],
    structure: Callable[[Floats], Floats] | None = None,
) -> Floats:
    """Put each hole's expected value into the centred `rows`, and return their covariance.

    That holds the doubt about the holes too. `structure` turns a covariance into the precision
    matrix of a model that is fitted to it; by default any columns may be linked.
    """
    (m, n), rows[holes & np.isnan(rows)] = rows.shape, 0
    covariance = rows.T @ rows / dof
    if m > 4 * _WARM_UP_ROWS * n and not structure:  # the first steps need no more rows than these
        few, few_holes = (spread_out(x, _WARM_UP_ROWS * n).copy() for x in (rows, holes))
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
