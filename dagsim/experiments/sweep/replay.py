"""Any trial of a stored sweep again: its model and data from seeds, the rest from the store."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import InputError, listed
from dagsim.core.graphs.ancestral import pag_of
from dagsim.core.graphs.graph import Graph
from dagsim.experiments.store.estimates import MAX_STORED_CELLS, Estimates
from dagsim.experiments.store.record import Record
from dagsim.experiments.store.rows import Key, Row
from dagsim.experiments.store.staleness import redo_words
from dagsim.experiments.sweep.diagnosis import error_lines, order_line, unpassed_line
from dagsim.experiments.sweep.plan.config import expand, validate_config
from dagsim.experiments.sweep.plan.family_sources import find_source, stand_in
from dagsim.experiments.sweep.plan.learner_entries import Entry
from dagsim.experiments.sweep.plan.rerun import family_files, places_of
from dagsim.experiments.sweep.plan.scenario_sources import ScenarioSource, scenario_outline
from dagsim.experiments.sweep.trial.draw import TRIAL_REVISION, Draw
from dagsim.experiments.sweep.trial.inputs import inputs_of
from dagsim.files.layout import default_names
from dagsim.learners.registry import find_learner
from dagsim.models.family import Family
from dagsim.models.model import Model
from dagsim.models.scenarios.scenario import Sample


@dataclass(frozen=True)
class Trial:
    """One learner on one sample. Column i of `data` is node i of the graphs."""

    number: int
    learner: str
    setting: dict[str, Any]
    status: str | None  # None where its row is not stored
    model: Model | None = field(repr=False)  # None for a fixed table
    truth: Graph | None = field(repr=False)  # None, like the data, if the family itself failed
    data: NDArray[np.float64] | None = field(repr=False)
    graph: Graph | None  # the estimate
    error: str | None = field(repr=False)  # the traceback, or else why there is no graph
    condition: NDArray[np.int64] | None = field(default=None, repr=False)  # of each row
    targets: list[list[int]] | None = field(default=None, repr=False)  # of each condition
    kinds: tuple[str, ...] | None = field(default=None, repr=False)  # None if all are numbers

    _explain: Callable[[], list[str]] = field(default=list, repr=False, compare=False)

    @cached_property
    def reasons(self) -> list[str]:
        """Its errors, and how far each phase went right, as `dagsim show` prints them."""
        return self._explain()

    @property
    def pag(self) -> Graph | None:
        """The true partial ancestral graph, under the hidden causes of `truth`."""
        return self.truth and pag_of(self.truth)


def replay(
    folder: Path, record: Record, estimates: Estimates, key: Key, row: Any = None
) -> tuple[Trial, str | None]:
    """The trial, and what of it is missing. `row` is its row of the table of trials, if any."""
    status, note = (row.status, row.note) if row else (None, "")
    if record["trial_revision"] != TRIAL_REVISION:
        raise InputError(f"{folder}: this release of dagsim draws its trials differently")
    setting, number, label = key
    family, model = _family(folder, record, key), None
    scenario = scenario_outline(
        expand(validate_config(record["config"]).scenario)[setting.scenario]
    )
    draw = sample = missing = None
    if family and (not family.is_users or (model := estimates.model(key))):
        draw = Draw(record["config"]["seed"], family, setting, number, model)
        drawn = estimates.data(key) if scenario.function else None
        if setting.m and not (scenario.function and drawn is None):
            with suppress(InputError):  # the row says why there are no samples
                sample = draw.sample(setting.m, scenario, drawn)
    graph, traceback = (estimates.estimate(key) if status else None) or (None, "")
    if label and not status:
        missing = "this trial has no stored row, so there is no estimate"
    elif label and status == "ok" and not graph:
        missing = "the estimate was not stored, as in every folder of format 1"
    model, truth = (draw.model, draw.truth_of(sample)) if draw else (None, None)
    error = traceback or (note if status != "ok" else "") or None
    data, condition, targets, kinds = sample[:4] if sample else (None, None, None, None)
    trial = Trial(
        number,
        label,
        setting._asdict(),
        status,
        model,
        truth,
        data,
        graph,
        error,
        condition,
        targets,
        kinds,
    )
    if draw and graph:
        has_order = not np.isnan(row.order_valid) and status == "ok"
        explain = partial(_reasons, trial, has_order, record, draw, scenario, sample)
        trial = replace(trial, _explain=explain)
    if not family:
        return trial, _lost_files(record, setting.family)
    if status == "ok" and not sample and not missing and scenario.function:
        return (
            trial,
            f"samples of your own scenario are stored only up to {MAX_STORED_CELLS:,} cells",
        )
    return trial, missing and f"{missing}; {redo_words([label])} computes it"


def _reasons(
    trial: Trial,
    has_order: bool,
    record: Record,
    draw: Draw,
    scenario: ScenarioSource,
    sample: Sample | None,
) -> list[str]:
    assert trial.graph and trial.truth
    names, stored = default_names(len(trial.truth.nodes)), record["learners"][trial.learner]
    found, truth = trial.graph.renamed(names), trial.truth.renamed(names)
    learner = find_learner(stored["name"]) if "revision" in stored else None
    as_classes = trial.status == "ok" and (found.is_class or truth.is_class)
    lines = list(error_lines(found, truth, as_classes))
    if learner and learner.is_ceiling and found != truth:
        lines.append("That is one graph which is likelier than the truth; there may be others.")
    if has_order and found.order:
        lines.append(order_line(found.order, truth.edges))
    if learner and learner.unpassed and sample:
        entry = Entry(trial.learner, learner.name, stored["options"])
        samples, options, _ = inputs_of(entry, learner, draw, scenario, sample)
        nodes = learner.unpassed(samples, trial.graph.order, options)
        lines.append(unpassed_line([names[node] for node in nodes]))
    return lines


def scored_graphs(
    folder: Path, record: Record, rows: Iterable[Row]
) -> Iterator[tuple[Row, Graph, Graph]]:
    """Each row with its estimate and its truth, where both can be had. The rows are sorted."""
    estimates = Estimates(folder)
    for _, own in groupby(rows, lambda row: row.key[:2]):
        truth = None
        for row in own:
            graph, _ = estimates.estimate(row.key) or (None, "")
            if graph and row.status == "ok":
                truth = truth or replay(folder, record, estimates, row.key)[0].truth
                if truth:
                    yield row, graph, truth


def _family(folder: Path, record: Record, key: Key) -> Family | None:
    """None if its files are not at hand as they were."""
    label = key.setting.family
    stored = record["graphs"].get(label) or {"name": label}
    if "digest" not in stored:
        return stand_in(stored)
    config = validate_config(record["config"])
    for place in places_of(folder, record):
        try:
            with warnings.catch_warnings(action="ignore"):
                source = find_source(expand(config.family)[label], place, "file" in config.weights)
        except InputError:
            continue
        if source.fingerprint().changed_value(stored) is None:
            return source.family
    return None


def _lost_files(record: Record, label: str) -> str:
    entry = expand(validate_config(record["config"]).family)[label]
    if not family_files(entry):
        return f"the data and the true graph need {entry.name}; run `dagsim fetch`"
    return (
        f"the data and the true graph need {listed(family_files(entry))}, which have changed or "
        "moved; restore them, or work in a folder that has them"
    )
