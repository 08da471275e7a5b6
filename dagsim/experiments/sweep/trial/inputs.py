"""What one learner gets of a trial: the rows that it can use, and what it is told."""

import copy
from typing import Any, NamedTuple

import numpy as np

from dagsim.core.errors import InputError, Stalled
from dagsim.core.regression.factor import Samples
from dagsim.experiments.sweep.plan.learner_entries import Entry
from dagsim.experiments.sweep.plan.scenario_sources import ScenarioSource
from dagsim.experiments.sweep.trial.draw import Draw, seed_globally
from dagsim.experiments.workers import child
from dagsim.learners.bayes.limit import Drawing
from dagsim.learners.learner import Learner, condition_options, kind_options
from dagsim.models.scenarios.scenario import Sample


class Inputs(NamedTuple):
    samples: Samples
    options: dict[str, Any]
    note: str


def inputs_of(
    entry: Entry, learner: Learner, draw: Draw, scenario: ScenarioSource, sample: Sample
) -> Inputs:
    """Raises Stalled where the scenario leaves the learner too little."""
    m, n = sample.data.shape
    data, condition, targets, kinds, _ = sample
    note = ""
    options = _options(entry, learner, draw, scenario, m)
    is_plain = scenario.is_ideal and draw.model is not None
    has_missing = not is_plain and bool((is_missing := np.isnan(data)).any())
    if has_missing and not learner.uses_missing(entry.options):
        is_whole = ~is_missing.any(axis=1)
        data, condition = data[is_whole], None if condition is None else condition[is_whole]
        note = f"given the {len(data):,} complete rows of {m:,}"
    if not (is_plain and (entry.plugin or draw.setting.d)):  # else the config's check has seen it
        try:
            _check_ready(learner, entry, options, n, len(data))
        except InputError as error:
            if scenario.is_ideal and not note:
                raise
            raise Stalled(f"{note or 'under this scenario'}: {error}") from None
    # Ideal data have mean 0. Users' code gets any others as they are.
    center = (has_missing or not scenario.is_ideal) and not (entry.plugin or entry.command)
    supplied = condition_options(condition, targets) | kind_options(kinds)
    return Inputs(Samples(data, center), supplied | options, note)


def _check_ready(learner: Learner, entry: Entry, options: dict[str, Any], n: int, m: int) -> None:
    if not entry.plugin:
        learner.check_ready(options, n, m)
    elif m < 2:
        raise InputError("too few samples")


def _options(
    entry: Entry, learner: Learner, draw: Draw, scenario: ScenarioSource, m: int
) -> dict[str, Any]:
    options = draw.facts(scenario, only_true=learner.weighs_variances)
    if "lags" not in entry.takes:  # a function with **options did not ask for it
        options.pop("lags", None)
    if entry.plugin or "rng" in learner.parameters:
        options["rng"] = draw.rng("learner", m)
    if "true_order" in entry.takes and draw.true_order:
        options["true_order"] = list(draw.true_order)
    if learner.is_ceiling and draw.model:
        family, shape = draw.family.seed_key, draw.setting.shape
        options["drawing"] = Drawing(family, shape, draw.drawn_order, draw.model.weights)
    if entry.plugin:
        seed_globally(options["rng"])
        supplied = {name: value for name, value in options.items() if name not in entry.bound}
        return supplied | copy.deepcopy(entry.options)
    if entry.command:
        options["place"] = (*entry.command, child.scratch or None)
    return options | {"tau": draw.model and draw.model.tau} | entry.options
