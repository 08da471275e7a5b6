"""Cells that were recorded grossly wrong. They are then treated as missing.

Errors of entry fall on rows by chance. Far cells whose rows another column picks out, such as the
treated ones, are signal, and stay.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dagsim.auto.search.settings import Settings
from dagsim.auto.steps.far_cells import far_cells
from dagsim.core.array_types import Flags, Floats
from dagsim.core.findings import Finding
from dagsim.core.tables.quantiles import summarise
from dagsim.core.tables.subsets import some_rows
from dagsim.core.tables.table import Table

_LEVEL = 0.025  # for the whole table: once for its columns of two values, and once for the others
_MOST_FAR_ROWS, _REFERENCE_ROWS = 200, 20_000  # more would change no decision
_MOST_NAMED = 3


class Outliers(NamedTuple):
    is_wrong: Flags | None  # [row, column]
    findings: list[Finding]  # "outliers" if there are any, and "far-cells" for those that stay


def empty_outliers(table: Table, settings: Settings) -> tuple[Table, list[Finding]]:
    settings.progress("looking for outliers")
    is_wrong, findings = find_outliers(table)
    if is_wrong is None:
        return table, findings
    return replace(table, cells=np.where(is_wrong, np.nan, table.cells)), findings


def find_outliers(table: Table, precision: Floats | None = None) -> Outliers:
    """`precision` is the columns' inverse covariance, if a better one than the rows' is known."""
    rows, summary = table.cells, table.summary
    if table.groups.are_several:
        summary = summarise(rows := table.groups.standardised(rows))
    is_judged = ~table.is_unordered
    kept: list[Finding] = []
    while (distances := far_cells(rows, summary, is_judged, precision)) is not None:
        is_far = distances > 0
        if not (predictors := _predictors(table, is_far)):
            return Outliers(is_far, [outliers_finding(table, distances), *kept])
        for column, predictor in predictors.items():
            is_judged[column] = False
            figures = {"cells": int(is_far[:, column].sum()), "predictor": table.names[predictor]}
            kept.append(
                Finding("far-cells", table.named([column]), figures, "warning", ("evidence",))
            )
    return Outliers(None, kept)


def outliers_finding(table: Table, distances: Floats) -> Finding:
    if distances[:, ~table.is_added].any():  # the lags would repeat each cell
        distances = np.where(table.is_added, 0, distances)
    rows, columns = np.nonzero(distances)
    order = np.argsort(-distances[rows, columns], kind="stable")
    worst = [table.describe_cell(rows[k], columns[k]) for k in order[:_MOST_NAMED]]
    named = table.named(dict.fromkeys(columns[order].tolist()))
    return Finding("outliers", named, {"cells": len(rows), "worst": worst})


def _predictors(table: Table, is_far: Flags) -> dict[int, int]:
    """For each column whose far cells mostly lie where another column is high or low, that one."""
    from scipy.special import bdtrc

    counts, has_two = is_far.sum(axis=0), table.has_two_values
    tested, found = np.flatnonzero(counts > 1).tolist(), {}
    if not tested:
        return {}
    rows = [some_rows(np.flatnonzero(is_far[:, j]), _MOST_FAR_ROWS) for j in tested]
    taken = np.concatenate(rows)
    shares = _tail_shares(np.where(is_far[taken], np.nan, table.cells[taken]), table)
    for j, own in zip(tested, np.split(shares, np.cumsum([*map(len, rows)])), strict=False):
        # For each majority of the far rows: the chance that so many would lie so far out.
        count = len(own)
        sizes = np.arange(count // 2, count)[:, None, None]
        chances = bdtrc(sizes, count, np.sort(own, axis=0)[count // 2 :]).min(axis=(0, 1))
        tries = len(own[0]) * np.log2(count) * (~has_two).sum()
        chances *= len(tested) * np.where(has_two, 2 * has_two.sum(), tries)
        if chances.min() < _LEVEL:
            found[j] = int(chances.argmin())
    return found


def _tail_shares(cells: Floats, table: Table) -> Floats:
    """[row, way, column]: the share of the column that is as high, as low, or as far out."""
    shares = np.ones((len(cells), 3, cells.shape[1]))
    reference = some_rows(table.cells, _REFERENCE_ROWS)
    for j, centre in enumerate(table.summary.centres):
        is_seen = ~np.isnan(cells[:, j])
        own, others = cells[is_seen, j] - centre, reference[~np.isnan(reference[:, j]), j] - centre
        for way, view in enumerate((np.positive, np.negative, np.abs)):
            below = np.searchsorted(np.sort(view(others)), view(own))
            shares[is_seen, way, j] = 1 - below / (len(others) + 1)
    return shares
