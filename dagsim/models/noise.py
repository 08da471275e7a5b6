"""Noise distributions, each of mean 0 and variance 1."""

from collections.abc import Callable
from math import sqrt

import numpy as np
from numpy.typing import NDArray

# The fewest whole degrees of freedom that leave a finite fourth moment.
STUDENT_DOF = 5

NOISES: dict[str, Callable[[np.random.Generator, tuple[int, int]], NDArray[np.float64]]] = {
    "gaussian": lambda rng, shape: rng.standard_normal(shape),
    "uniform": lambda rng, shape: rng.uniform(-sqrt(3), sqrt(3), shape),
    "rademacher": lambda rng, shape: 2.0 * rng.integers(0, 2, shape) - 1.0,
    "laplace": lambda rng, shape: rng.laplace(0, sqrt(0.5), shape),
    "student_t": lambda rng, shape: rng.standard_t(STUDENT_DOF, shape) * sqrt(1 - 2 / STUDENT_DOF),
    "exponential": lambda rng, shape: rng.standard_exponential(shape) - 1,
    "gumbel": lambda rng, shape: (rng.gumbel(size=shape) - np.euler_gamma) * sqrt(6) / np.pi,
}


def spread_sigmas(n: int, sigma: float, ratio: float, rng: np.random.Generator) -> NDArray:
    """Noise deviations with variances log-uniform about σ², largest over smallest just `ratio`."""
    if ratio == 1 or n == 1:
        return np.full(n, sigma, float)
    draws = rng.random(n)
    exponents = (draws - draws.min()) / np.ptp(draws) - 0.5
    return sigma * np.sqrt(ratio**exponents)
