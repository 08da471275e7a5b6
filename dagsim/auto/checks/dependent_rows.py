"""Rows that resemble their neighbours, as in a time series or in pooled experiments."""

from collections.abc import Iterator
from math import log, sqrt

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.core.array_types import Flags, Floats
from dagsim.core.findings import Doubt, Finding
from dagsim.core.tables.blocks import curve_terms, orthonormal
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.quantiles import standardised

_MOST_ROWS = 20_000  # the first, since neighbours must stay together
_LEAST_CORRELATION = 0.25  # less widens a correlation's standard error by under 7%
_LEVEL = 2e-4  # for the whole table
_DELAYS = 3  # at which each pair of columns is compared
_MOST_PRODUCTS, _FEWEST_ROWS = 200_000, 100  # for each delay, which keeps that a trifle
_WIDESPREAD = 0.25  # of the columns; a table that is sorted by one has it in fewer
_MOST_STEPS_BACK = 0.05  # in a sorted column, which starts again within each arm or site


def check(fit: Fit) -> Iterator[Finding]:
    if fit.statistic.rows is None or fit.found("group-codes"):
        return  # unmarked groups would explain it
    if fit.settings.lags:
        return
    scores = fit.statistic.first_scores(_MOST_ROWS)
    if "levels" in fit.parts and len(fit.rows) == len(fit.table.cells):
        # To be sorted by a category, such as the species, does no harm once that is a parent.
        scores = standardised(fit.residuals.T).T
    n, m = scores.shape
    limit = max(_LEAST_CORRELATION, sqrt(2 * log(n / _LEVEL) / m))
    # Many a table is sorted by a column of few values, such as the arm of a trial.
    is_judged = fit.table.is_of_kind(Kind.NUMBER) & ~fit.is_named_by("missing-code")
    is_alike = _likeness(scores) > limit
    if (is_dependent := is_alike & is_judged).any():
        is_sorted = _sorting_explains(fit.table.cells[:m], scores[is_dependent], limit)
        doubt: Doubt = "evidence" if is_sorted else "all"
    elif (is_dependent := _follows_another(scores, is_alike) & is_judged).any():
        is_sorted, doubt = False, "links"
    else:
        return
    figures = {"is_widespread": bool(is_dependent.mean() > _WIDESPREAD), "is_sorted": is_sorted}
    columns = fit.table.named(np.flatnonzero(is_dependent))
    yield Finding("dependent-rows", columns, figures, "warning", (doubt,))


def _follows_another(scores: Floats, is_sorted: Flags) -> Flags:
    """For each column, whether it correlates with some column a few rows earlier.

    A sorted one does not count, since its earlier rows say what its present one does.
    """
    n = len(scores)
    scores = scores[:, : _MOST_PRODUCTS // n**2].clip(-3, 3)
    if (m := scores.shape[1]) < _FEWEST_ROWS:
        return np.zeros(n, bool)
    limit = max(_LEAST_CORRELATION, sqrt(2 * log(n * n * _DELAYS / _LEVEL) / m))
    earlier = scores * ~is_sorted[:, None]
    overlaps = [earlier[:, :-k] @ scores[:, k:].T for k in range(1, _DELAYS + 1)]
    return np.asarray(np.abs(overlaps).max(axis=(0, 1)) > limit * m)


def _likeness(scores: Floats) -> Floats:
    """For each standardised column, the size of its correlation with its last row."""
    return np.asarray(np.abs(np.einsum("ij,ij->i", scores[:, 1:], scores[:, :-1])) / len(scores.T))


def _sorting_explains(cells: Floats, scores: Floats, limit: float) -> bool:
    """Whether these columns only follow those that the rows are sorted by."""
    steps = np.diff(cells, axis=0)
    back = np.minimum((steps < 0).mean(axis=0), (steps > 0).mean(axis=0))
    is_key = (back < _MOST_STEPS_BACK) & ~np.isnan(cells).any(axis=0)
    is_fine = is_key & ((steps != 0).mean(axis=0) > _MOST_STEPS_BACK)
    counts_time = (steps[:, is_fine] == steps[0, is_fine]).all(axis=0).any()
    if not is_key.any() or is_fine.sum() > 1 or (counts_time and len(scores) > 1):
        return False  # columns that rise together, or with the time, trend
    terms = np.vstack([curve_terms(key) for key in cells.T[is_key]])
    basis = orthonormal(terms - terms.mean(axis=1, keepdims=True)) / sqrt(len(cells))
    left = scores - scores @ basis.T @ basis
    return bool((_likeness(left) <= limit).all())
