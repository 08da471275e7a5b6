"""One trial: model -> samples -> graph -> scores. This is what runs inside a worker."""

import time
import traceback
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, groupby
from pathlib import Path
from typing import Any, NamedTuple

from dagsim.core.array_types import Floats
from dagsim.core.errors import CyclicGraph, InputError, Stalled
from dagsim.core.graphs.adjustment import DISTANCES, adjustment_distances
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.lagged_graphs import on_common_lags
from dagsim.core.graphs.metrics import cyclic_counts, score, score_remarks
from dagsim.experiments.store.estimates import pack_estimate
from dagsim.experiments.store.measures import MEASURES
from dagsim.experiments.store.record import Part
from dagsim.experiments.store.rows import Key, Status
from dagsim.experiments.sweep.plan.family_sources import loaded_family
from dagsim.experiments.sweep.plan.learner_entries import load_learner
from dagsim.experiments.sweep.plan.plan import TrialPlan
from dagsim.experiments.sweep.plan.scenario_sources import takes_structure_rng, users_samples
from dagsim.experiments.sweep.trial.draw import Draw, keyed_rng, noise_remark, seed_globally
from dagsim.experiments.sweep.trial.inputs import inputs_of
from dagsim.experiments.workers.plugins import Plugin, load_function, newly_run
from dagsim.models.model import Model

_reserve = [bytes(2**23)]  # given up when memory runs out, to leave room for saying so
_TRACEBACK_LENGTH = 100_000
_MOST_NODES_FOR_OSET = 500  # beyond, it would outlast the learners, so it waits to be asked for
_UNPAIRED = (
    "what it draws from rng is not paired across m. To keep a structure, such as the nodes that a "
    "cause reaches, the same at every m of a trial, draw it from an argument named structure_rng"
)
_loaded: dict[Part, Any] = {}


class Given(NamedTuple):
    """What a user's family and scenario have drawn, each in its own process."""

    model: Model | None = None
    data: Floats | None = None


class Outcome(NamedTuple):
    """A row without its key and its model's measures."""

    status: Status
    note: str = ""
    seconds: float | None = None
    scores: Mapping[str, float] | None = None
    estimate: bytes = pack_estimate(None)


def run_trials(plan: TrialPlan, keys: Sequence[Key], given: Given) -> Iterator[tuple[str, Any]]:
    """Yields ("model", measures) for each new model and ("row", outcome) for each key.

    Before a row may come ("remark", (label, topic, text)), ("files", those of the user's that have
    run), and ("spent", None) if this process has run out of memory. With a timeout, ("clock",
    running) brackets the learner's time. All the keys share what is `given`.
    """
    warnings.simplefilter("ignore")  # thousands of trials would repeat each one
    for _, own in groupby(keys, lambda key: (key.setting.model, key.trial)):
        yield from _on_one_model(plan, list(own), given)


def _on_one_model(plan: TrialPlan, keys: Sequence[Key], given: Given) -> Iterator[tuple[str, Any]]:
    first, trial, _ = keys[0]
    draw = Draw(plan.seed, plan.sources[first.family].family, first, trial, given.model)
    remark = noise_remark(given.model, first) if given.model else ""
    yield "model", draw.measures
    if remark:
        yield "remark", (first.family, "noise", f"{remark}; each row's note says so")
    sampled = None
    for setting, _, label in keys:
        if setting.m is None:
            yield "row", Outcome("ok")
            continue
        entry, scenario = plan.entries[label], plan.scenarios[setting.scenario]
        started, is_spent, note = None, False, ""
        try:
            if sampled != setting:
                sample = draw.sample(setting.m, scenario, given.data)
                sampled = setting
            learner = load_learner(entry)
            samples, options, note = inputs_of(entry, learner, draw, scenario, sample)
            if plan.timeout:
                yield "clock", True
            started = time.perf_counter()
            answer: Graph | Outcome = learner.run(samples, options)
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
            answer, truth = on_common_lags(answer, draw.truth_of(sample))
            remarks = score_remarks(answer, truth)
            yield from (("remark", (label.partition("[")[0], *x)) for x in remarks.items())
            said = " ".join([*answer.notes, *remarks.values()])
            scores = (
                {"exact": int(answer == truth)} if learner.is_ceiling else _scores(answer, truth)
            )
            answer = Outcome("ok", said, None, scores, pack_estimate(answer))
        if files := newly_run():
            yield "files", files
        if is_spent:
            yield "spent", None
        note = "; ".join(filter(None, (answer.note, note, remark)))
        yield "row", answer._replace(seconds=seconds, note=note)


