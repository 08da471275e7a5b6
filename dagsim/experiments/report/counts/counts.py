"""The sample complexity of each learner in each setting: the m at which it reaches a goal."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError, flag, unknown
from dagsim.experiments.report.compare.caveats import with_overlaps
from dagsim.experiments.report.compare.tuning import first_half, grids_of, tuning_remark
from dagsim.experiments.report.counts.crossing import Resampled, log_crossing, weighted_sum
from dagsim.experiments.store.columns import MEDIANS, OUTCOMES, UNUSED_RANGE
from dagsim.experiments.store.measures import MEASURES, RECOVERIES, SAMPLE_COMPLEXITY
from dagsim.experiments.store.setting import CELL_KEYS, MODEL_KEYS, Search
from dagsim.experiments.store.shares import few_trials_sentence, fewest_trials, outcomes_from
from dagsim.experiments.sweep.stored import StoredSweep

CURVE_KEYS = [key for key in CELL_KEYS if key != "m"]


class Goal(NamedTuple):
    target: float
    measure: str

    @property
    def title(self) -> str:
        return f"samples for {100 * self.target:g}% {MEASURES[self.measure].title}"


def goal_of(stored: StoredSweep, target: float | None, measure: str | None) -> Goal:
    """What is not given is as in the sweep's search, or as in any search by default."""
    usual = stored.search or Search()
    goal = Goal(usual.target if target is None else target, measure or usual.measure)
    if not (isinstance(goal.target, int | float) and 0 < goal.target < 1):
        raise InputError(f"{flag('--target')}: must be between 0 and 1, not {goal.target!r}")
    if goal.measure not in RECOVERIES:
        raise InputError(
            f"{SAMPLE_COMPLEXITY} is of a share of trials, and {goal.measure!r} is none; choose "
            f"from {', '.join(RECOVERIES)}"
        )
    return goal


def needs_trials(stored: StoredSweep, goal: Goal) -> bool:
    """A search's summary says which trials met its own measure."""
    return not (stored.search and stored.search.measure == goal.measure)


class Counts(NamedTuple):
    """`table` has a row for each setting and learner, in which the key m is empty.

    `needed` is empty where the crossing lies `over` or `under` the m that were tried. `low` and
    `high` are its interval, and `resampled` is what that came from.
    """

    table: pd.DataFrame
    goal: Goal
    remark: str


def counts_of(stored: StoredSweep, trials: pd.DataFrame | None, goal: Goal) -> Counts:
    """Of the rows in `stored.summary`."""
    summary = with_overlaps(stored.summary, stored)
    if not stored.search and summary["m"].nunique() < 2:
        raise InputError(f"{SAMPLE_COMPLEXITY} needs a sweep over several m, or with m: search")
    scored = summary[summary[goal.measure].notna()]
    if scored.empty:
        raise InputError(
            f"these results have no values of {goal.measure}; every learner has class_exact, "
            f"which {flag('--of')} can name"
        )
    is_known = trials is not None or not needs_trials(stored, goal)
    rows = []
    for rungs, outcomes in _curves(stored, scored, trials, goal):
        crossing = log_crossing(rungs["m"].to_numpy(float), outcomes, goal.target)
        most = int(np.isfinite(outcomes).sum(axis=0).max())
        rows.append(_row(rungs, crossing) | {"trials": most})
    table = pd.DataFrame(rows).astype({"m": float})

    remarks = []
    if (most := int(table["trials"].max())) < fewest_trials(goal.target):
        remarks.append(few_trials_sentence(most, goal.target))
    if not is_known:
        remarks.append("From the summary alone, so the intervals err on the wide side.")
    lacking = set(summary["learner"]) - set(scored["learner"]) - stored.ceilings
    if lacking:
        remarks.append(f"No count for {', '.join(sorted(lacking))}: no values of {goal.measure}.")
    return Counts(table, goal, " ".join(remarks))


def _curves(
    stored: StoredSweep, summary: pd.DataFrame, trials: pd.DataFrame | None, goal: Goal
) -> Iterator[tuple[pd.DataFrame, Floats]]:
    """Each curve's rows of the summary by rising m, and its outcomes by trial and rung."""
    summary = summary.reset_index(drop=True)
    size = int(summary["planned"].max())
    outcomes = np.full((size, len(summary)), np.nan)
    if trials is not None:
        numbered = summary[list(CELL_KEYS)].assign(rung=summary.index)
        rows = trials[[*CELL_KEYS, "trial", goal.measure]].merge(numbered, on=list(CELL_KEYS))
        outcomes[rows["trial"], rows["rung"]] = rows[goal.measure].fillna(0)
    rng = np.random.default_rng(0)
    for _, rungs in summary.groupby(CURVE_KEYS, dropna=False, sort=False):
        rungs = rungs.sort_values("m")
        if trials is None:
            hardness = rng.permutation(size)
            for place, rung in rungs.iterrows():
                count = rung["trials"]
                if rung[OUTCOMES] and not needs_trials(stored, goal):
                    outcomes[:count, place] = outcomes_from(rung[OUTCOMES], count)
                else:
                    outcomes[:count, place] = _most_alike(rung[goal.measure], hardness[:count])
        rungs = rungs[np.isfinite(outcomes[:, rungs.index]).any(axis=0)]
        if len(rungs):
            yield rungs, outcomes[:, rungs.index]


