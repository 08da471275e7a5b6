"""Missing cells imputed for the additive model, by predictive mean matching.

A cell gets the value of a row that the other columns predict alike. So it is always a value that
the column can take, whatever its kind, and it keeps the column's own scatter.
"""

from dataclasses import replace
from math import log

import numpy as np
import scipy

from dagsim.auto.additive.score import AdditiveScore
from dagsim.auto.additive.terms import Terms
from dagsim.auto.search.settings import Settings
from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.regression.on_rows import weights_on
from dagsim.core.tables.blocks import dummies
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.quantiles import standardised
from dagsim.core.tables.table import Table

_ROUNDS = 4  # through all the columns; more changed no graph
_DONORS = 5  # the nearest rows, of which one is drawn
_ROWS_A_PREDICTOR = 20
_JITTER = 1e-6  # so that rows which tie are all drawn


def imputed_by_donors(table: Table, settings: Settings) -> Table:
    """The draws go by the values alone, so the order of the rows and of the columns is moot."""
    if not table.has_missing:
        return table
    ordered = np.sort(table.cells, axis=0)  # its sums are exactly the same for any order of rows
    scores = (ordered - np.nanmean(ordered, axis=0)) / (np.nanstd(ordered, axis=0) + 1e-300)
    extremes = np.round([np.nanmin(scores, axis=0), np.nanmax(scores, axis=0)], 9)
    columns = np.lexsort((*extremes, np.isnan(ordered).sum(axis=0)))
    rows = np.lexsort((*table.groups.codes, *table.cells.T[columns]))
    cells = np.empty_like(table.cells)
    cells[np.ix_(rows, columns)] = _imputed(table.only(columns.tolist()).part(rows), settings)
    return replace(table, cells=cells)


def _imputed(table: Table, settings: Settings) -> Floats:
    rng = np.random.default_rng(0)  # the user's seed is for the search
    is_missing, cells = np.isnan(table.cells), table.cells.copy()
    incomplete = np.flatnonzero(is_missing.any(axis=0)).tolist()
    for j in incomplete:
        cells[is_missing[:, j], j] = rng.choice(cells[~is_missing[:, j], j], is_missing[:, j].sum())
    doubt = np.ones((len(table.names), len(table.names)))
    for _ in range(_ROUNDS):
        terms = Terms.of(replace(table, cells=cells.copy()), settings.allows_curves)
        score = AdditiveScore(terms, log(terms.dof), doubt, is_gaussian=True)
        values = terms.values.copy()
        for j in incomplete:
            settings.progress("imputing missing cells")
            most = (~is_missing[:, j]).sum() // _ROWS_A_PREDICTOR
            predicted = _predicted(table, j, values[_predictors(score, j, most)], ~is_missing[:, j])
            donors = _donors(predicted, is_missing[:, j], rng)
            cells[is_missing[:, j], j] = cells[donors, j]
            block = values[terms.starts[j] : terms.starts[j + 1]]
            block[:, is_missing[:, j]] = block[:, donors]
    return cells


def _predictors(score: AdditiveScore, column: int, most: int) -> list[int]:
    """The terms of any other columns, by forward selection."""
    chosen: frozenset[int] = frozenset()
    while len(chosen) < most:
        gains = score.gains(column, chosen)
        gains[[column, *chosen]] = 0
        if gains.max() <= 0:
            break
        chosen |= {int(gains.argmax())}
    return score.terms.first(score.sizes(column, chosen))


def _predicted(table: Table, column: int, regressors: Floats, is_seen: Flags) -> Floats:
    """[row, response], with the groups' means."""
    seen = table.cells[is_seen, column]
    is_category = table.kinds[column] is Kind.CATEGORY
    own = dummies(seen).T if is_category else standardised(seen[:, None])
    responses = np.full((len(is_seen), own.shape[1]), np.nan)
    responses[is_seen] = own
    means = [
        table.groups.means(responses, k)[0][codes] for k, codes in enumerate(table.groups.codes)
    ]
    design = np.hstack([regressors.T, *means, np.ones((len(is_seen), 1))])
    return np.asarray(design @ weights_on(design[is_seen].T, own.T).T)


def _donors(predicted: Floats, is_missing: Flags, rng: np.random.Generator) -> Ints:
    if not predicted.size:  # a category that shows one level only
        predicted = np.zeros((len(is_missing), 1))
    points, seen = predicted + rng.normal(0, _JITTER, predicted.shape), np.flatnonzero(~is_missing)
    ranks = 1 + np.arange(min(_DONORS, len(seen)))
    _, nearest = scipy.spatial.KDTree(points[seen]).query(points[is_missing], ranks)
    return np.asarray(
        seen[nearest[np.arange(len(nearest)), rng.integers(len(ranks), size=len(nearest))]]
    )
