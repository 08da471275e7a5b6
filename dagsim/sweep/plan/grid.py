"""The settings that a config sweeps: the product of its model keys."""

from collections.abc import Mapping
from itertools import product
from math import prod
from typing import Any

from dagsim.errors import InputError
from dagsim.models.drawing import Mechanism
from dagsim.models.family import Family, check_shape
from dagsim.store.setting import MODEL_KEYS, Setting, range_text
from dagsim.sweep.plan.config import Config, expand

MAX_SETTINGS = 100_000
MAX_ROWS = 50_000_000
MAX_SAMPLE_CELLS = 200_000_000


def settings_of(config: Config, families: Mapping[str, Family]) -> list[Setting]:
    """Sorted, with `n` and `d` filled in where a family fixes them."""
    ranges = [range_text(ends) for ends in config.variance_range or []] or [""]
    given = {"family": list(families), "variance_range": ranges}
    axes: list[list[Any]] = [given.get(key) or getattr(config, key) or [None] for key in MODEL_KEYS]
    count = prod(map(len, axes))
    if count > MAX_SETTINGS:
        swept = " × ".join(key for key, axis in zip(MODEL_KEYS, axes, strict=True) if len(axis) > 1)
        raise InputError(
            f"{swept}: {count:,} settings are past the limit of {MAX_SETTINGS:,} cells"
        )
    if (rows := count * config.trials * max(1, len(expand(config.learners)))) > MAX_ROWS:
        raise InputError(
            f"trials: settings × trials × learners is {rows:,}, past the limit of {MAX_ROWS:,}"
        )
    settings = set()  # a family without a d takes the same settings for every d
    for label, n, d, b_min, b_max, *rest in product(*axes):
        family = families[label]
        setting = Setting(label, *check_shape(family, n, d, b_min, b_max), *rest)
        setting.mechanism.check(family)
        check_sample_size(setting.n, setting.m or 0)
        if family.table is not None:
            _check_table(setting, len(family.table))
        settings.add(setting)
    return sorted(settings)


def _check_table(setting: Setting, rows: int) -> None:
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


def facts_of(setting: Setting, family: Family) -> dict[str, Any]:
    """What learners are told, as far as it is known before a model is drawn."""
    is_table = family.table is not None
    return {
        "d": family.d or setting.d,
        "b_min": None
        if is_table
        else family.weakest(setting.shape)
        if family.weakest
        else setting.b_min,
        "sigma": None if setting.standardize or is_table else setting.sigma,
    }
