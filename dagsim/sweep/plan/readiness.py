"""Whether each learner can run in each setting of a grid, and with how few samples."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dagsim.errors import DagsimWarning, InputError, about, listed
from dagsim.learners.registry import find_learner
from dagsim.models.family import Family
from dagsim.store.setting import Grid, Limit, Setting, skipped_sentence
from dagsim.sweep.plan.facts import facts_of
from dagsim.sweep.plan.grid import MAX_SAMPLE_CELLS
from dagsim.sweep.plan.learner_entries import Entry
from dagsim.sweep.plan.scenario_sources import ScenarioSource

_FEWEST_FOR_A_PLUGIN = 2


def checked_grid(grid: Grid, entries: Mapping[str, Entry], families: Mapping[str, Family]) -> Grid:
    """With its `limits`. A learner that lacks a fact is refused; too small an m is only skipped."""
    _check_where(grid)
    limits: dict[Limit, None] = {}
    largest: dict[str, tuple[int, int]] = {}
    for setting in grid.settings:
        family = families[setting.family]
        # A scenario that withholds a needed fact costs only its own rows, which say so.
        facts = facts_of(setting, family, ScenarioSource())
        facts["d"] = facts["d"] or 1  # otherwise each draw has its own
        for entry in (x for x in entries.values() if grid.runs(x.label, setting)):
            options = facts | entry.options
            with about("learners"):
                limit = _limit(entry, options, setting, family)
            assert setting.m
            if setting.m < limit.fewest:
                limits[limit] = None
            elif not entry.plugin:
                size = (setting.n, options["d"] or 0)
                largest[entry.name] = max(size, largest.get(entry.name, size))
    grid = replace(grid, limits=list(limits))
    _check_limits(grid)
    for name, (n, d) in largest.items():
        find_learner(name).warn_if_endless({"d": d}, n)
    return grid


def _check_where(grid: Grid) -> None:
    if idle := [label for label, settings in grid.only.items() if not settings]:
        message = f"learners: no setting of this sweep fits the `where` of {listed(idle)}"
        if len(idle) == len(grid.labels):
            raise InputError(message)
        warnings.warn(message, DagsimWarning, stacklevel=2)


def _limit(entry: Entry, options: Mapping[str, Any], setting: Setting, family: Family) -> Limit:
    fewest = _FEWEST_FOR_A_PLUGIN
    if not entry.plugin:
        learner = find_learner(entry.name)
        learner.check_options(options)
        fewest = learner.fewest_rows(options, setting.n)
    most = MAX_SAMPLE_CELLS // setting.n if family.table is None else len(family.table)
    return Limit(entry.label, setting.family, setting.n, setting.d, fewest, most)


def _check_limits(grid: Grid) -> None:
    if not grid.limits:
        return
    if not any(grid.runs(label, setting) for setting in grid.settings for label in grid.labels):
        limit = min(grid.limits, key=lambda limit: limit.fewest)
        largest = max(setting.m or 0 for setting in grid.settings)
        size = f"d = {limit.d} and n = {limit.n}" if limit.d else f"n = {limit.n}"
        raise InputError(
            f"m: {largest} is too few samples for {size}; {limit.learner} needs {limit.fewest}"
        )
    warnings.warn(skipped_sentence(grid.limits), DagsimWarning, stacklevel=2)
