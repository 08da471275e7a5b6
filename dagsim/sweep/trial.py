"""One trial: model -> samples -> graph -> scores. This is what runs inside a worker."""

import copy
import gc
import hashlib
import random
import time
import traceback
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dagsim.errors import InputError, Stalled
from dagsim.graphs.adjustment import adjustment_distances
from dagsim.graphs.graph import Graph
from dagsim.graphs.metrics import score
from dagsim.learners.learner import FACTS, Learner
from dagsim.learners.registry import find_learner
from dagsim.models.families import Family, draw_weights, random_model
from dagsim.models.model import Model
from dagsim.models.noise import spread_sigmas
from dagsim.models.sortability import sortabilities
from dagsim.regression.factor import Samples
from dagsim.sweep.grid import Setting
from dagsim.workers.plugins import Plugin, load_plugin

# Raise this whenever a change alters a trial's model, samples or scores: stored rows then go stale.
TRIAL_REVISION = 1


class Entry(NamedTuple):
    """One line of a config's learners."""

    label: str
    name: str
    options: dict[str, Any]
    plugin: Plugin | None = None
    returns_class: bool = False


class Unit(NamedTuple):
    """The work behind one row. The label is empty where there are no learners."""

    setting: Setting
    trial: int
    label: str


@dataclass(frozen=True)
class Recipe:
    """All that a worker needs to know of a sweep."""

    seed: int
    families: Mapping[str, Family]
    entries: Mapping[str, Entry]
    timeout: float | None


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
        rng = self.rng("model")
        weights, self.shuffle = draw_weights(family, setting.shape, rng)
        sigmas = spread_sigmas(setting.n, setting.sigma, setting.variance_ratio, rng)
        self.model = Model(weights, sigmas, setting.noise)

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


def run_units(recipe: Recipe, units: Sequence[Unit]) -> Iterator[tuple[str, Any]]:
    """Yields ("model", measures) for each new model and ("row", fields) for each unit.

    With a timeout, ("clock", running) brackets the learner's own time.
    """
    warnings.simplefilter("ignore")  # thousands of trials would repeat each one
    model_key = data_key = None
    for setting, trial, label in units:
        family = recipe.families[setting.family]
        if model_key != (model_key := (setting[:-1], trial)):
            draw = Draw(recipe.seed, family, setting, trial)
            yield "model", draw.measures
        if setting.m is None:
            yield "row", {"status": "ok"}
            continue
        entry = recipe.entries[label]
        row: dict[str, Any] = {}
        try:
            if data_key != (setting, trial):
                data, data_key = draw.sample(setting.m), (setting, trial)
            learner = _load(entry)
            options = _options(entry, learner, draw, facts_of(setting, family), setting.m)
        except (InputError, MemoryError) as error:
            yield "row", {"status": "error", "note": _describe(error, entry)}
            continue
        if recipe.timeout:
            yield "clock", True
        started, graph = time.perf_counter(), None
        try:
            graph = learner.run(Samples(data), options)
        except Stalled as stall:
            row = {"status": "stalled", "note": str(stall)}
        except (
            BaseException
        ) as error:  # a plug-in may call sys.exit, and Rust panics are no Exception
            row = {"status": "error", "note": _describe(error, entry)}
        seconds = time.perf_counter() - started
        if recipe.timeout:
            yield "clock", False
        if graph is not None:
            row = _scores(graph, draw.model.graph)
        yield "row", row | {"seconds": seconds}


def check_plugin(entry: Entry) -> Iterator[dict[str, Any]]:
    """Yields the plug-in's checked options, or raises an InputError."""
    yield _load(entry).validate(entry.options)


_loaded: dict[str, Learner] = {}


def _load(entry: Entry) -> Learner:
    key = repr((entry.name, entry.plugin.digest if entry.plugin else entry.options))
    if key not in _loaded:
        _loaded[key] = load_plugin(entry.plugin) if entry.plugin else find_learner(entry.name)
        if not entry.plugin:
            warm_up(_loaded[key], entry.options)
        gc.freeze()  # or collecting over the libraries' objects lands in some learner's time
    return _loaded[key]


def warm_up(learner: Learner, options: Mapping[str, Any]) -> None:
    """Import and compile on a toy problem, so that neither counts as the learner's time."""
    toy = Samples(random_model(3, family="chain", seed=0).sample(20_000, seed=0))
    known = {"d": 1, "b_min": 1.0, "sigma": 1.0, "tau": 2.0}
    with suppress(Stalled):
        learner.run(toy, {k: v for k, v in options.items() if k not in FACTS} | known)


def _options(
    entry: Entry, learner: Learner, draw: Draw, facts: dict[str, Any], m: int
) -> dict[str, Any]:
    if not entry.plugin:
        return facts | {"tau": draw.model.tau} | entry.options
    # Seeding the global generators too makes even a careless plug-in repeatable.
    rng = draw.rng("learner", m)
    random.seed(seed := int(rng.integers(2**32)))
    np.random.seed(seed)
    return facts | {"rng": rng} | copy.deepcopy(entry.options)


def _scores(graph: Graph, truth: Graph) -> dict[str, Any]:
    return {"status": "ok", **vars(score(graph, truth)), **adjustment_distances(graph, truth)}


def _describe(error: BaseException, entry: Entry) -> str:
    if isinstance(error, InputError):
        return str(error)
    note = f"{type(error).__name__}: {error}"
    own_files = {path for path, _ in entry.plugin.sources.values()} if entry.plugin else set()
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename in own_files:
            return f"{note} ({frame.filename.rpartition('/')[2]}, line {frame.lineno})"
    return note
