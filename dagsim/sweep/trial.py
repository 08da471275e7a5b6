"""One trial: model -> samples -> graph -> scores. This is what runs inside a worker."""

import copy
import random
import time
import traceback
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from dagsim.errors import InputError, Stalled
from dagsim.graphs.adjustment import adjustment_distances
from dagsim.graphs.graph import Graph
from dagsim.graphs.metrics import score
from dagsim.regression.factor import Samples
from dagsim.store.measures import MEASURES
from dagsim.store.rows import Key, Status
from dagsim.sweep.draw import Draw, facts_of
from dagsim.sweep.recipe import Entry, Recipe, load_learner
from dagsim.workers.plugins import newly_run

_reserve = [bytes(2**23)]  # given up when memory runs out, to leave room for saying so


class Outcome(NamedTuple):
    """A row without its key and its model's measures."""

    status: Status
    note: str = ""
    seconds: float | None = None
    scores: Mapping[str, float] | None = None


def run_trials(recipe: Recipe, keys: Sequence[Key]) -> Iterator[tuple[str, Any]]:
    """Yields ("model", measures) for each new model and ("row", outcome) for each key.

    Before a row may come ("files", those of the user's that have run), and ("spent", None) if this
    process has run out of memory. With a timeout, ("clock", running) brackets the learner's time.
    """
    warnings.simplefilter("ignore")  # thousands of trials would repeat each one
    model_key = data_key = None
    for setting, trial, label in keys:
        family = recipe.families[setting.family]
        if model_key != (model_key := (setting.model, trial)):
            draw = Draw(recipe.seed, family, setting, trial)
            yield "model", draw.measures
        if setting.m is None:
            yield "row", Outcome("ok")
            continue
        entry, started, is_spent = recipe.entries[label], None, False
        try:
            if data_key != (setting, trial):
                data, data_key = draw.sample(setting.m), (setting, trial)
            learner = load_learner(entry)
            options = _options(entry, draw, facts_of(setting, family), setting.m)
            if recipe.timeout:
                yield "clock", True
            started = time.perf_counter()
            answer: Graph | Outcome = learner.run(Samples(data), options)
        except Stalled as stall:
            answer = Outcome("stalled", str(stall))
        except GeneratorExit:
            raise
        except BaseException as error:  # plug-ins call sys.exit, and Rust panics are no Exception
            if is_spent := isinstance(error, MemoryError):
                _reserve.clear()
            answer = Outcome("error", _describe(error, entry))
        seconds = started and time.perf_counter() - started
        if recipe.timeout:
            yield "clock", False
        if isinstance(answer, Graph):
            answer = Outcome("ok", scores=_scores(answer, draw.model.graph))
        if files := newly_run():
            yield "files", files
        if is_spent:
            yield "spent", None
        yield "row", answer._replace(seconds=seconds)


def _options(entry: Entry, draw: Draw, facts: dict[str, Any], m: int) -> dict[str, Any]:
    if not entry.plugin:
        return facts | {"tau": draw.model.tau} | entry.options
    # Seeding the global generators too makes even a careless plug-in repeatable.
    rng = draw.rng("learner", m)
    random.seed(seed := int(rng.integers(2**32)))
    np.random.seed(seed)
    return facts | {"rng": rng} | copy.deepcopy(entry.options)


def _scores(graph: Graph, truth: Graph) -> dict[str, Any]:
    scores = vars(score(graph, truth)) | adjustment_distances(graph, truth)
    return {k: v + 0 for k, v in scores.items() if k in MEASURES and v is not None}


def _describe(error: BaseException, entry: Entry) -> str:
    if isinstance(error, InputError):
        return str(error)
    note = f"{type(error).__name__}: {error}"
    own_files = {path for path, _ in entry.plugin.sources.values()} if entry.plugin else set()
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename in own_files:
            return f"{note} ({frame.filename.rpartition('/')[2]}, line {frame.lineno})"
    return note
