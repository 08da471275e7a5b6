"""Columns that are recorded on an exponential scale, as concentrations and incomes are."""

import numpy as np
from numpy.typing import NDArray

from dagsim.models.scenarios.scenario import Number, Scenario


def _skewed(data: NDArray, rng: np.random.Generator, share: float) -> None:
    n = data.shape[1]
    chosen = rng.permutation(n)[: round(share * n)]
    columns = data[:, chosen]
    data[:, chosen] = np.exp((columns - np.nanmean(columns, axis=0)) / np.nanstd(columns, axis=0))


SKEWED = Scenario(
    "skewed",
    "columns are recorded on an exponential scale",
    _skewed,
    {"share": Number(1.0, 0, 1)},
    acts_on_table=True,
)
