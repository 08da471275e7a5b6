"""A trial's model and samples, which follow from the seed, the setting and the trial's number."""

import hashlib
import random
from collections import Counter
from copy import copy
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dagsim.core.array_types import Ints
from dagsim.core.errors import InputError
from dagsim.core.graphs.edges import nearest_valid_order
from dagsim.core.graphs.graph import Graph
from dagsim.experiments.store.setting import Setting
from dagsim.experiments.sweep.plan.facts import facts_of
from dagsim.experiments.sweep.plan.scenario_sources import ScenarioSource
from dagsim.models.drawing import draw_model, draw_series
from dagsim.models.family import Family
from dagsim.models.model import Model
from dagsim.models.scenarios.sampling import corrupted, solved_sample
from dagsim.models.scenarios.scenario import Sample
from dagsim.models.sortability import sortabilities

# Raise this whenever a change alters a trial's model, samples or scores: stored rows then go stale.
TRIAL_REVISION = 1
_IDEAL = ScenarioSource()


def keyed_rng(
    seed: int, family: Family, setting: Setting, trial: int, *purpose: object
) -> np.random.Generator:
    keys = (seed, family.seed_key or setting.family, *setting.shape, trial, *purpose)
    return np.random.default_rng(int.from_bytes(hashlib.sha256(repr(keys).encode()).digest()[:16]))


def seed_globally(rng: np.random.Generator) -> None:
    """This makes even a careless plug-in repeatable."""
    random.seed(seed := int(rng.integers(2**32)))
    np.random.seed(seed)


def noise_remark(model: Model, setting: Setting) -> str:
    """Where a user's family returns a Model with noise of its own, the setting misstates it."""
    is_scaled = setting.weights in ("iscm", "dao")
    low, high = setting.mechanism.variance_range or (
        1 / setting.variance_ratio,
        setting.variance_ratio,
    )
    variances = np.square(model.sigmas / setting.sigma)
    is_usual = is_scaled or (
        low * (1 - 1e-9) <= variances.min() and variances.max() <= high * (1 + 1e-9)
    )
    if is_usual and model.noise == setting.noise:
        return ""
    sizes = " to ".join(dict.fromkeys(f"{x:.3g}" for x in (model.sigmas.min(), model.sigmas.max())))
    return (
        f"the family's Model has {model.noise} noise with sigma {sizes}, not what the columns "
        "noise and sigma say"
    )


def _standardised(sample: Sample) -> Sample:
    """Categories and ordered answers keep their codes."""
    data = sample.data
    mean, deviation = (np.nanmean, np.nanstd) if np.isnan(data).any() else (np.mean, np.std)
    spreads = deviation(data, axis=0)
    scores = (data - mean(data, axis=0)) / np.where(spreads, spreads, 1)
    if sample.kinds:
        scores = np.where(np.array(sample.kinds) == "number", scores, data)
    return sample._replace(data=scores)


class Draw:
    """A trial's truth, which every m, scenario and learner share. Only a DAG's has a `model`."""

    def __init__(
        self, seed: int, family: Family, setting: Setting, trial: int, model: Model | None = None
    ) -> None:
        """`model` is given where another process has drawn it."""
        self.setting, self.family, self.model = setting, family, model
        self._keys = (seed, family, setting, trial)
        self.shuffle = np.arange(setting.n)
        self.unused: tuple[str, ...] = ()
        self.series = None
        if family.is_series:
            self.series = draw_series(family, setting.shape, setting.mechanism, self.rng("model"))
        elif not (model or family.truth):
            drawn = draw_model(family, setting.shape, setting.mechanism, self.rng("model"))
            self.model, self.shuffle, self.unused = drawn
        source = self.model or self.series
        truth = source.graph if source else family.truth
        assert truth
        self.truth = truth

    @property
    def drawn_order(self) -> Ints:
        """The columns, as the family drew them."""
        return np.argsort(self.shuffle)

    @cached_property
    def true_order(self) -> list[int] | None:
        """That of the drawing, as far as the true graph allows. None for a class or a series."""
        if self.truth.is_class or self.series:
            return None
        return nearest_valid_order(self.drawn_order.tolist(), self.truth.edges)

    def rng(self, *purpose: object) -> np.random.Generator:
        return keyed_rng(*self._keys, *purpose)

    def noise_rng(self, m: int) -> np.random.Generator:
        return self.rng("samples", self.setting.noise, m)

    def structure_rng(self) -> np.random.Generator:
        """For a user's scenario. It is the same at every m."""
        return self.rng("structure")

    def gave_more(self, rng: np.random.Generator, m: int) -> bool:
        """Whether this `noise_rng` has been used for anything but the model's own noise."""
        assert self.model
        unused, usual = self.noise_rng(m), self.noise_rng(m)
        self.model.draw_noise(m, usual)
        has_spawned = getattr(rng.bit_generator.seed_seq, "n_children_spawned", 0) > 0
        states = [unused.bit_generator.state, usual.bit_generator.state]
        return has_spawned or rng.bit_generator.state not in states

    def sample(
        self, m: int, scenario: ScenarioSource = _IDEAL, drawn: NDArray | None = None
    ) -> Sample:
        """`drawn` is what a user's scenario has returned."""
        generators, model = partial(self.rng, "scenario"), self.model
        if drawn is not None:
            sample = Sample(drawn.copy())
        elif self.series:
            sample = Sample(self.series.sample(m, self.noise_rng(m)))
        elif not model:
            sample = self._rows(m)
        elif model.precision_problem:
            raise InputError(model.precision_problem)
        elif scenario.needs_model:
            noise = model.draw_noise(m, self.noise_rng(m))
            sample = solved_sample(model, self.setting.shape, noise, scenario.steps, generators)
        else:
            sample = Sample(model.sample(m, self.noise_rng(m)))
        sample = corrupted(sample, scenario.steps, generators)
        return _standardised(sample) if self.setting.standardize else sample

    def truth_of(self, sample: Sample | None) -> Graph:
        """With the hidden causes that the sample's scenario has added."""
        if not (sample and sample.hidden_causes):
            return self.truth
        truth = copy(self.truth)
        truth.hidden_causes = list(sample.hidden_causes)
        return truth

    def _rows(self, m: int) -> Sample:
        table, condition = self.family.table, self.family.condition
        assert table is not None
        data = table[rows := self.noise_rng(m).choice(len(table), m, replace=False)]
        data -= np.nanmean(data, axis=0) * (np.array(self.family.kinds or "number") == "number")
        condition = None if condition is None else condition[rows]
        return Sample(data, condition, self.family.targets, self.family.kinds)

    def facts(self, scenario: ScenarioSource, only_true: bool) -> dict[str, Any]:
        """`facts_of`, completed from this draw."""
        facts, model = facts_of(self.setting, self.family, scenario, only_true), self.model
        if facts["d"] is None and not (self.truth.is_class or self.series):
            facts["d"] = max(Counter(child for _, child in self.truth.edges).values(), default=1)
        if model and (self.setting.weights != "uniform" or self.family.is_users):
            if facts["b_min"] and model.weights.any():
                facts["b_min"] = float(np.abs(model.weights[model.weights != 0]).min())
            if facts["sigma"]:
                facts["sigma"] = None if np.ptp(model.sigmas) else float(model.sigmas[0])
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
