"""Missing cells: the covariance of all that was seen, by expectation-maximisation (EM).

This is valid if a cell's chance of being missing depends on the row's other cells at most, and not
on its own value.
"""

from functools import partial

import numpy as np

from dagsim.auto.linear.fit import LinearFit
from dagsim.auto.scores.imputation import impute, pair_counts
from dagsim.auto.scores.statistic import Statistic
from dagsim.core.array_types import Floats
from dagsim.core.errors import TooSparse, flag, listed
from dagsim.core.findings import Finding
from dagsim.core.regression.factor import Moments, Samples, covariance_root
from dagsim.core.regression.least_squares import edge_array, fitted_precision, fitted_unmixing
from dagsim.core.tables.table import Table
from dagsim.core.text.progress import Progress

_ROUNDS = 4  # more change next to no graph
_STEADYING_ROWS = 5  # a standard error from a handful of rows could be far too small
_LEAST_EIGENVALUE = 0.1  # correlations that are scaled one by one may fit no table
_EXPONENT = 1.3  # measured: with both its ends in a share of the rows, an edge has m·share^1.3
_FEWEST_PAIRS = 3  # two rows always lie on a line
_EVEN = 0.7  # down to this ratio of the least count to the largest, one count serves all columns
_SCARCE = 8  # rows for each column, under which a covariance without a graph imputes badly


def imputed_statistic(
    ranked: Floats, table: Table, samples: Samples, progress: Progress
) -> Statistic:
    """`ranked` has the table's centred columns by the samples' `ranking`, and gets imputed."""
    is_missing, rank = np.isnan(ranked), np.argsort(samples.ranking)
    pairs = pair_counts(is_missing)[np.ix_(rank, rank)]
    if pairs.min() < _FEWEST_PAIRS:
        raise _never_together(pairs, table)
    dof, coverage = len(ranked) - table.groups.lost(), pairs / len(ranked)
    root = covariance_root(impute(ranked, is_missing, table.groups.centre, dof, progress))
    first_count, _ = _counts_of_rows(coverage, dof)
    return Statistic(Moments(root[:, rank], first_count, samples), ranked[:, rank], coverage)


def imputed_by_graph(fit: LinearFit) -> LinearFit:
    """Where the rows are few or the missing cells uneven, a first graph imputes them far better."""
    statistic, table, ranking = fit.statistic, fit.table, fit.statistic.samples.ranking
    if statistic.coverage is None or statistic.rows is None:
        return fit
    dof, rank = len(table.cells) - table.groups.lost(), np.argsort(ranking)
    if not (count := _counts_of_rows(statistic.coverage, dof)[1]):
        return fit
    rows = np.ascontiguousarray(statistic.rows[:, ranking])
    is_missing, is_exogenous = np.isnan(table.cells)[:, ranking], table.is_exogenous[ranking]
    for number in range(1, _ROUNDS + 1):
        edges = rank[edge_array(fit.graph)]
        structure = partial(fitted_precision, edges, is_exogenous=is_exogenous)
        covariance = impute(
            rows, is_missing, table.groups.centre, dof, fit.settings.progress, structure
        )
        if number < _ROUNDS:  # the last is for the weights too
            unmixing, variances = fitted_unmixing(edges, covariance, is_exogenous)
            covariance = _at_own_worth(covariance, rows, unmixing / np.sqrt(variances), dof / count)
        samples = Moments(covariance_root(covariance)[:, rank], count, statistic.samples)
        fit = fit.searched(samples, fit.graph)
    return fit


def _at_own_worth(covariance: Floats, rows: Floats, unmixing: Floats, factor: float) -> Floats:
    """The covariance in which each edge that the graph lacks shows as clearly as its rows allow.

    Imputed cells agree with the graph, so they dilute the correlations of its residuals. Each is
    divided by its own standard error, as in a score test. `factor` is the rows over their count.
    """
    squares = np.square(rows @ unmixing)
    information = (squares.T @ squares + _STEADYING_ROWS) / len(rows) / factor
    correlations = unmixing.T @ covariance @ unmixing / np.sqrt(information.clip(max=1))
    np.fill_diagonal(correlations, 1)
    values, vectors = np.linalg.eigh(correlations)
    root = vectors * np.sqrt(values.clip(_LEAST_EIGENVALUE))
    root = np.linalg.solve(unmixing.T, root)
    return np.asarray(root @ root.T)


def _counts_of_rows(coverage: Floats, dof: int) -> tuple[int, int | None]:
    """What the table is worth at first, and once a graph has imputed it, if it needs one.

    The first count is that of the sparsest column, whose edges must hold on its own rows. A cell
    that a graph has imputed is no evidence for a further edge, so full columns can then use theirs.
    """
    shares = np.median(coverage, axis=1)
    fullest = np.triu(coverage, k=1).max() or coverage.max()
    least, usual, most = (
        max(int(dof * share**_EXPONENT), _FEWEST_PAIRS)
        for share in (shares.min(), np.median(shares), fullest)
    )
    if least < _EVEN * most:
        return least, most
    return (least, usual) if usual < _SCARCE * len(coverage) else (usual, None)


def missing_cells_finding(table: Table) -> Finding:
    is_missing = np.isnan(table.cells)
    row, column = divmod(int(is_missing.argmax()), is_missing.shape[1])
    counts = is_missing.sum(axis=0)
    figures = {
        "rows": len(is_missing),
        "incomplete_rows": int(is_missing.any(axis=1).sum()),
        "share": float(is_missing.mean()),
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
