"""A trial's model and samples, which follow from the seed, the setting and the trial's number."""

import hashlib
import random
from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dagsim.errors import InputError
from dagsim.models.drawing import draw_model
from dagsim.models.family import Family
from dagsim.models.model import Model
from dagsim.models.sortability import sortabilities
from dagsim.store.setting import Setting
from dagsim.sweep.plan.grid import facts_of

# Raise this whenever a change alters a trial's model, samples or scores: stored rows then go stale.
TRIAL_REVISION = 1


def keyed_rng(
    seed: int, family: Family, setting: Setting, trial: int, *purpose: object
) -> np.random.Generator:
    keys = (seed, family.seed_key or setting.family, *setting.shape, trial, *purpose)
    return np.random.default_rng(int.from_bytes(hashlib.sha256(repr(keys).encode()).digest()[:16]))


def seed_globally(rng: np.random.Generator) -> None:
    """This makes even a careless plug-in repeatable."""
    random.seed(seed := int(rng.integers(2**32)))
    np.random.seed(seed)


class Draw:
    """A trial's truth, which every m and every learner share. A fixed table has no model."""

    def __init__(
        self, seed: int, family: Family, setting: Setting, trial: int, model: Model | None = None
    ) -> None:
        """`model` is given where another process has drawn it."""
        self.setting, self.family, self.model = setting, family, model
        self._keys = (seed, family, setting, trial)
        self.shuffle = np.arange(setting.n)
        if not (model or family.truth):
            drawn = draw_model(family, setting.shape, setting.mechanism, self.rng("model"))
            self.model, self.shuffle = drawn
        truth = self.model.graph if self.model else family.truth
        assert truth
        self.truth = truth

    def rng(self, *purpose: object) -> np.random.Generator:
        return keyed_rng(*self._keys, *purpose)

    def sample(self, m: int) -> NDArray[np.float64]:
        rng = self.rng("samples", self.setting.noise, m)
        if not self.model:
            assert self.family.table is not None
            data = rng.choice(self.family.table, m, replace=False)
            data -= data.mean(axis=0)
        elif self.model.precision_problem:
            raise InputError(self.model.precision_problem)
        else:
            data = self.model.sample(m, rng)
        if self.setting.standardize:
            data = (data - data.mean(axis=0)) / data.std(axis=0)
        return data

    def facts(self, only_true: bool) -> dict[str, Any]:
        """`facts_of`, completed from this draw.

        As in the paper's plans, σ is the nominal one under a `variance_ratio`, and b_min is
        that before standardising. With `only_true` a learner is told neither.
        """
        facts, setting, model = facts_of(self.setting, self.family), self.setting, self.model
        if facts["d"] is None and not self.truth.is_class:
            facts["d"] = max(Counter(child for _, child in self.truth.edges).values(), default=1)
        if not model:
            return facts
        is_drawn = setting.weights != "uniform" or self.family.is_users
        if is_drawn and model.weights.any():
            facts["b_min"] = float(np.abs(model.weights[model.weights != 0]).min())
        if facts["sigma"] and (only_true or is_drawn or setting.variance_range):
            facts["sigma"] = None if np.ptp(model.sigmas) else float(model.sigmas[0])
        if only_true and setting.standardize:
            facts["b_min"] = None
        return facts

    @cached_property
    def measures(self) -> dict[str, float]:
        measures: dict[str, float] = {"true_edges": len(self.truth.marks())}
        if model := self.model:
            measures |= {"kappa": model.kappa, "tau": model.tau, "max_variance": model.max_variance}
            if found := sortabilities(model):
                measures["varsortability"] = 0.5 if self.setting.standardize else found[0]
                measures["r2_sortability"] = found[1]
        return measures
