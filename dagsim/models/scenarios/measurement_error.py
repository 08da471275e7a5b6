"""Noise that is added to what is recorded, and so does not reach a node's children."""

import numpy as np
from numpy.typing import NDArray

from dagsim.models.scenarios.scenario import Number, Scenario


def _measurement_error(data: NDArray, rng: np.random.Generator, share: float) -> None:
    data += np.sqrt(share * np.nanvar(data, axis=0)) * rng.standard_normal(data.shape)


MEASUREMENT_ERROR = Scenario(
    "measurement_error",
    "every column is recorded with noise",
    _measurement_error,
    {"share": Number(0.2, 0, 100)},
    acts_on_table=True,
)
