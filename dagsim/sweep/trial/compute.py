"""One trial: model -> samples -> graph -> scores. This is what runs inside a worker."""

import copy
import time
import traceback
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from dagsim.errors import CyclicGraph, InputError, Stalled
from dagsim.graphs.adjustment import adjustment_distances
from dagsim.graphs.graph import Graph
from dagsim.graphs.metrics import cyclic_counts, score
from dagsim.learners.learner import Learner
from dagsim.models.family import Family
from dagsim.models.model import Model
from dagsim.regression.factor import Samples
from dagsim.store.estimates import pack_estimate
from dagsim.store.measures import MEASURES
from dagsim.store.rows import Key, Status
from dagsim.sweep.plan.family_sources import loaded_family
from dagsim.sweep.plan.learner_entries import Entry, load_learner
from dagsim.sweep.plan.plan import TrialPlan
from dagsim.sweep.trial.draw import Draw, keyed_rng, seed_globally
from dagsim.workers import child
from dagsim.workers.plugins import Plugin, newly_run

_reserve = [bytes(2**23)]  # given up when memory runs out, to leave room for saying so
_TRACEBACK_LENGTH = 100_000
_families: dict[str, Family] = {}


class Outcome(NamedTuple):
    """A row without its key and its model's measures."""

    status: Status
    note: str = ""
    seconds: float | None = None
    scores: Mapping[str, float] | None = None
    estimate: bytes = pack_estimate(None)


def run_trials(
    plan: TrialPlan, keys: Sequence[Key], model: Model | None = None
) -> Iterator[tuple[str, Any]]:
    """Yields ("model", measures) for each new model and ("row", outcome) for each key.

    Before a row may come ("files", those of the user's that have run), and ("spent", None) if this
    process has run out of memory. With a timeout, ("clock", running) brackets the learner's time.
    Where a plug-in has drawn the `model`, all the keys share it.
    """
    warnings.simplefilter("ignore")  # thousands of trials would repeat each one
    model_key = data_key = None
    for setting, trial, label in keys:
        if model_key != (model_key := (setting.model, trial)):
            draw = Draw(plan.seed, plan.sources[setting.family].family, setting, trial, model)
            yield "model", draw.measures
        if setting.m is None:
            yield "row", Outcome("ok")
            continue
        entry, started, is_spent = plan.entries[label], None, False
        try:
            if data_key != (setting, trial):
                data, data_key = draw.sample(setting.m), (setting, trial)
            learner = load_learner(entry)
            options = _options(entry, learner, draw, setting.m)
            if plan.timeout:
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
            answer = _failure(error, entry.plugin, draw.truth)
        seconds = started and time.perf_counter() - started
        if plan.timeout:
            yield "clock", False
        if isinstance(answer, Graph):
            answer = Outcome(
                "ok", scores=_scores(answer, draw.truth), estimate=pack_estimate(answer)
            )
        if files := newly_run():
            yield "files", files
        if is_spent:
            yield "spent", None
        yield "row", answer._replace(seconds=seconds)


def draw_users_model(plan: TrialPlan, key: Key) -> Iterator[tuple[str, Any]]:
    """In a family's own process: like `run_trials`, and ends with ("drawn", the model) or a row."""
    source = plan.sources[key.setting.family]
    try:
        if (family := _families.get(key.setting.family)) is None:
            family = _families[key.setting.family] = loaded_family(source)
        yield "clock", True
        seed_globally(keyed_rng(plan.seed, family, key.setting, key.trial, "globals"))
        answer: Model | Outcome | None = Draw(plan.seed, family, key.setting, key.trial).model
    except GeneratorExit:
        raise
    except BaseException as error:
        if isinstance(error, MemoryError):
            _reserve.clear()
            yield "spent", None
        answer = _failure(error, source.plugin)
    yield "clock", False
    yield "files", newly_run()
    yield "drawn" if isinstance(answer, Model) else "row", answer


def _options(entry: Entry, learner: Learner, draw: Draw, m: int) -> dict[str, Any]:
    options = draw.facts(only_true=learner.weighs_variances)
    if entry.plugin or "rng" in learner.parameters:
        options["rng"] = draw.rng("learner", m)
    if entry.plugin:
        seed_globally(options["rng"])
        return options | copy.deepcopy(entry.options)
    options |= {"tau": draw.model and draw.model.tau} | entry.options
    if entry.command:
        options["place"] = (*entry.command, child.scratch or None)
    if draw.setting.d is None:  # the config's check could not know this draw's
        learner.check_ready(options, draw.setting.n, m)
    return options


def _scores(graph: Graph, truth: Graph) -> dict[str, Any]:
    return _stored(vars(score(graph, truth)) | adjustment_distances(graph, truth))


def _stored(scores: Mapping[str, Any]) -> dict[str, Any]:
    return {k: v + 0 for k, v in scores.items() if k in MEASURES and v is not None}


def _failure(error: BaseException, plugin: Plugin | None, truth: Graph | None = None) -> Outcome:
    scores, graph = None, None
    if truth and isinstance(error, CyclicGraph) and {*chain(*error.edges)} <= {*truth.nodes}:
        scores = _stored(cyclic_counts(error.edges, truth))
        edges = [(a, b) for a, b in error.edges if a != b]
        graph = Graph(truth.nodes, edges, is_class=True)  # only a class may hold a cycle
    estimate = pack_estimate(graph, "".join(traceback.format_exception(error))[-_TRACEBACK_LENGTH:])
    return Outcome("error", _describe(error, plugin), None, scores, estimate)


def _describe(error: BaseException, plugin: Plugin | None) -> str:
    if isinstance(error, InputError):
        return str(error)
    note = f"{type(error).__name__}: {error}"
    own_files = {path for path, _ in plugin.sources.values()} if plugin else set()
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename in own_files:
            return f"{note} ({Path(frame.filename).name}, line {frame.lineno})"
    return note
