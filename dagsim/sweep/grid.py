"""The settings that a config sweeps: the product of its model keys."""

from collections.abc import Mapping
from itertools import product
from math import prod

from dagsim.errors import InputError, unknown
from dagsim.models.family import Family, check_shape
from dagsim.models.noise import NOISES
from dagsim.store.setting import MODEL_KEYS, Setting
from dagsim.sweep.config import Config

MAX_SETTINGS = 100_000
MAX_ROWS = 50_000_000
MAX_SAMPLE_CELLS = 200_000_000


def settings_of(config: Config, families: Mapping[str, Family]) -> list[Setting]:
    """Sorted, with `n` and `d` filled in where a family fixes them."""
    axes = [getattr(config, key) or [None] for key in MODEL_KEYS]
    count = prod(map(len, axes))
    if count > MAX_SETTINGS:
        swept = " × ".join(key for key, axis in zip(MODEL_KEYS, axes, strict=True) if len(axis) > 1)
        raise InputError(
            f"{swept}: {count:,} settings are past the limit of {MAX_SETTINGS:,} cells"
        )
    if (rows := count * config.trials * max(1, len(config.learners))) > MAX_ROWS:
        raise InputError(
            f"trials: settings × trials × learners is {rows:,}, past the limit of {MAX_ROWS:,}"
        )
    for noise in config.noise:
        if noise not in NOISES:
            raise InputError("noise: " + unknown("noise", noise, NOISES))
    settings = []
    for family, n, d, b_min, b_max, *rest in product(*axes):
        setting = Setting(family, *check_shape(families[family], n, d, b_min, b_max), *rest)
        check_sample_size(setting.n, setting.m or 0)
        settings.append(setting)
    return sorted(settings)


def check_sample_size(n: int, m: int) -> None:
    if n * m > MAX_SAMPLE_CELLS:
        raise InputError(f"m: n × m is {n * m:,}, past the limit of {MAX_SAMPLE_CELLS:,}")
