"""Rows that resemble their neighbours, as in a time series or in pooled experiments."""

from collections.abc import Iterator
from math import log, sqrt

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.core.findings import Finding
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.quantiles import standardised

_MOST_ROWS = 20_000  # the first, since neighbours must stay together
_LEAST_CORRELATION = 0.25  # less widens a correlation's standard error by under 7%
_LEVEL = 2e-4  # for the whole table
_WIDESPREAD = 0.25  # of the columns; a table that is sorted by one has it in fewer


def check(fit: Fit) -> Iterator[Finding]:
    if fit.statistic.rows is None or fit.found("group-codes"):
        return  # unmarked groups would explain it
    scores = fit.statistic.first_scores(_MOST_ROWS)
    if "levels" in fit.parts and len(fit.rows) == len(fit.table.cells):
        # To be sorted by a category, such as the species, does no harm once that is a parent.
        scores = standardised(fit.residuals.T).T
    n, m = scores.shape
    lagged = np.einsum("ij,ij->i", scores[:, 1:], scores[:, :-1]) / m
    limit = max(_LEAST_CORRELATION, sqrt(2 * log(n / _LEVEL) / m))
    # Many a table is sorted by a column of few values, such as the arm of a trial.
    is_judged = fit.table.is_of_kind(Kind.NUMBER) & ~fit.is_named_by("missing-code")
    if (is_dependent := (np.abs(lagged) > limit) & is_judged).any():
        figures = {"is_widespread": bool(is_dependent.mean() > _WIDESPREAD)}
        columns = fit.table.named(np.flatnonzero(is_dependent))
        yield Finding("dependent-rows", columns, figures, "warning", ("evidence",))
