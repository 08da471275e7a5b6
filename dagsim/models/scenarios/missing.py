"""Cells that are not recorded."""

import numpy as np
from numpy.typing import NDArray

from dagsim.models.scenarios.scenario import Choice, Number, Scenario


def _missing(data: NDArray, rng: np.random.Generator, share: float, by: str) -> None:
    m, n = data.shape
    driver, chances = rng.integers(n), np.full((m, n), share)
    if by == "other":  # the chance rises evenly with the driver's rank, and its mean is `share`
        ranks = (data[:, driver].argsort().argsort() + 0.5) / m
        chances += (min(share, 1 - share) * (2 * ranks - 1))[:, None]
        chances[:, driver] = 0
    data[rng.random((m, n)) < chances] = np.nan


MISSING = Scenario(
    "missing",
    "cells are empty",
    _missing,
    {"share": Number(0.1, 0, 0.99), "by": Choice("chance", "other")},
    acts_on_table=True,
    keeps=("b_min", "sigma", "covariance"),
    spares_categories=False,
)
