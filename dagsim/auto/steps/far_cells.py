"""Cells that lie far from what the rest of their row predicts.

Heavy-tailed noise gives far cells too, but those are real: they reach the node's children. So none
is found unless the far cells are too far for such noise, and leave no trace elsewhere.
"""

from collections.abc import Iterator

import numpy as np

from dagsim.auto.scores.imputation import by_missing_count, impute
from dagsim.core.array_types import Flags, Floats
from dagsim.core.tables.quantiles import ColumnSummary, shrunk_inverse, summarise
from dagsim.core.tables.subsets import some_rows
from dagsim.core.text.progress import no_progress

# Distances are in robust standard deviations of the forecast's error.
_FAR = 4.0  # 1 normal cell in 16,000 lies farther
_TAIL, _GROSS = 5.0, 7.0  # normal cells hardly pass the first, and never the second
_SHOULDER, _SHOULDER_SHARE = 3.5, 0.00047  # so many normal cells lie past this distance
_WITHIN_A_DEVIATION = 0.68  # the share of normal cells
_TAIL_INDEX = 3.5  # noise is taken to have tails no heavier than this power
_LEVEL = 1e-3  # for the whole table
_ECHO = 0.15  # the share of a far cell that the other columns may bear out
_STRAY_ECHO = 0.2  # what a lone cell's true value can add to that by chance
_MOST_SHARE = 0.1  # with more far cells, a column is a mixture
_FEWEST_ROWS = 20  # fewer give no robust spread
_SLACK_ROWS = 10  # few rows make the spreads uncertain, so each counts as 1 + 10/m times as wide
_SAMPLE_ROWS, _ROWS_A_COLUMN = 2000, 10  # so many give a good enough covariance
_ROWS_AT_A_TIME = 2000  # they stay in the processor's cache
_LEAST_SPARE = 0.3  # of the rows; with fewer beyond the columns, the ridge holds the errors down
_MOST_IN_A_ROW, _COLUMNS_A_CELL = 3, 8  # a row with more wrong cells is no matter of typing
_EM_STEPS = 8  # a rough covariance will do, since the errors' spread is measured afterwards


def far_cells(
    rows: Floats, summary: ColumnSummary, is_judged: Flags, precision: Floats | None = None
) -> Floats | None:
    """Each far cell's distance from its forecast, and 0 for the others; None without any.

    `summary` is that of `rows`. The forecasts come from their inverse covariance, `precision`,
    which is estimated unless it is given.
    """
    is_judged = is_judged & ~(summary.is_coarse | summary.is_skewed)
    if len(rows) < _FEWEST_ROWS or not is_judged.any():
        return None
    forecast = _Forecast(rows, summary, is_judged, precision)
    if not _are_beyond_noise(forecast):
        return None
    found = forecast.distances()
    if precision is None:  # once more, with a covariance that these cells do not distort
        forecast.refit(found > 0)
        was_gross, found = found > _GROSS, forecast.distances()
        # Among nearly dependent columns, a rare but true row looks gross only while it is clipped.
        if not found[was_gross].any():
            return None
    return found


def has_no_far_cell(scores: Floats) -> bool:
    """A quick look at standardised [column, row], with a wide margin below `_GROSS`."""
    m = scores.shape[1]
    errors = shrunk_inverse(scores @ scores.T / m, m) @ scores
    np.abs(errors, out=errors)
    # Counting tells whether the largest is within `_TAIL` robust deviations, and needs no sort.
    small = np.count_nonzero(errors <= errors.max(axis=1, keepdims=True) / _TAIL, axis=1)
    return bool((small <= _WITHIN_A_DEVIATION * m).all())