def draw_for_user(
    plan: TrialPlan, key: Key, part: Part, model: Model | None
) -> Iterator[tuple[str, Any]]:
    """In the process of a family or a scenario: like `run_trials`, up to ("drawn", its answer).

    A family with weights of its own first yields ("unused", the ends of the range that it ignores).
    """
    setting, trial, _ = key
    source = plan.sources[key.setting.family]
    plugin, is_family = plan.parts()[part].plugin, part[0] == "graphs"
    assert plugin
    try:
        if part not in _loaded:
            _loaded[part] = loaded_family(source) if is_family else load_function(plugin)
        yield "clock", True
        seed_globally(keyed_rng(plan.seed, source.family, setting, trial, "globals"))
        draw = Draw(plan.seed, _loaded[part] if is_family else source.family, setting, trial, model)
        answer: Any = draw.model
        if draw.unused:
            yield "unused", draw.unused
        if not is_family and setting.m:
            options, rng = plan.scenarios[setting.scenario].options, draw.noise_rng(setting.m)
            function, structure = _loaded[part], draw.structure_rng()
            answer = users_samples(function, options, answer, setting.m, rng, structure)
            if (
                plan.sweeps_m
                and not takes_structure_rng(function)
                and draw.gave_more(rng, setting.m)
            ):
                yield "remark", (setting.scenario.partition("[")[0], "pairing", _UNPAIRED)
    except GeneratorExit:
        raise
    except BaseException as error:
        if isinstance(error, MemoryError):
            _reserve.clear()
            yield "spent", None
        answer = _failure(error, plugin)
    yield "clock", False
    yield "files", newly_run()
    yield "row" if isinstance(answer, Outcome) else "drawn", answer


def _scores(graph: Graph, truth: Graph) -> dict[str, Any]:
    names = [x for x in DISTANCES if x != "oset_aid" or len(truth.nodes) <= _MOST_NODES_FOR_OSET]
    scores = vars(score(graph, truth)) | adjustment_distances(graph, truth, names)
    if not graph.has_own_order:
        scores["order_valid"] = None
    return _stored(scores)


def _stored(scores: Mapping[str, Any]) -> dict[str, Any]:
    return {k: v + 0 for k, v in scores.items() if k in MEASURES and v is not None}


def _failure(error: BaseException, plugin: Plugin | None, truth: Graph | None = None) -> Outcome:
    scores, graph = None, None
    if truth and isinstance(error, CyclicGraph) and {*chain(*error.edges)} <= {*truth.nodes}:
        scores = _stored(cyclic_counts(error.edges, truth))
        edges = [(a, b) for a, b in error.edges if a != b]
        graph = Graph(truth.nodes, edges, is_class=True)  # only a class may hold a cycle
    estimate = pack_estimate(graph, "".join(traceback.format_exception(error))[-_TRACEBACK_LENGTH:])
    note = "; ".join([_describe(error, plugin), *getattr(error, "__notes__", ())])
    return Outcome("error", note, None, scores, estimate)


def _describe(error: BaseException, plugin: Plugin | None) -> str:
    if isinstance(error, InputError):
        return str(error)
    note = f"{type(error).__name__}: {error}"
    own_files = {path for path, _ in plugin.sources.values()} if plugin else set()
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename in own_files:
            return f"{note} ({Path(frame.filename).name}, line {frame.lineno})"
    return note
