"""A trial's model and samples, which follow from the seed, the setting and the trial's number."""

import hashlib
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dagsim.errors import InputError
from dagsim.models.drawing import Mechanism, draw_model
from dagsim.models.family import Family
from dagsim.models.sortability import sortabilities
from dagsim.store.setting import Setting

# Raise this whenever a change alters a trial's model, samples or scores: stored rows then go stale.
TRIAL_REVISION = 1


def facts_of(setting: Setting, family: Family) -> dict[str, Any]:
    """What learners are told. After standardising there is no one σ to tell."""
    return {
        "d": family.d or setting.d,
        "b_min": family.weakest(setting.shape) if family.weakest else setting.b_min,
        "sigma": None if setting.standardize else setting.sigma,
    }


class Draw:
    """A trial's model, which every m and every learner share."""

    def __init__(self, seed: int, family: Family, setting: Setting, trial: int) -> None:
        self.setting = setting
        self._keys = (seed, family.digest or setting.family, *setting.shape, trial)
        mechanism = Mechanism("uniform", setting.noise, setting.sigma, setting.variance_ratio)
        self.model, self.shuffle = draw_model(family, setting.shape, mechanism, self.rng("model"))

    def rng(self, *purpose: object) -> np.random.Generator:
        digest = hashlib.sha256(repr((*self._keys, *purpose)).encode()).digest()
        return np.random.default_rng(int.from_bytes(digest[:16]))

    def sample(self, m: int) -> NDArray[np.float64]:
        if self.model.precision_problem:
            raise InputError(self.model.precision_problem)
        data = self.model.sample(m, self.rng("samples", self.setting.noise, m))
        if self.setting.standardize:
            data = (data - data.mean(axis=0)) / data.std(axis=0)
        return data

    @cached_property
    def measures(self) -> dict[str, float]:
        model = self.model
        measures = {"kappa": model.kappa, "tau": model.tau, "max_variance": model.max_variance}
        if found := sortabilities(model):
            measures["varsortability"] = 0.5 if self.setting.standardize else found[0]
            measures["r2_sortability"] = found[1]
        return measures