class _Forecast:
    """Of each cell, from those cells of its row that are not empty."""

    def __init__(
        self, rows: Floats, summary: ColumnSummary, is_judged: Flags, precision: Floats | None
    ) -> None:
        self.rows, self._most = rows, max(_SAMPLE_ROWS, _ROWS_A_COLUMN * rows.shape[1])
        self._centres, self._spreads = summary.centres, summary.spreads.copy()
        for j in np.flatnonzero(summary.is_coarse):
            self._spreads[j] = np.nanstd(rows[:, j]) or 1.0
        self._sample = (some_rows(rows, self._most) - self._centres) / self._spreads
        shares = (np.abs(self._sample) > _FAR).sum(axis=0) / self._counts().clip(1)
        self.is_judged = is_judged & (shares < _MOST_SHARE)
        if precision is None:
            limits = np.where(self.is_judged, _FAR, np.inf)
            self._calibrate(_precision_of(self._sample.clip(-limits, limits)))
        else:
            self._calibrate(precision * np.outer(self._spreads, self._spreads))

    def refit(self, is_wrong: Flags) -> None:
        self._sample[some_rows(is_wrong, self._most)] = np.nan
        self._calibrate(_precision_of(self._sample.copy()))

    def _counts(self) -> Floats:
        return np.asarray(len(self._sample) - np.isnan(self._sample).sum(axis=0))

    def _calibrate(self, precision: Floats) -> None:
        self._precision = precision
        m, n = self._sample.shape
        errors = _errors(self._sample, precision)[0]
        spreads, counts = summarise(np.where(errors == 0, np.nan, errors)).spreads, self._counts()
        # A row that is outside the sample is forecast less well than those that were fitted.
        spreads *= (1 + _SLACK_ROWS / counts.clip(1)) / max(1 - n / m, _LEAST_SPARE) ** 0.5
        self._weights = (self.is_judged & (counts >= _FEWEST_ROWS)) / spreads

    def blocks(self) -> Iterator[Floats]:
        """The rows in robust standard units."""
        for start in range(0, len(self.rows), _ROWS_AT_A_TIME):
            yield (self.rows[start : start + _ROWS_AT_A_TIME] - self._centres) / self._spreads

    def judge(self, scores: Floats) -> tuple[Floats, Floats]:
        """Each judged cell's distance from its forecast; and its gap, in the scores' units."""
        errors, scales = _errors(scores, self._precision)
        return np.abs(errors) * self._weights, errors / scales

    def distances(self) -> Floats:
        return np.vstack([self._worst_cells(scores) for scores in self.blocks()])

    def _worst_cells(self, scores: Floats) -> Floats:
        """In each row, again and again the cell that is farthest from its forecast, if far."""
        found, active = np.zeros(scores.shape), np.arange(len(scores))
        for _ in range(_MOST_IN_A_ROW + scores.shape[1] // _COLUMNS_A_CELL):
            distances = self.judge(scores[active])[0]
            is_far = distances.max(axis=1) > _FAR
            active, columns = active[is_far], distances[is_far].argmax(axis=1)
            found[active, columns], scores[active, columns] = distances[is_far].max(axis=1), np.nan
            if not len(active):
                break
        return found


def _precision_of(scores: Floats) -> Floats:
    """Overwrites any missing cells in `scores`."""
    m, is_missing = len(scores), np.isnan(scores)
    if not is_missing.any():
        return shrunk_inverse(scores.T @ scores / m, m)
    # A column that the sample does not see to vary predicts nothing.
    is_blank = ~(np.abs(scores) > 0).any(axis=0)
    scores[0, is_blank], is_missing[:, is_blank] = 1, False
    np.nan_to_num(scores, copy=False)
    return shrunk_inverse(
        impute(scores, is_missing, lambda x: x, m, no_progress, None, _EM_STEPS), m
    )


def _errors(scores: Floats, precision: Floats) -> tuple[Floats, Floats]:
    """Each cell less its forecast, over that error's deviation; and one over the deviation.

    A row with missing cells has the precision matrix of its other columns: a Schur complement.
    """
    is_missing, diagonal = np.isnan(scores), precision.diagonal()
    if not is_missing.any():
        return scores @ precision / np.sqrt(diagonal), np.sqrt(diagonal)
    pulls, own = np.where(is_missing, 0, scores) @ precision, np.tile(diagonal, (len(scores), 1))
    for rows, columns in by_missing_count(is_missing, len(precision)):
        links = precision[columns]
        weights = np.linalg.inv(precision[columns[:, :, None], columns[:, None, :]]) @ links
        pulls[rows] -= np.einsum("rh,rhj->rj", pulls[rows[:, None], columns], weights)
        own[rows] -= np.einsum("rhj,rhj->rj", links, weights)
    scales = np.sqrt(np.where(is_missing | (own <= 0), np.inf, own))
    return pulls / scales, scales


def _are_beyond_noise(forecast: _Forecast) -> bool:
    sizes, culprits, echoes = [], [], []
    for scores in forecast.blocks():
        distances, gaps = forecast.judge(scores)
        sizes.append(distances.max(axis=1))
        culprits.append(distances.argmax(axis=1))
        is_gross = (np.abs(scores) > _GROSS) & forecast.is_judged
        echoes += (1 - gaps[is_gross] / scores[is_gross]).tolist()
    worst, columns = np.concatenate(sizes), np.concatenate(culprits)  # of each row
    if worst.max() < _GROSS or (echoes and np.median(echoes) > _ECHO + _STRAY_ECHO / len(echoes)):
        return False
    from scipy.special import gammaincc

    # Under a tail of that power, these are standard exponential.
    excesses = np.log(worst[worst > _TAIL] / _TAIL) * _TAIL_INDEX
    chance = min(gammaincc(len(excesses), excesses.sum()), len(excesses) * np.exp(-excesses.max()))
    if chance < _LEVEL:
        return True
    # In a long tail, each gross cell has many that are nearly as far: in its column, or in all.
    nearly = columns[(worst > _SHOULDER) & (worst < _TAIL)]
    for judged in (np.unique(columns[worst > _GROSS]), np.flatnonzero(forecast.is_judged)):
        usual = len(worst) * len(judged) * _SHOULDER_SHARE
        if np.isin(nearly, judged).sum() > usual + 2 * np.sqrt(usual) + 1:
            return False
    return True
