"""One trial: model -> samples -> graph -> scores. This is what runs inside a worker."""

import copy
import gc
import random
import time
import traceback
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dagsim.errors import InputError, Stalled
from dagsim.graphs.adjustment import adjustment_distances
from dagsim.graphs.graph import Graph
from dagsim.graphs.metrics import score
from dagsim.learners.learner import FACTS, Learner
from dagsim.learners.registry import find_learner
from dagsim.models.families import Family, random_model
from dagsim.regression.factor import Samples
from dagsim.store.measures import MEASURES
from dagsim.store.rows import Key
from dagsim.sweep.draw import Draw, facts_of
from dagsim.workers.plugins import Plugin, load_plugin


class Entry(NamedTuple):
    """One line of a config's learners."""

    label: str
    name: str
    options: dict[str, Any]
    plugin: Plugin | None = None
    returns_class: bool = False


@dataclass(frozen=True)
class Recipe:
    """All that a worker needs to know of a sweep."""

    seed: int
    families: Mapping[str, Family]
    entries: Mapping[str, Entry]
    timeout: float | None


def run_units(recipe: Recipe, units: Sequence[Key]) -> Iterator[tuple[str, Any]]:
    """Yields ("model", measures) for each new model and ("row", fields) for each unit.

    With a timeout, ("clock", running) brackets the learner's own time.
    """
    warnings.simplefilter("ignore")  # thousands of trials would repeat each one
    model_key = data_key = None
    for setting, trial, label in units:
        family = recipe.families[setting.family]
        if model_key != (model_key := (setting.model, trial)):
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
    scores = vars(score(graph, truth)) | adjustment_distances(graph, truth)
    measures = {k: v + 0 for k, v in scores.items() if k in MEASURES and v is not None}
    return {"status": "ok", "measures": measures}


def _describe(error: BaseException, entry: Entry) -> str:
    if isinstance(error, InputError):
        return str(error)
    note = f"{type(error).__name__}: {error}"
    own_files = {path for path, _ in entry.plugin.sources.values()} if entry.plugin else set()
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename in own_files:
            return f"{note} ({frame.filename.rpartition('/')[2]}, line {frame.lineno})"
    return note
