"""From a family to one model: its edges, then its noise, then the rule for its weights."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import InputError, unknown
from dagsim.models.family import Family, Shape
from dagsim.models.model import Model
from dagsim.models.noise import NOISES, spread_sigmas
from dagsim.models.series import SeriesModel
from dagsim.models.weights import WEIGHTS, dao, iscm, uniform_weights


class Mechanism(NamedTuple):
    """All that makes a model of a graph."""

    weights: str = "uniform"
    noise: str = "gaussian"
    sigma: float = 1.0
    variance_ratio: float = 1.0
    variance_range: tuple[float, float] | None = None

    def check(self, family: Family) -> None:
        for key, choices in (("noise", NOISES), ("weights", WEIGHTS)):
            if getattr(self, key) not in choices:
                raise InputError(f"{key}: " + unknown(key, getattr(self, key), choices))
        if self.weights == "file" and not (family.own_model or family.is_users):
            raise InputError("weights: 'file' needs a graph file as the family")
        if family.is_series and self.weights != "uniform":
            raise InputError(f"weights: {self.weights!r} cannot be used for time series")
        if not 1 <= self.variance_ratio < 1e140:
            raise InputError(f"variance_ratio: must be 1 or more, not {self.variance_ratio}")
        if ends := self.variance_range:
            if len(ends) != 2 or not 0 < ends[0] <= ends[1] < 1e140:
                raise InputError(f"variance_range: must be [low, high] above 0, not {list(ends)}")
            if self.variance_ratio != 1:
                raise InputError("variance_range: give it or variance_ratio, not both")

    def sigmas(self, n: int, rng: np.random.Generator) -> NDArray:
        sigmas = spread_sigmas(n, self.sigma, self.variance_ratio, rng)
        if self.variance_range:
            sigmas *= np.sqrt(rng.uniform(*self.variance_range, n))
        return sigmas


class DrawnModel(NamedTuple):
    model: Model  # with shuffled labels
    shuffle: NDArray  # for each column, the family's own node that it holds
    unused: tuple[str, ...]  # those of b_min and b_max that a user's function took no weights from


def draw_model(
    family: Family, shape: Shape, mechanism: Mechanism, rng: np.random.Generator
) -> DrawnModel:
    own = family.own_model if mechanism.weights == "file" else None
    drawn = own or family.draw(shape, rng, **family.options)
    unused = family.unasked
    if not isinstance(drawn, Model) and drawn.dtype == bool:
        drawn = uniform_weights(drawn, shape, rng)
        unused = ()
    shuffle = rng.permutation(shape.n)
    sigmas = mechanism.sigmas(shape.n, rng)
    weights, noise = drawn.weights if isinstance(drawn, Model) else drawn, mechanism.noise
    if isinstance(drawn, Model):
        sigmas *= drawn.sigmas[shuffle]
        noise = drawn.noise if noise == "gaussian" else noise
    if rule := {"iscm": iscm, "dao": dao}.get(mechanism.weights):
        model = rule(Model(weights, sigmas[np.argsort(shuffle)]), rng)
        weights, sigmas = model.weights, model.sigmas[shuffle]
    return DrawnModel(Model(weights[shuffle][:, shuffle], sigmas, noise), shuffle, unused)


def draw_series(
    family: Family, shape: Shape, mechanism: Mechanism, rng: np.random.Generator
) -> SeriesModel:
    """With shuffled labels."""
    weights = np.asarray(family.draw(shape, rng, **family.options))
    shuffle = rng.permutation(shape.n)
    weights = weights[:, shuffle][:, :, shuffle]
    return SeriesModel(weights, mechanism.sigmas(shape.n, rng), mechanism.noise)
