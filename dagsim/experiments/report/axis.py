"""What results can be laid out along: a model key, a grid's option, log n, or κ, τ or R."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dagsim.core.errors import DagsimWarning, InputError, unknown
from dagsim.experiments.store.columns import MEDIANS
from dagsim.experiments.store.measures import MEASURES
from dagsim.experiments.store.setting import CELL_KEYS, MODEL_KEYS, TEXT_KEYS
from dagsim.experiments.sweep.plan.config import Config

_TITLES = {
    "m": "samples m",
    "n": "nodes n",
    "d": "largest in-degree d",
    "variance_ratio": "largest / smallest noise variance",
    "b_min": "smallest weight",
    "b_max": "largest weight",
    "sigma": "noise deviation σ",
    "family": "graphs",
    "standardize": "standardised",
    "variance_range": "range of the noise variances",
    "learner": "",
}


class Axis(NamedTuple):
    column: str  # of the table that `along` returns
    name: str  # in a sentence
    title: str  # in a figure
    key: str | None  # the swept key that varies along it, and so tells no curves apart


def key_axis(key: str) -> Axis:
    return Axis(key, key, _TITLES.get(key, key), key)


def swept_keys(summary: pd.DataFrame) -> list[str]:
    """The keys that vary, less `n` and `d` where they only follow the family."""
    keys = [key for key in MODEL_KEYS if summary[key].nunique() > 1]
    follows = summary.groupby("family")[["n", "d"]].nunique().max() <= 1
    return [key for key in keys if not follows.get(key, False)]


def best_key(summary: pd.DataFrame, keys: Sequence[str], default: str) -> str:
    """Of `keys`, a numeric one with the most values."""
    named = (*TEXT_KEYS, "standardize")
    return max(
        keys,
        key=lambda k: (k not in named and summary[k].notna().all(), summary[k].nunique()),
        default=default,
    )


def along(table: pd.DataFrame, name: str, config: Config | None) -> tuple[pd.DataFrame, Axis]:
    """`table` has a row for each setting and learner. It comes back with the axis's column."""
    is_swept = name in CELL_KEYS and table[name].nunique() > 1
    if config and not is_swept and (by_option := _along_option(table, name, config)):
        return by_option
    if name in MEDIANS:
        return _along_quantity(table, name)
    if name == "log_n":
        return table.assign(log_n=np.log(table["n"])), Axis("log_n", "log n", "log n", "n")
    if name not in CELL_KEYS:
        entries = [x for own in config.by_column().values() for x in own] if config else []
        options = [option for entry in entries for option in entry.grid]
        raise InputError(unknown("key", name, [*options, *CELL_KEYS, "log_n", *MEDIANS]))
    if table[name].isna().all():
        raise InputError(f"these rows have no values of {name}")
    return table, key_axis(name)


def _along_quantity(table: pd.DataFrame, name: str) -> tuple[pd.DataFrame, Axis]:
    column, symbol, kind = MEDIANS[name], MEASURES[name].title, "median"
    if table[name].isna().all():
        raise InputError(f"these rows have no values of {name}")
    if table[column].count() < table[name].count():
        message = (
            f"this summary is older than the medians, and has no trials.csv, so {name} is each "
            "setting's mean; run its config again for the median"
        )
        warnings.warn(message, DagsimWarning, stacklevel=4)
        table, kind = table.assign(**{column: table[name]}), "mean"
    table = table[np.isfinite(table[column])]
    swept = [key for key in swept_keys(table) if key != "m"]

    def reach(key: str) -> float:
        """How far the quantity moves along this key alone, on a logarithmic scale."""
        others = [table[other] for other in swept if other != key] or np.zeros(len(table))
        return float(np.log(table[column]).groupby(others, dropna=False).agg(np.ptp).mean())

    moving = [key for key in swept if reach(key) > 1e-9]
    return table, Axis(column, symbol, f"{kind} {symbol}", max(moving, key=reach, default=None))


def _along_option(
    table: pd.DataFrame, option: str, config: Config
) -> tuple[pd.DataFrame, Axis] | None:
    """A grid's points get one label. Entries without the option are level across it."""
    column = f"option {option}"  # the option may be named like a measure
    for key, entries in config.by_column().items():
        moves = [
            (point.label, _label_without(entry.label, point.options, entry.grid, option), value)
            for entry in entries
            if option in entry.grid
            for point in entry.points()
            for value in [point.options[option]]
        ]
        swept = pd.DataFrame(moves, columns=[key, "_label", column]).merge(table, on=key)
        if swept.empty:
            continue
        if swept[column].dtype.kind not in "if":
            swept[column] = swept[column].astype(str)
        others = table[~table[key].isin(swept[key])]
        level = others.merge(swept[[column]].drop_duplicates(), how="cross")
        swept[key] = swept.pop("_label")
        return pd.concat([swept, level], ignore_index=True), Axis(column, option, option, None)
    return None


def _label_without(
    label: str, options: Mapping[str, Any], grid: Mapping[str, Any], option: str
) -> str:
    rest = ",".join(f"{name}={options[name]}" for name in grid if name != option)
    return f"{label}[{rest}]" if rest else label
