"""Picking a grid's best point on half of the trials, to report it on the other half."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagsim.core.errors import InputError, flag
from dagsim.experiments.report.compare.paired import charged_values, find_measure
from dagsim.experiments.store.measures import MEASURES
from dagsim.experiments.store.setting import CELL_KEYS, MODEL_KEYS
from dagsim.experiments.sweep.stored import StoredSweep

_MOST_TIES = 3  # that a cell names


class Tuned(NamedTuple):
    summary: pd.DataFrame  # with `picked`, the label of the point, and `tied`, the others' options
    trials: pd.DataFrame
    remark: str


def grids_of(stored: StoredSweep) -> dict[str, list[str]]:
    """For each learner with a grid, its points' labels."""
    entries = stored.config.learners if stored.config else []
    return {x.label: [point.label for point in x.points()] for x in entries if x.grid}


def first_half(trials: pd.DataFrame, grids: Mapping[str, Sequence[str]]) -> int:
    """The number of trials that the points are picked on."""
    if not trials["learner"].isin([x for points in grids.values() for x in points]).any():
        raise InputError(f"{flag('--tune')}: none of these learners has a grid of options")
    if not (half := (int(trials["trial"].max()) + 1) // 2):
        raise InputError(f"{flag('--tune')}: needs two trials or more")
    return half


def tuning_remark(name: str, half: int) -> str:
    return (
        f"Each grid's point was picked by {name} on the first {half} trials, and all learners are "
        "reported on the other trials."
    )


def tuned(trials: pd.DataFrame, grids: Mapping[str, Sequence[str]], name: str) -> Tuned:
    """Each grid's label stands for its best point in each setting. A tie goes to the first.

    Learners without a grid are reported on the same trials, so that all stay paired.
    """
    sign, half = find_measure(name).sign, first_half(trials, grids)
    if not sign:
        raise InputError(f"{flag('--tune')}: no value of {name} is better than another")
    parts = []
    for _, rows in trials.groupby(list(MODEL_KEYS), dropna=False, sort=False):
        labels, ties = {label: label for label in rows["learner"]}, {}
        for entry, points in grids.items():
            if present := [point for point in points if labels.pop(point, None)]:
                first = rows[(rows["trial"] < half) & rows["learner"].isin(present)]
                merits = sign * charged_values(first, name).mean().reindex(present)
                merits = merits.fillna(-float("inf"))
                best, *others = merits.index[np.isclose(merits, merits.max(), 1e-12, 0)]
                labels[best], ties[best] = entry, _options_of(others, entry)
        kept = rows[(rows["trial"] >= half) & rows["learner"].isin(labels)]
        picks = kept["learner"]
        tied = [ties.get(label, "") for label in picks]
        parts.append(kept.assign(picked=picks, tied=tied, learner=picks.map(labels)))
    held_out = pd.concat(parts)
    remark = tuning_remark(name, half)
    if held_out["tied"].any():
        remark += (
            " Where points tied on the first trials, the earliest in the grid stands for them."
        )
    return Tuned(_summary_of(held_out), held_out, remark)


def _options_of(points: Sequence[str], entry: str) -> str:
    shown = "; ".join(point[len(entry) + 1 : -1] for point in points[:_MOST_TIES])
    return f"{shown} and {len(points) - _MOST_TIES} more" if len(points) > _MOST_TIES else shown


def _summary_of(trials: pd.DataFrame) -> pd.DataFrame:
    cells = trials.assign(failed=trials["status"] != "ok").groupby(
        [*CELL_KEYS, "picked", "tied"], dropna=False, sort=False
    )
    means, errors = cells[list(MEASURES)].mean(), cells[list(MEASURES)].sem().add_suffix("_se")
    counts = cells.agg(trials=("trial", "size"), failed=("failed", "sum"))
    return pd.concat([counts, means, errors], axis=1).reset_index()
