"""What can make an effect's interval wrong."""

from collections.abc import Iterator
from contextlib import suppress
from math import sqrt

import numpy as np

from dagsim.analysis.effects.adjusted import (
    Adjusted,
    compared_levels,
    has_many_levels,
    plain_contrasts,
)
from dagsim.analysis.effects.question import Question
from dagsim.analysis.effects.regression import Design, NoVariation, Regression
from dagsim.core.findings import Finding
from dagsim.core.tables.blocks import dummies
from dagsim.core.tables.kinds import Kind

_NEARLY_DECIDED = 0.9  # of an amount's variance, by the adjusting columns
_OUT_OF_REACH, _SOME_DECIDED = 0.1, 0.2  # of the rows; and of a level's variance
_FEW_CLUSTERS, _FEW_TREATED = 15, 8  # with fewer, the errors rest on much of a guess
_LEAST_CORRELATION, _CLEAR_Z = 0.1, 3.5  # less widens the error by under a tenth
_MISSING_LEVEL, _FEWEST_MISSING = 0.002, 10


def overlap(adjusted: Adjusted) -> Iterator[Finding]:
    """Whether like rows differ in the cause."""
    regression, design = adjusted.straight, adjusted.design
    centred = regression.cause - regression.cause.mean(axis=1, keepdims=True)
    within = design.left_of(centred, design.basis(centred[:0]))
    decided = 1 - regression.cause_left.var(axis=1) / within.var(axis=1)
    is_poor = decided > _NEARLY_DECIDED
    if len(levels := np.unique(adjusted.cause)) == 2 or adjusted.question.has_levels:
        unit = 1 if adjusted.question.has_levels else np.ptp(levels)
        chances = (
            dummies(adjusted.cause).mean(axis=1, keepdims=True)
            + (within - regression.cause_left) / unit
        )
        beyond = ((chances < 0) | (chances > 1)).mean(axis=1)
        is_poor |= (beyond > _OUT_OF_REACH) & (decided > _SOME_DECIDED)
    if is_poor.any():
        yield Finding(
            "poor-overlap", adjusted.question.names[:1], {"share": float(decided.max())}, "warning"
        )


def few_clusters(adjusted: Adjusted) -> Iterator[Finding]:
    if (clusters := adjusted.design.clusters) is None:
        return
    count, levels = int(clusters.max()) + 1, np.unique(adjusted.cause)
    fewest = count
    if len(levels) == 2 or adjusted.question.has_levels:
        fewest = min(len(np.unique(clusters[adjusted.cause == level])) for level in levels)
    if count < _FEW_CLUSTERS or fewest < _FEW_TREATED:
        figures = {"clusters": count, "fewest": fewest, "dof": adjusted.estimates[0].dof}
        yield Finding("few-clusters", adjusted.question.names[:1], figures, "warning")


def thin_arms(adjusted: Adjusted) -> Iterator[Finding]:
    question = adjusted.question
    levels = dict.fromkeys(level for pair in compared_levels(question) for level in pair)
    if lone := [question.label(x) for x in levels if (adjusted.cause == x).sum() == 1]:
        yield Finding("one-row-level", question.names[:1], {"levels": lone}, "warning")
    if adjusted.estimates != adjusted.robust:
        yield Finding("few-events" if adjusted.is_risk else "constant-arm", question.names[1:])


def neighbours(adjusted: Adjusted) -> Iterator[Finding]:
    """Only where both the cause and the noise run alike do the errors come out too small."""
    if adjusted.design.clusters is not None:
        return
    parts = adjusted.straight.influences(next(iter(plain_contrasts(adjusted.question).values())))
    parts = parts / (np.abs(parts).max() or 1)
    products = parts[1:] * parts[:-1]
    correlation = float(products.sum() / (parts @ parts + 1e-300))
    if correlation > _LEAST_CORRELATION and products.sum() > _CLEAR_Z * sqrt(products @ products):
        yield Finding("like-neighbours", (), {"correlation": correlation}, "warning")


def missing_cells(question: Question, adjusted: Adjusted) -> Iterator[Finding]:
    """`question` has all the rows."""
    table, used = question.table, [question.cause, question.outcome, *adjusted.asked]
    if len(adjusted.rows) == len(table.cells):
        return
    is_missing = np.isnan(table.cells[:, used])
    counts = is_missing.sum(axis=0)
    columns = table.named(used[k] for k in np.argsort(-counts, kind="stable") if counts[k])
    figures = {"rows": len(table.cells), "left_out": len(table.cells) - len(adjusted.rows)}
    yield Finding("rows-left-out", columns, figures)
    rows = np.flatnonzero(~is_missing[:, 1])
    is_lost, own = is_missing[rows].any(axis=1), question.part(rows).table
    if is_lost.sum() < _FEWEST_MISSING:
        return
    # Missing cells that follow another used column do no harm. That column may lack a few too.
    terms = [np.empty((0, len(rows)))]
    for j in (j for j in used if j != question.outcome and not has_many_levels(own, j)):
        values, is_seen = own.cells[:, j], ~np.isnan(own.cells[:, j])
        if is_seen[is_lost].mean() > 0.5:
            values = np.where(is_seen, values, np.nanmedian(values))
            terms.append(dummies(values) if own.kinds[j] is Kind.CATEGORY else values[None])
    design = Design(own.conditions and own.conditions.codes, None, len(rows))
    with suppress(NoVariation):
        regression = Regression(
            is_lost.astype(float), own.cells[None, :, question.outcome], np.vstack(terms), design
        )
        if regression.dof > 0 and regression.estimate(np.ones(1)).p_value < _MISSING_LEVEL:
            yield Finding("holes-by-outcome", columns, {"outcome": question.names[1]}, "warning")
