"""The settings that a config sweeps: the product of its model keys."""

from collections.abc import Mapping
from itertools import product
from math import isclose, prod
from typing import Any

from dagsim.core.errors import InputError, about, unknown
from dagsim.experiments.store.ladder import MOST_CALLS
from dagsim.experiments.store.rows import is_point_of
from dagsim.experiments.store.setting import MODEL_KEYS, TEXT_KEYS, Grid, Setting, range_text
from dagsim.experiments.sweep.plan.config import Config, expand
from dagsim.experiments.sweep.plan.scenario_sources import ScenarioSource, scenario_outline
from dagsim.models.drawing import Mechanism
from dagsim.models.family import Family, check_shape
from dagsim.models.scenarios.registry import SCENARIOS

MAX_SETTINGS = 100_000
MAX_ROWS = 50_000_000
MAX_SAMPLE_CELLS = 200_000_000


def settings_of(config: Config, families: Mapping[str, Family]) -> list[Setting]:
    """Sorted, with `n` and `d` filled in where a family fixes them."""
    ranges = [range_text(ends) for ends in config.variance_range or []] or [""]
    with about("scenario"):
        scenarios = {label: scenario_outline(x) for label, x in expand(config.scenario).items()}
    given: dict[str, list[Any]] = {"family": list(families), "scenario": list(scenarios)}
    given["variance_range"] = ranges
    given["m"] = config.sample_sizes or [None]
    axes: list[list[Any]] = [given.get(key) or getattr(config, key) or [None] for key in MODEL_KEYS]
    count = prod(map(len, axes))
    if count > MAX_SETTINGS:
        swept = " × ".join(key for key, axis in zip(MODEL_KEYS, axes, strict=True) if len(axis) > 1)
        raise InputError(
            f"{swept}: {count:,} settings are past the limit of {MAX_SETTINGS:,} cells"
        )
    calls = config.trials * (MOST_CALLS if config.search else 1)
    if (rows := count * calls * max(1, len(expand(config.learners)))) > MAX_ROWS:
        raise InputError(
            f"trials: settings × trials × learners is {rows:,}, past the limit of {MAX_ROWS:,}"
        )
    settings = set()  # a family without a d takes the same settings for every d
    for label, n, d, b_min, b_max, *rest in product(*axes):
        family = families[label]
        setting = Setting(label, *check_shape(family, n, d, b_min, b_max), *rest)
        setting.mechanism.check(family)
        m = config.search.fewest if config.search else setting.m
        check_sample_size(setting.n, m or 0)
        if family.table is not None:
            _check_table(setting._replace(m=m), len(family.table), scenarios[setting.scenario])
        if family.is_series and scenarios[setting.scenario].needs_model:
            able = ", ".join(name for name, own in SCENARIOS.items() if own.acts_on_table)
            raise InputError(f"scenario: {setting.scenario} cannot take a time series; {able} can")
        if m is None and not scenarios[setting.scenario].is_ideal:
            raise InputError("scenario: changes only the samples, so it needs m and learners")
        settings.add(setting)
    return sorted(settings)


def grid_of(config: Config, families: Mapping[str, Family]) -> Grid:
    settings, learners = settings_of(config, families), expand(config.learners)
    with about("learners"):
        if config.search and any("m" in learner.where for learner in learners.values()):
            raise InputError("where: cannot name m, which the search chooses")
        only = {label: _chosen(settings, x.where) for label, x in learners.items() if x.where}
    return Grid(settings, list(learners) or [""], only, config.search)


def _chosen(settings: list[Setting], where: Mapping[str, list[Any]]) -> set[Setting]:
    for key in where:
        if key not in MODEL_KEYS:
            raise InputError("where: " + unknown("key", key, MODEL_KEYS))
    return {
        setting
        for setting in settings
        if all(matching(key, values, [getattr(setting, key)]) for key, values in where.items())
    }


def matching(key: str, wanted: list[Any], present: list[Any]) -> list[Any]:
    """Those values of a key that a user's `wanted` mean. A grid's label stands for its points."""
    if key == "variance_range" and all(isinstance(end, int | float) for end in wanted):
        wanted = [range_text(tuple(wanted))]
    found = []
    for value in wanted:
        if key in (*TEXT_KEYS, "learner"):
            found += [x for x in present if is_point_of(x, str(value))]
        elif value in present:
            found.append(value)
        elif isinstance(value, int | float):
            found += [x for x in present if x is not None and isclose(x, value, rel_tol=1e-5)]
    return found


def _check_table(setting: Setting, rows: int, scenario: ScenarioSource) -> None:
    if scenario.needs_model:
        raise InputError(
            f"{setting.family} is a fixed table, and the scenario {setting.scenario} needs a model"
        )
    if not 0 < (setting.m or 0) <= rows:
        raise InputError(
            f"m: must be given, and at most the {rows:,} rows of {setting.family}'s table"
        )
    if setting.mechanism != Mechanism():
        raise InputError(
            f"{setting.family} is a fixed table, so its weights and noise cannot be set"
        )


def check_sample_size(n: int, m: int) -> None:
    if n * m > MAX_SAMPLE_CELLS:
        raise InputError(f"m: n × m is {n * m:,}, past the limit of {MAX_SAMPLE_CELLS:,}")
