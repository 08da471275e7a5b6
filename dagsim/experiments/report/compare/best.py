"""For each setting and learner: a measure's mean, and whether it is among the best."""

import numpy as np
import pandas as pd
import scipy

from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError
from dagsim.experiments.report.compare.paired import (
    LEVEL,
    are_overlapping,
    charged_values,
    find_measure,
    has_values,
    holm,
    paired_differences,
    sign_flip_test,
)
from dagsim.experiments.store.measures import OF_THE_COVARIANCE, WHY_NO_COVARIANCE
from dagsim.experiments.store.setting import CELL_KEYS, MODEL_KEYS


def with_time(summary: pd.DataFrame, trials: pd.DataFrame | None) -> pd.DataFrame:
    """The summary with `seconds` and `seconds_se` of the finished trials, as far as known."""
    if trials is None:
        return summary.reindex(columns=list(dict.fromkeys([*summary, "seconds", "seconds_se"])))
    times = trials[trials["status"] == "ok"].groupby(list(CELL_KEYS), dropna=False)["seconds"]
    found = times.agg(seconds="mean", seconds_se="sem").reset_index()
    return summary.drop(columns="seconds", errors="ignore").merge(found, "left", list(CELL_KEYS))


def best_learners(summary: pd.DataFrame, trials: pd.DataFrame | None, name: str) -> pd.DataFrame:
    """`charged` is the mean with failures counted against a learner, and decides who is best.

    `best` also holds those that a paired test does not tell from the best. That needs `trials`, and
    enough of them for a test to reject; `is_tested` says so. The mean is over `scored` trials,
    whose values run from `least` to `most`.
    """
    sign = find_measure(name).sign
    summary = with_time(summary, trials) if name == "seconds" else summary
    if summary[name].isna().all() and not summary["failed"].all():
        why = f". Left empty: {WHY_NO_COVARIANCE}" if name in OF_THE_COVARIANCE else ""
        raise InputError(f"these results have no values of {name}{why}")
    overlaps = summary.get("overlaps", pd.Series(False, summary.index))
    table = summary[[*CELL_KEYS, "trials", "failed"]].assign(
        mean=summary[name], se=summary[f"{name}_se"].mask(overlaps), overlaps=overlaps
    )
    table["is_ceiling"] = summary.get("is_ceiling", False)
    table = _with_extent(table, trials, name)
    if trials is None or not sign:
        table["charged"] = table["mean"].where(table["failed"] == 0)
        merits = sign * table["charged"].mask(table["is_ceiling"])
        top = merits.groupby([table[key] for key in MODEL_KEYS], dropna=False).transform("max")
        return table.assign(best=bool(sign) & (merits == top), is_tested=False)
    rivals = trials[~trials["learner"].isin(table.loc[table["is_ceiling"], "learner"])]
    if rivals.empty:
        return table.assign(charged=np.nan, best=False, is_tested=False)
    table = table.merge(_tests(rivals, name), "left", list(CELL_KEYS))
    return table.assign(best=table["best"].eq(True), is_tested=table["is_tested"].eq(True))


def _with_extent(table: pd.DataFrame, trials: pd.DataFrame | None, name: str) -> pd.DataFrame:
    if trials is None:
        scored = table["trials"] - (0 if find_measure(name).is_recovery else table["failed"])
        reach = table["se"].where(scored == 2)  # two values are their mean ± its standard error
        return table.assign(scored=scored, least=table["mean"] - reach, most=table["mean"] + reach)
    rows = trials[trials["status"] == "ok"] if name == "seconds" else trials
    extent = rows.groupby(list(CELL_KEYS), dropna=False)[name].agg(
        scored="count", least="min", most="max"
    )
    return table.merge(extent.reset_index(), "left", list(CELL_KEYS))


def _tests(trials: pd.DataFrame, name: str) -> pd.DataFrame:
    """Each learner against the best of its setting, corrected for the number of settings."""
    sign, found = find_measure(name).sign, []
    for setting, rows in trials.groupby(list(MODEL_KEYS), dropna=False, sort=False):
        means = charged_values(rows, name).mean()
        merits = sign * means[[has_values(rows, label, name) for label in means.index]].dropna()
        for label, mean in means.items():
            p_values, pairs = (np.nan, np.nan), 0
            if label in merits and not are_overlapping(rows):
                gaps = paired_differences(rows, label, merits.idxmax(), name)
                p_values, pairs = (sign_flip_test(gaps), _t_test(gaps)), len(gaps)
            is_top = label in merits and np.isclose(merits[label], merits.max(), 1e-12, 0)
            found.append((*setting, label, mean, *p_values, pairs, is_top))
    tests = pd.DataFrame(found, columns=[*CELL_KEYS, "charged", "flips", "t", "pairs", "best"])
    by_learner = tests.groupby("learner")
    least_p = 2.0 ** (1 - tests["pairs"]) * by_learner["flips"].transform("count").clip(1)
    tests["is_tested"] = least_p < LEVEL
    # Flipping signs is blind to the size of a gap: with ten trials, one tie would hide any loss.
    is_close = (by_learner[["flips", "t"]].transform(holm) >= LEVEL).all(axis=1)
    tests["best"] |= tests["is_tested"] & is_close
    return tests.drop(columns=["flips", "t", "pairs"])


def _t_test(gaps: Floats) -> float:
    if len(gaps) < 2 or np.ptp(gaps) <= 1e-9 * np.abs(gaps).max():
        return 1.0  # without scatter the other test is exact
    return float(scipy.stats.ttest_1samp(gaps, 0).pvalue)
