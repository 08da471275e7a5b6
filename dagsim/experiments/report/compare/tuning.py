"""Picking a grid's best point on half of the trials, to report it on the other half."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagsim.core.errors import InputError, flag
from dagsim.experiments.report.compare.best import with_time
from dagsim.experiments.report.compare.means import summary_of
from dagsim.experiments.report.compare.paired import charged_values, find_measure
from dagsim.experiments.store.setting import MODEL_KEYS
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


def tuned(
    trials: pd.DataFrame, grids: Mapping[str, Sequence[str]], name: str, is_together: bool = False
) -> Tuned:
    """Each grid's label stands for its best point in each setting. A tie goes to the first.

    If it `is_together`, one point serves all settings: that of the best mean rank. Learners without
    a grid are reported on the same trials, so that all stay paired.
    """
    sign, half = find_measure(name).sign, first_half(trials, grids)
    if not sign:
        raise InputError(f"{flag('--tune')}: no value of {name} is better than another")
    settings = [rows for _, rows in trials.groupby(list(MODEL_KEYS), dropna=False, sort=False)]
    merits = {entry: _merits(settings, points, name, half) for entry, points in grids.items()}
    parts = []
    for k, rows in enumerate(settings):
        labels, ties = {label: label for label in rows["learner"]}, {}
        for entry, points in grids.items():
            if present := [point for point in points if labels.pop(point, None)]:
                own = merits[entry].rank(axis=1).mean() if is_together else merits[entry].loc[k]
                own = own[present]
                best, *others = own.index[np.isclose(own, own.max(), 1e-12, 0)]
                labels[best], ties[best] = entry, _options_of(others, entry)
        kept = rows[(rows["trial"] >= half) & rows["learner"].isin(labels)]
        picks = kept["learner"]
        tied = [ties.get(label, "") for label in picks]
        parts.append(kept.assign(picked=picks, tied=tied, learner=picks.map(labels)))
    held_out = pd.concat(parts)
    remark = tuning_remark(name, half)
    if is_together:
        remark += " One point serves all the settings: that of the best mean rank."
    if held_out["tied"].any():
        remark += (
            " Where points tied on the first trials, the earliest in the grid stands for them."
        )
    return Tuned(summary_of(held_out, ["picked", "tied"]), held_out, remark)


def _merits(
    settings: Sequence[pd.DataFrame], points: Sequence[str], name: str, half: int
) -> pd.DataFrame:
    """[setting, point]: higher is better. A setting that the grid skips has no row."""
    found = {}
    for k, rows in enumerate(settings):
        if present := [point for point in points if (rows["learner"] == point).any()]:
            first = rows[(rows["trial"] < half) & rows["learner"].isin(present)]
            merits = find_measure(name).sign * charged_values(first, name).mean()
            found[k] = merits.reindex(present).fillna(-float("inf"))
    return pd.DataFrame(found).T


def tuned_sweep(
    stored: StoredSweep, trials: pd.DataFrame, name: str, is_together: bool
) -> tuple[StoredSweep, pd.DataFrame]:
    """As if each grid were one learner, and only the later trials had been run."""
    summary, held_out, remark = tuned(trials, grids_of(stored), name, is_together)
    if "seconds" in stored.summary:
        summary = with_time(summary, held_out).drop(columns="seconds_se")
    if edges := list(_edges(stored, summary)):
        remark += f" At the edge of its grid, so a wider one may do better: {'; '.join(edges)}."
    return stored._replace(summary=summary, tuning=remark), held_out


def _edges(stored: StoredSweep, summary: pd.DataFrame) -> Iterator[str]:
    """The picks that have an option's least or largest number, and beat all the other points."""
    for entry in stored.config.learners if stored.config else ():
        rows = summary[summary["learner"] == entry.label]
        options = {point.label: point.options for point in entry.points()}
        counts: Counter[str] = Counter()
        for key, values in entry.grid.items():
            numbers = [x for x in values if type(x) in (int, float)]
            ends = (min(numbers), max(numbers)) if len(numbers) > 1 else ()
            picks = (options[label][key] for label in rows.loc[rows["tied"] == "", "picked"])
            counts.update(f"{key}={value:g}" for value in picks if value in ends)
        for option, count in counts.items():
            where = f" in {count} of {len(rows)} settings" if len(rows) > 1 else ""
            yield f"{entry.label} at {option}{where}"


def rivals_remark(stored: StoredSweep) -> str:
    """For a ranking in which the points of one grid compete."""
    labels = set(stored.summary["learner"])
    if all(len(labels.intersection(points)) < 2 for points in grids_of(stored).values()):
        return ""
    return (
        "A grid's points are ranked as rivals, so its best was chosen on the same trials that rank "
        f"it, which flatters it. With {flag('--tune')} it is picked on other trials."
    )


def _options_of(points: Sequence[str], entry: str) -> str:
    shown = "; ".join(point[len(entry) + 1 : -1] for point in points[:_MOST_TIES])
    return f"{shown} and {len(points) - _MOST_TIES} more" if len(points) > _MOST_TIES else shown