def _most_alike(share: float, hardness: np.ndarray) -> np.ndarray:
    """Outcomes with this share in which the same trials fail at every m, so rungs tell least."""
    return np.asarray(hardness.argsort().argsort() < round(share * len(hardness)))


def _row(rungs: pd.DataFrame, crossing: Resampled) -> dict[str, object]:
    sizes = rungs["m"]
    if rungs.loc[np.log(sizes) <= crossing.interval()[1] + 1e-9, "overlaps"].any():
        crossing = crossing._replace(lows=crossing.lows - np.inf, highs=crossing.highs + np.inf)
    low, high = np.exp(crossing.interval()).round(6)
    fullest = rungs.loc[rungs["trials"].idxmax()]
    return {
        **fullest[[*CELL_KEYS, UNUSED_RANGE, *MEDIANS, *MEDIANS.values()]],
        "m": None,
        "needed": np.exp(crossing.value) if np.isfinite(crossing.value) else np.nan,
        "low": low,
        "high": high,
        "over": sizes.max() if crossing.value == np.inf else np.nan,
        "under": sizes.min() if crossing.value == -np.inf else np.nan,
        "rows": rungs["trials"].sum(),
        "failed": rungs["failed"].sum(),
        "resampled": crossing,
    }


def tuned_counts(stored: StoredSweep, trials: pd.DataFrame, goal: Goal) -> Counts:
    """Each grid's label stands for the point that needed the fewest samples on other trials."""
    grids = grids_of(stored)
    half = first_half(trials, grids)
    entries = {point: entry for entry, points in grids.items() for point in points}
    first = counts_of(stored, trials[trials["trial"] < half], goal).table
    first = first.assign(entry=first["learner"].map(lambda label: entries.get(label, label)))
    first["value"] = [own.value for own in first["resampled"]]
    picks = first.loc[first.groupby([*MODEL_KEYS, "entry"], dropna=False)["value"].idxmin()]
    held_out = counts_of(stored, trials[trials["trial"] >= half], goal)
    table = held_out.table.merge(picks[[*CELL_KEYS, "entry"]], on=list(CELL_KEYS))
    table = table.assign(picked=table["learner"], learner=table["entry"], tied="")
    remark = f"{tuning_remark(SAMPLE_COMPLEXITY, half)} {held_out.remark}".strip()
    return Counts(table, goal, remark)


def log_ratio(first: Resampled, second: Resampled) -> Resampled:
    """NaN if both lie beyond the same end of the range."""
    return weighted_sum([first, second], np.array([1.0, -1.0]))


def with_best(counts: Counts, ceilings: set[str]) -> pd.DataFrame:
    """Adds `best`: the least count of a setting, and those whose ratio to it may be 1."""
    table = counts.table.assign(best=False)
    is_tested = table["trials"].max() >= fewest_trials(counts.goal.target)
    rivals = table[~table["learner"].isin(ceilings) & table["over"].isna()]
    for _, rows in rivals.groupby(list(MODEL_KEYS), dropna=False):
        least = min(rows["resampled"], key=lambda own: own.value)
        for place, own in rows["resampled"].items():
            is_close = is_tested and not log_ratio(own, least).interval()[0] > 0
            table.loc[place, "best"] = own.value == least.value or is_close
    return table


def ratios(counts: Counts, against: str) -> pd.DataFrame:
    """Each other learner's count over that of `against`. `ratio` is empty beside a bound."""
    if against not in (labels := counts.table["learner"].unique().tolist()):
        raise InputError(unknown("learner", against, labels))
    rows = []
    for _, own in counts.table.groupby(list(MODEL_KEYS), dropna=False, sort=False):
        for base in own.loc[own["learner"] == against, "resampled"]:
            for _, row in own[own["learner"] != against].iterrows():
                found = log_ratio(row["resampled"], base)
                low, high = np.exp(found.interval())
                ratio = np.exp(found.value) if np.isfinite(found.value) else np.nan
                rows.append({**row[list(CELL_KEYS)], "ratio": ratio, "low": low, "high": high})
    return pd.DataFrame(rows, columns=[*CELL_KEYS, "ratio", "low", "high"])


def public_table(table: pd.DataFrame) -> pd.DataFrame:
    """As `Results.sample_complexity` gives it."""
    numbers = ["needed", "low", "high", "over", "under", "trials", "failed"]
    shown = table[[*CURVE_KEYS, *numbers, *MEDIANS.values()]].reset_index(drop=True)
    return shown.rename(columns={"needed": "m"} | {own: name for name, own in MEDIANS.items()})
