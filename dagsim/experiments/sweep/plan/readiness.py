"""Whether each learner can run in each setting of a grid, and with how few samples."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from dagsim.core.errors import DagsimWarning, InputError, about, listed
from dagsim.experiments.store.measures import MEASURES
from dagsim.experiments.store.setting import Grid, Limit, Search, Setting, skipped_sentence
from dagsim.experiments.store.shares import few_trials_sentence, fewest_trials
from dagsim.experiments.sweep.plan.facts import facts_of
from dagsim.experiments.sweep.plan.family_sources import Source
from dagsim.experiments.sweep.plan.grid import MAX_SAMPLE_CELLS
from dagsim.experiments.sweep.plan.learner_entries import Entry
from dagsim.experiments.sweep.plan.scenario_sources import ScenarioSource
from dagsim.learners.learner import Ensemble
from dagsim.learners.registry import find_learner

_FEWEST_FOR_A_PLUGIN = 2


def checked_grid(
    grid: Grid,
    entries: Mapping[str, Entry],
    sources: Mapping[str, Source],
    scenarios: Mapping[str, ScenarioSource],
) -> Grid:
    """With its `limits`. A learner that lacks a fact is refused; too small an m is only skipped."""
    _check_where(grid)
    limits: dict[Limit, None] = {}
    slow: dict[str, tuple[int, int, int]] = {}  # each learner's smallest such (n, d, m)
    for setting in grid.settings:
        name, _, family, _ = sources[setting.family]
        is_ideal = scenarios[setting.scenario].is_ideal
        ensemble = Ensemble(name, setting.shape, setting.mechanism, is_ideal, setting.standardize)
        # A scenario that withholds a needed fact costs only its own rows, which say so.
        facts = facts_of(setting, family, ScenarioSource())
        facts["d"] = facts["d"] or 1  # otherwise each draw has its own
        for entry in (x for x in entries.values() if grid.runs(x.label, setting)):
            options = facts | entry.options
            with about("learners"):
                if family.is_series:
                    _check_series(entry, scenarios[setting.scenario])
                fewest = _fewest_rows(entry, options, ensemble)
            most = MAX_SAMPLE_CELLS // setting.n if family.table is None else len(family.table)
            limit = Limit(entry.label, setting.family, setting.n, setting.d, fewest, most)
            smallest, largest_m = _asked(grid, setting)
            if smallest < fewest or largest_m > most:
                limits[limit] = None
            size = (setting.n, options["d"] or 0, smallest)
            if largest_m >= fewest and not entry.plugin and find_learner(entry.name).is_slow(*size):
                slow[entry.name] = min(size, slow.get(entry.name, size))
    grid = replace(grid, limits=list(limits))
    _check_limits(grid)
    for name, size in slow.items():
        find_learner(name).warn_if_slow(*size)
    return grid


def check_search(search: Search, trials: int, entries: Collection[Entry]) -> None:
    classes = [entry.label for entry in entries if entry.returns_class]
    if classes and MEASURES[search.measure].needs_dag:
        raise InputError(
            f"m: {listed(classes)} return(s) an equivalence class, which has no {search.measure}; "
            "write m: {measure: class_exact}"
        )
    if search.measure != "exact" and any(entry.name == "limit" for entry in entries):
        raise InputError(f"m: limit has no {search.measure}; only its exact recovery has a meaning")
    if trials < fewest_trials(search.target):
        warnings.warn(few_trials_sentence(trials, search.target), DagsimWarning, stacklevel=2)


def _asked(grid: Grid, setting: Setting) -> tuple[int, int]:
    """The fewest and the most samples that the config has for this setting."""
    if grid.search:
        return grid.search.fewest, grid.search.most
    assert setting.m
    return setting.m, setting.m


def _check_where(grid: Grid) -> None:
    if idle := [label for label, settings in grid.only.items() if not settings]:
        message = f"learners: no setting of this sweep fits the `where` of {listed(idle)}"
        if len(idle) == len(grid.labels):
            raise InputError(message)
        warnings.warn(message, DagsimWarning, stacklevel=2)


def _check_series(entry: Entry, scenario: ScenarioSource) -> None:
    if "lags" not in (*entry.takes, *entry.options, *entry.bound):
        raise InputError(
            f"{entry.label} cannot take a time series; auto, pcmci_plus, var_lingam and empty can, "
            "and so can a plug-in that asks for lags. `where` keeps a learner to other families"
        )
    if any(step.name == "missing" for step in scenario.steps) and not entry.uses_missing:
        raise InputError(
            f"{entry.label} cannot take a time series with missing cells, since a lag would cross "
            "the rows that are left out. `where` keeps a learner to other scenarios"
        )


def _fewest_rows(entry: Entry, options: Mapping[str, Any], ensemble: Ensemble) -> int:
    if entry.plugin:
        return _FEWEST_FOR_A_PLUGIN
    learner = find_learner(entry.name)
    learner.check_ensemble(ensemble)
    learner.check_options(learner.on_columns(options, range(ensemble.shape.n)))
    return learner.fewest_rows(options, ensemble.shape.n)


def _check_limits(grid: Grid) -> None:
    if not grid.limits:
        return
    if not any(grid.runs(label, setting) for setting in grid.settings for label in grid.labels):
        limit = min(grid.limits, key=lambda limit: limit.fewest)
        largest = max(_asked(grid, setting)[1] for setting in grid.settings)
        size = f"d = {limit.d} and n = {limit.n}" if limit.d else f"n = {limit.n}"
        raise InputError(
            f"m: {largest} is too few samples for {size}; {limit.learner} needs {limit.fewest}"
        )
    if skipped := skipped_sentence(grid.limits, grid.search):
        warnings.warn(skipped, DagsimWarning, stacklevel=2)
