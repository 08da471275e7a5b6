"""Columns that are seen only as ordered answers, such as those of a scale from 1 to 5."""

from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from dagsim.models.scenarios.scenario import Number, Range, Scenario

_EVENNESS = 5.0  # of the answers' shares, which are Dirichlet; so none is nearly empty


def _ordinal(data: NDArray, rng: np.random.Generator, share: float, levels: list[int]) -> list[int]:
    n = data.shape[1]
    chosen = rng.permutation(n)[: round(share * n)].tolist()
    for j in chosen:
        shares = rng.dirichlet(np.full(rng.integers(levels[0], levels[1] + 1), _EVENNESS))
        cuts = np.array([NormalDist().inv_cdf(x) for x in np.cumsum(shares)[:-1]])
        column = data[:, j]
        answers = 1 + np.searchsorted(np.nanmean(column) + np.nanstd(column) * cuts, column)
        data[:, j] = np.where(np.isnan(column), np.nan, answers)
    return chosen


ORDINAL = Scenario(
    "ordinal",
    "columns are recorded as a few ordered answers",
    _ordinal,
    {"share": Number(1.0, 0, 1), "levels": Range([3, 5], Number(2, 2, 20))},
    acts_on_table=True,
)
