"""Rows that depend on their neighbours, strong skew, and gross outliers."""

from collections.abc import Iterator
from math import log, sqrt

import numpy as np

from dagsim.adjust.fit import Fit
from dagsim.array_types import Flags, Floats
from dagsim.findings import Finding
from dagsim.graphs.graph import Graph
from dagsim.regression.factor import Samples
from dagsim.tables.quantiles import standardised

_SKEW, _GROSS_SKEW, _DEPENDENCE = 1.5, 3.0, 0.25
_GROSS = 6.5  # robust standard deviations, with many rows
_MOST_NAMED, _ROWS_AT_A_TIME, _ROWS_IN_CACHE = 3, 20_000, 500
_POOLED_SHARE = 0.25  # of the columns


def check(fit: Fit) -> Iterator[Finding]:
    if fit.statistic.rows is None or fit.found("group-codes", "dummies"):
        return  # unmarked groups would explain all of these
    table, graph, rows = fit.table, fit.graph, fit.statistic.rows
    is_named = fit.is_named_by("missing-code")
    is_judged = ~(is_named | fit.is_named_by("few-values"))
    samples = (
        fit.statistic.samples
        if rows is fit.given.cells and not fit.plain
        else Samples(table.groups.standardised(rows))
    )
    head = samples.raw[:_ROWS_AT_A_TIME]
    scores = standardised(head)
    cells = [] if fit.found("outliers") else _outliers(samples, graph, is_judged)
    # A few outliers must not pass for skew, nor a long tail for outliers.
    if worst := [i for i, _ in cells[: 2 + len(head) // 200] if i < len(head)]:
        scores = standardised(np.delete(head, worst, axis=0))
    chance = sqrt(2 * log(1000 * samples.n) / len(scores))
    lagged = np.einsum("ij,ij->j", scores[1:], scores[:-1]) / len(scores)
    if (is_dependent := (np.abs(lagged) > max(_DEPENDENCE, 1.1 * chance)) & ~is_named).any():
        is_pooled = bool(is_dependent.mean() > _POOLED_SHARE)
        columns = table.named(np.flatnonzero(is_dependent))
        yield Finding("dependent-rows", columns, {"is_widespread": is_pooled}, "warning")
        if is_pooled:  # pooling makes skew and outliers too
            return
    skews = np.einsum("ij,ij,ij->j", scores, scores, scores) / len(scores)
    # Where logarithms were tried and did not help, a mild skew is that of the noise, and harmless.
    settings = fit.settings
    was_tried = settings.adjust and not (settings.b_min or settings.sigma)
    least = _SKEW if not was_tried else _GROSS_SKEW + np.median(np.abs(skews)) / 2
    is_skewed = (np.abs(skews) > max(least, 3 * chance)) & is_judged
    if is_skewed.any():
        yield Finding("skew", table.named(np.flatnonzero(is_skewed)), {}, "warning")
    if (cells := [(i, j) for i, j in cells if not is_skewed[j]]) and is_skewed.mean() < 0.5:
        worst_cells = [fit.given.describe_cell(i, j) for i, j in cells[:_MOST_NAMED]]
        columns = table.named(dict.fromkeys(j for _, j in cells))
        figures = {"cells": len(cells), "worst": worst_cells}
        yield Finding("gross-outliers", columns, figures, "warning")


def _are_all_within(screen: float, values: Floats, unmixing: Floats) -> bool:
    """Whether every cell is near both its column's mean and the others' forecast."""
    head = values[:_ROWS_AT_A_TIME]
    means, scales = head.mean(axis=0), 1 / (head.std(axis=0) + 1e-150)
    for start in range(0, len(values), _ROWS_IN_CACHE):
        scores = (values[start : start + _ROWS_IN_CACHE] - means) * scales
        if not all(-screen < z.min() and z.max() < screen for z in (scores, scores @ unmixing)):
            return False
    return True


def _outliers(samples: Samples, graph: Graph, is_judged: Flags) -> list[tuple[int, int]]:
    """Each (row, column) that is far from its column or from the others' forecast, worst first."""
    n, m = samples.n, samples.m
    if m < 10 or not is_judged.any():
        return []
    values, deviations = samples.raw, np.sqrt(samples.variances)
    # An outlier widens the usual deviation too, but not so far as to hide under this.
    screen = min(5.0, 0.45 * sqrt(m)) if m <= _ROWS_AT_A_TIME else 6.0
    if m >= 2 * n + 10 and samples.factor.gram_error < 1e-3:
        precision = np.linalg.inv(samples.factor.gram / deviations / deviations[:, None])
        precision /= np.sqrt(precision.diagonal())
        if _are_all_within(screen, values, np.asarray(precision, float)):
            return []
        unmixing = precision / deviations[:, None]
    else:
        unmixing = np.eye(n)
        for edge, weight in graph.weights.items():
            unmixing[edge] = -weight
    head, worst = values[:_ROWS_AT_A_TIME], np.zeros((2, m))
    views = [(None, head), (unmixing, head @ unmixing)]
    for matrix, sample in views:
        centre = np.median(sample, axis=0)
        gaps = np.abs(sample - centre)
        scale = np.maximum(
            np.quantile(gaps, 0.75, axis=0) / 1.15, np.quantile(gaps, 0.9, axis=0) / 1.645
        )
        scale = np.where(is_judged & (scale > 0), scale, np.inf)
        usual = np.where(is_judged, sample.std(axis=0) + 1e-300, np.inf)
        for start in range(0, m, _ROWS_AT_A_TIME):
            rows = slice(start, start + _ROWS_AT_A_TIME)
            gaps = np.abs((values[rows] if matrix is None else values[rows] @ matrix) - centre)
            sizes = (gaps / scale).max(axis=1)
            # The likeliest single culprit is the largest in ordinary units.
            found = np.array([sizes, (gaps / usual).argmax(axis=1)])
            worst[:, rows] = np.where(sizes > worst[0, rows], found, worst[:, rows])
    far = np.flatnonzero(worst[0] > _GROSS * (1 + 20 / m))
    # In a heavy tail each far cell has several nearly as far, and only the very farthest stand out.
    nearly = (worst[0] > 0.65 * _GROSS * (1 + 20 / m)).sum() - len(far)
    if nearly > len(far) + 1 + 1e-4 * m * n:
        far = far[worst[0, far] > 4 * _GROSS]
    return [(int(i), int(worst[1, i])) for i in far[np.argsort(-worst[0, far], kind="stable")]]
