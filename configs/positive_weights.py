"""The paper's random graphs with every weight positive: the control in pc_signs.yaml."""

import numpy as np

import dagsim


def make(n: int, rng: np.random.Generator, d: int, b_min: float, b_max: float) -> np.ndarray:
    model = dagsim.random_model(n, d, b_min, b_max, seed=int(rng.integers(2**32)))
    return np.abs(model.weights)
