"""Two learners compared trial by trial, which they can be since they saw the same data."""

from collections.abc import Sequence
from functools import cache
from statistics import NormalDist

import numpy as np
import pandas as pd
import scipy

from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError, unknown
from dagsim.experiments.store.measures import MEASURES_AND_TIME, SAMPLE_COMPLEXITY, Filled, Measure
from dagsim.experiments.store.setting import MODEL_KEYS

LEVEL = 0.05
FEWEST_TRIALS = 5  # a standard error from fewer is itself too uncertain to print
_Z = NormalDist().inv_cdf(1 - LEVEL / 2)
# Up to the first count of differences all signs are tried; up to the second, random ones.
_ALL_SIGNS, _RANDOM_SIGNS, _DRAWS = 15, 100, 2**15


def find_measure(name: str) -> Measure:
    if name not in MEASURES_AND_TIME:
        raise InputError(unknown("measure", name, [*MEASURES_AND_TIME, SAMPLE_COMPLEXITY]))
    return MEASURES_AND_TIME[name]


def filled_in(summary: pd.DataFrame) -> Filled:
    return lambda name: summary[name].notna()


def charged_values(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    """One setting's measure, a column a learner. A failed trial gets the worst value there is.

    That is 0 or 1 for a share. For a count it is the worst in these rows, or the number of true
    edges if that is more. So that no third learner moves a difference, pass a pair's rows alone.
    """
    measure, values, failed = find_measure(name), rows[name].astype(float), rows["status"] != "ok"
    if measure.sign > 0 and not measure.is_recovery:
        values = values.mask(failed, 0.0)
    elif measure.sign < 0:
        floor = 0 if name == "seconds" else rows["true_edges"].max() if measure.is_count else 1
        values = values.mask(failed, pd.Series([values.max(), floor], dtype=float).max())
    return rows.assign(value=values).pivot(index="trial", columns="learner", values="value")


def paired_differences(rows: pd.DataFrame, first: str, second: str, name: str) -> Floats:
    """In one setting: first minus second, for each trial that both have."""
    values = charged_values(rows[rows["learner"].isin((first, second))], name)
    if not {first, second} <= set(values):
        return np.empty(0)
    return np.asarray((values[first] - values[second]).dropna(), float)


def are_overlapping(rows: pd.DataFrame) -> bool:
    """See `with_overlaps`."""
    return "overlaps" in rows and bool(rows["overlaps"].any())


@cache
def _signs(count: int) -> np.ndarray:
    if count <= _ALL_SIGNS:
        return 2.0 * (np.arange(2**count)[:, None] >> np.arange(count) & 1) - 1
    return 2 * np.random.default_rng(0).integers(2, size=(_DRAWS, _RANDOM_SIGNS), dtype=np.int8) - 1


def sign_flip_test(differences: Floats) -> float:
    """The p-value that either learner could as well have had each trial's result.

    It assumes no shape for the measure. For successes and failures it is McNemar's exact test.
    """
    differences = differences[differences != 0]
    count, total = len(differences), abs(differences.sum())
    if not count:
        return 1.0
    if np.ptp(np.abs(differences)) == 0:
        return float(scipy.stats.binomtest(int((differences > 0).sum()), count).pvalue)
    if count > _RANDOM_SIGNS:
        return float(2 * scipy.stats.norm.sf(total / np.linalg.norm(differences)))
    is_drawn = count > _ALL_SIGNS
    sums = np.abs(_signs(_RANDOM_SIGNS if is_drawn else count)[:, :count] @ differences)
    return float(((sums >= total * (1 - 1e-12)).sum() + is_drawn) / (len(sums) + is_drawn))


def interval(differences: Floats, is_recovery: bool) -> tuple[float, float]:
    """95% for the mean: Student's, or for successes Agresti and Min's, which has width at 0."""
    count = len(differences)
    if is_recovery:
        middle = differences.sum() / (count + 2)
        unequal = (np.abs(differences).sum() + 1) / (count + 2)
        reach = _Z * np.sqrt((unequal - middle**2) / (count + 2))
        return max(middle - reach, -1), min(middle + reach, 1)
    if count < 2:
        return np.nan, np.nan
    reach = scipy.stats.t.isf(LEVEL / 2, count - 1) * differences.std(ddof=1) / np.sqrt(count)
    return differences.mean() - reach, differences.mean() + reach


def holm(p_values: Sequence[float]) -> Floats:
    """Corrected so that the chance of any false alarm among them is at most the level."""
    values = np.array(p_values, float)
    order = np.argsort(values)[: np.isfinite(values).sum()]
    values[order] = np.minimum(
        np.maximum.accumulate(values[order] * np.arange(len(order), 0, -1)), 1
    )
    return values


def compare(trials: pd.DataFrame, first: str, second: str, name: str) -> pd.DataFrame:
    """A row for each setting: the mean of first minus second, its interval, and a p-value."""
    measure, labels = find_measure(name), trials["learner"].unique().tolist()
    for label in (first, second):
        if label not in labels:
            raise InputError(unknown("learner", label, labels))
        if trials.loc[trials["learner"] == label, "status"].eq("ok").any() and not has_values(
            trials, label, name
        ):
            raise InputError(
                f"{label} has no values of {name}"
                + ("; it returns a class, so try class_exact" if measure.needs_dag else "")
            )
    found, most = [], 1 if measure.is_share else np.inf
    for setting, rows in trials.groupby(list(MODEL_KEYS), dropna=False, sort=False):
        differences, numbers = paired_differences(rows, first, second, name), [np.nan] * 4
        if len(differences):
            numbers[0] = differences.mean()
        if len(differences) and not are_overlapping(rows):
            ends = np.clip(interval(differences, measure.is_recovery), -most, most)
            numbers[1:] = *ends, sign_flip_test(differences)
        failed = rows.loc[rows["status"] != "ok", "learner"]
        found.append(
            (
                *setting,
                *numbers,
                len(differences),
                (failed == first).sum(),
                (failed == second).sum(),
            )
        )
    columns = ["difference", "low", "high", "p_value", "pairs", "failed_first", "failed_second"]
    table = pd.DataFrame(found, columns=[*MODEL_KEYS, *columns])
    return scenario_last(table.assign(p_value=holm(table["p_value"])))


def scenario_last(table: pd.DataFrame) -> pd.DataFrame:
    """Programs may count on the places of the columns that are older."""
    return table[[*table.columns.drop("scenario"), "scenario"]]


def has_values(trials: pd.DataFrame, label: str, name: str) -> bool:
    return bool(
        trials.loc[(trials["learner"] == label) & (trials["status"] == "ok"), name].notna().any()
    )
