"""A few cells that are recorded grossly wrong."""

import numpy as np
from numpy.typing import NDArray

from dagsim.models.scenarios.scenario import Number, Scenario


def _outliers(data: NDArray, rng: np.random.Generator, share: float, size: float) -> None:
    deviations = np.nanstd(data, axis=0)
    rows, columns = np.nonzero(rng.random(data.shape) < share)
    data[rows, columns] += size * deviations[columns] * rng.standard_normal(len(rows))


OUTLIERS = Scenario(
    "outliers",
    "a few cells are grossly wrong",
    _outliers,
    {"share": Number(0.005, 0, 1), "size": Number(10.0, 0, 1e6)},
    acts_on_table=True,
    keeps=("b_min",),
)
