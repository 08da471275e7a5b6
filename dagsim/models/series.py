"""The family `lagged`: linear time series that are stable, after Runge (2020)."""

from functools import cached_property
from numbers import Real

import numpy as np

from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError
from dagsim.core.graphs.lagged_graphs import check_lagged_width, graph_from_stack
from dagsim.models.family import Family, Shape
from dagsim.models.model import Seed
from dagsim.models.noise import NOISES

_MEMORY_RANGE = 0.3  # under the largest weight of a series on its own last value
_MOST_MEMORY = 0.99  # of any loop too; nearer to 1, a series is a random walk in all but name
_WARM_UP = 1000  # steps, after which the start is forgotten even at that memory


class SeriesModel:
    """Series that are each a weighted sum of present and past values, plus independent noise.

    `weights` is `[lag, parent, child]`, and `graph` has the nodes 0, 1, … and "0@1", "1@1", …
    """

    def __init__(self, weights: Floats, sigmas: Floats, noise: str = "gaussian") -> None:
        self.weights, self.sigmas, self.noise = weights, sigmas, noise
        self.graph = graph_from_stack(weights)

    @cached_property
    def _mixing(self) -> Floats:
        return np.asarray(np.linalg.inv(np.eye(len(self.sigmas)) - self.weights[0]))

    def sample(self, m: int, seed: Seed = None) -> Floats:
        """An m × n array, in the order of time."""
        lags, n = len(self.weights) - 1, len(self.sigmas)
        noise = NOISES[self.noise](np.random.default_rng(seed), (_WARM_UP + m, n))
        data = (noise * self.sigmas) @ self._mixing
        earliest_first = self.weights[:0:-1].reshape(lags * n, n) @ self._mixing
        for step in range(lags, len(data)):
            data[step] += data[step - lags : step].ravel() @ earliest_first
        return np.asarray(data[-m:])


def spectral_radius(weights: Floats) -> float:
    """Under 1, a shock dies away."""
    lags, n = len(weights) - 1, weights.shape[1]
    companion = np.eye(lags * n, k=n)
    companion[:, :n] = weights[1:].reshape(lags * n, n) @ np.linalg.inv(np.eye(n) - weights[0])
    return float(np.abs(np.linalg.eigvals(companion)).max())


def _draw(
    shape: Shape, rng: np.random.Generator, lags: int, memory: float, within: float, k: float
) -> Floats:
    """A link that would make the series unstable is passed over for the next."""
    n = shape.n
    weights = np.zeros((lags + 1, n, n))
    np.fill_diagonal(weights[1], rng.uniform(max(memory - _MEMORY_RANGE, 0), memory, n))
    count = min(round(k * n), n * (n - 1) // 2)
    reaches = np.eye(n, dtype=bool)

    def add(lag: int, parent: int, child: int) -> bool:
        weights[lag, parent, child] = rng.choice([-1, 1]) * rng.uniform(shape.b_min, shape.b_max)
        loop = np.flatnonzero(reaches[child] & reaches[:, parent])  # only these can be upset
        if len(loop) and spectral_radius(weights[:, loop][:, :, loop]) > _MOST_MEMORY:
            weights[lag, parent, child] = 0
            return False
        reaches[reaches[:, parent]] |= reaches[child].copy()
        return True

    forward = rng.permutation(np.argwhere(~np.tri(n, dtype=bool)))
    for parent, child in forward[: round(within * count)]:
        count -= add(0, parent, child)
    for parent, child in rng.permutation(np.argwhere(~np.eye(n, dtype=bool) & (weights[0] == 0))):
        if not count:
            break
        count -= add(int(rng.integers(1, lags + 1)), parent, child)
    return weights


def _check(n: int, lags: object, memory: object, within: object, k: object) -> None:
    if type(lags) is not int or lags < 1:
        raise InputError(f"lags: must be a whole number of 1 or more, not {lags!r}")
    ranges = ("memory", memory, _MOST_MEMORY), ("within", within, 1), ("k", k, 100)
    for name, value, most in ranges:
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= most:
            raise InputError(f"{name}: must be a number from 0 to {most}, not {value!r}")
    check_lagged_width(n, lags)


LAGGED = Family(
    _draw,
    "stable time series with k·n links, within a step and at lags",
    uses_d=False,
    options={"lags": 3, "memory": 0.9, "within": 0.3, "k": 1.5},
    check=_check,
    is_series=True,
)
