"""Columns so skewed that a few rows decide their edges."""

from collections.abc import Iterator
from math import log, sqrt

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.core.findings import Finding
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.quantiles import standardised

_MOST_ROWS = 20_000  # so many show any skew
_NORMAL_VARIANCE = 6  # of the skewness of m normal values, times m
_SKEW = 1.5  # an exponential distribution has 2
_GROSS_SKEW = 3.0  # where logarithms were tried and did not help, less is the noise's, and harmless
_LEVEL = 1e-5  # for the whole table; a sample's skewness has long tails


def check(fit: Fit) -> Iterator[Finding]:
    table, rows = fit.table, fit.statistic.rows
    is_pooled = any(x.figures["is_widespread"] for x in fit.found("dependent-rows"))
    if rows is None or is_pooled or fit.found("group-codes"):
        return  # unmarked groups would explain it
    if "noise" in fit.parts:
        return  # its noise may have any shape
    scores = fit.statistic.first_scores(_MOST_ROWS)
    if table.conditions:
        scores = standardised(table.groups.standardised(rows)[:_MOST_ROWS]).T
    n, m = scores.shape
    skews = np.abs(np.einsum("ij,ij,ij->i", scores, scores, scores)) / m
    was_tried = fit.settings.runs("logarithms")
    least = _GROSS_SKEW + np.median(skews) / 2 if was_tried else _SKEW
    is_skewed = skews > max(least, sqrt(2 * _NORMAL_VARIANCE * log(n / _LEVEL) / m))
    is_explained = fit.is_named_by("missing-code", "gross-outliers", "far-cells")
    is_explained |= table.is_exogenous
    if len(columns := np.flatnonzero(is_skewed & table.is_of_kind(Kind.NUMBER) & ~is_explained)):
        figures = {"logarithms_tried": was_tried}
        yield Finding("skew", table.named(columns), figures, "warning", ("evidence",))
