"""Cells that were recorded grossly wrong. They are then treated as missing.

Heavy-tailed noise also gives far cells, but those are real: they reach the node's children. So
nothing is set aside unless the far cells are too far for such noise, and leave no trace elsewhere.
"""

from dataclasses import replace

import numpy as np

from dagsim.array_types import Flags, Floats
from dagsim.findings import Finding
from dagsim.search.settings import Settings
from dagsim.tables.quantiles import ColumnSummary, shrunk_precision, summarise
from dagsim.tables.subsets import some_rows
from dagsim.tables.table import Table

_FAR = 4.0  # robust deviations from the column, or from what the other columns predict
_TAIL, _GROSS = 5.0, 7.0
_TAIL_INDEX = 3.5  # noise is taken to have tails no heavier than this power
_LEVEL = 1e-3
_ECHO = 0.15  # the share of a far cell that the other columns may bear out
_MOST_SHARE = 0.1  # with more far cells, a column is a mixture
_FEWEST_ROWS, _ROWS_AT_A_TIME, _ROWS_IN_CACHE = 20, 20_000, 500


def empty_outliers(table: Table, settings: Settings) -> tuple[Table, list[Finding]]:
    settings.progress("looking for outliers")
    if table.groups.are_several or table.logarithms:
        within = table.groups.standardised(table.cells)
        distances = find_outliers(within, summarise(within))
    else:
        distances = find_outliers(table.cells, table.summary)
    if distances is None:
        return table, []
    rows, columns = np.nonzero(distances)
    order = np.argsort(-distances[rows, columns], kind="stable")
    worst = [table.describe_cell(rows[k], columns[k]) for k in order[:3]]
    named = table.named(dict.fromkeys(columns[order].tolist()))
    finding = Finding("outliers", named, {"cells": len(rows), "worst": worst})
    return replace(table, cells=np.where(distances > 0, np.nan, table.cells)), [finding]


def find_outliers(rows: Floats, summary: ColumnSummary) -> Floats | None:
    """Each outlier's distance from its forecast, and 0 for the other cells.

    `rows` may have missing cells, and `summary` is theirs.
    """
    (m, n), is_judged = rows.shape, ~(summary.is_coarse | summary.is_skewed)
    if m < _FEWEST_ROWS or not is_judged.any():
        return None
    # Few rows make the spreads themselves uncertain.
    spreads = (
        np.where(summary.is_coarse, np.nanstd(rows[:2000], axis=0) + 1e-300, summary.spreads)
        if summary.is_coarse.any()
        else summary.spreads
    )
    slack = 1 + 10 / m
    sample = _scores(some_rows(rows, max(2000, 10 * n)), summary.centres, spreads)
    is_far = (np.abs(sample) > _FAR) & is_judged
    is_judged &= is_far.mean(axis=0) < _MOST_SHARE
    unmixing, sizes = _unmixing(sample, is_far)
    worst, echoes = [], []
    for start in range(0, m, _ROWS_IN_CACHE):
        scores = _scores(rows[start : start + _ROWS_IN_CACHE], summary.centres, spreads)
        gaps = scores @ unmixing
        worst.append((np.abs(gaps) * (is_judged / sizes / slack)).max(axis=1))
        far = (np.abs(scores) > _GROSS) & is_judged
        echoes.append(1 - gaps[far] / scores[far])
    if not _are_outliers(np.concatenate(worst), np.concatenate(echoes), int(is_judged.sum())):
        return None
    found = np.zeros((m, n))
    for _ in range(2):  # the second pass has a covariance without the first's finds
        for start in range(0, m, _ROWS_AT_A_TIME):
            block = slice(start, start + _ROWS_AT_A_TIME)
            scores = _scores(rows[block], summary.centres, spreads)
            found[block] = _worst_cells(
                scores, np.isnan(rows[block]), unmixing, is_judged / sizes / slack
            )
        most = max(2000, 10 * n)
        unmixing, sizes = _unmixing(
            sample, (some_rows(found, most) > 0) | np.isnan(some_rows(rows, most))
        )
    return found if found.any() else None


def _scores(rows: Floats, centres: Floats, spreads: Floats) -> Floats:
    scores = (rows - centres) / spreads
    return np.nan_to_num(scores, copy=False) if np.isnan(scores.sum()) else scores


def _unmixing(scores: Floats, is_unknown: Flags) -> tuple[Floats, Floats]:
    """The matrix that gives each cell less its forecast from the others, and those gaps' spread."""
    scores = np.where(is_unknown, 0, scores)
    for _ in range(3 if is_unknown.any() else 1):
        precision = shrunk_precision(scores)
        unmixing = precision / precision.diagonal()
        gaps = scores @ unmixing
        scores -= np.where(is_unknown, 0.7 * gaps, 0)
    m, n = scores.shape
    sizes = np.minimum(summarise(np.where(is_unknown, np.nan, gaps)).spreads, 1e100)
    return unmixing, sizes / max(1 - n / m, 0.3) ** 0.5


def _are_outliers(worst: Floats, echoes: Floats, n: int) -> bool:
    """`worst` has each row's largest gap, and `echoes` how much of each far cell was forecast."""
    excesses = np.log(worst[worst > _TAIL] / _TAIL) * _TAIL_INDEX
    if not len(excesses) or worst.max() < _GROSS or (len(echoes) and np.median(echoes) > _ECHO):
        return False
    from scipy.special import gammaincc

    chance = min(gammaincc(len(excesses), excesses.sum()), len(excesses) * np.exp(-excesses.max()))
    usual = len(worst) * (1 - (1 - 0.00047) ** n)  # of normal cells, from 3.5 deviations on
    has_light_tails = ((worst > 3.5) & (worst < _TAIL)).sum() <= 1.5 * usual + 1
    return bool(chance < _LEVEL or has_light_tails)


def _worst_cells(scores: Floats, holes: Flags, unmixing: Floats, weights: Floats) -> Floats:
    """In each row, again and again the cell that is farthest from its forecast, if that is far."""
    found, active = np.zeros(scores.shape), np.arange(len(scores))
    for _ in range(3 + scores.shape[1] // 8):
        own, is_unknown = scores[active], (found[active] > 0) | holes[active]
        for _ in range(8 if is_unknown.any() else 0):
            own -= np.where(is_unknown, 0.7 * (own @ unmixing), 0)
        gaps = own @ unmixing
        sizes = np.where(is_unknown, 0, np.abs(gaps) * weights)
        columns, is_far = sizes.argmax(axis=1), sizes.max(axis=1) > _FAR
        own[np.arange(len(own)), columns] -= gaps[np.arange(len(own)), columns]
        scores[active] = own
        found[active[is_far], columns[is_far]] = sizes[is_far, columns[is_far]]
        if not len(active := active[is_far]):
            break
    return found
