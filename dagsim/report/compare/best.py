"""For each setting and learner: a measure's mean, and whether it is among the best."""

import numpy as np
import pandas as pd

from dagsim.errors import InputError
from dagsim.report.compare.paired import (
    LEVEL,
    charged_values,
    find_measure,
    has_values,
    holm,
    sign_flip_test,
)
from dagsim.store.setting import CELL_KEYS, MODEL_KEYS


def with_time(summary: pd.DataFrame, trials: pd.DataFrame | None) -> pd.DataFrame:
    """The summary with `seconds` and `seconds_se` of the finished trials, as far as known."""
    if trials is None:
        return summary.reindex(columns=list(dict.fromkeys([*summary, "seconds", "seconds_se"])))
    times = trials[trials["status"] == "ok"].groupby(list(CELL_KEYS), dropna=False)["seconds"]
    found = times.agg(seconds="mean", seconds_se="sem").reset_index()
    return summary.drop(columns="seconds", errors="ignore").merge(found, "left", list(CELL_KEYS))


def best_learners(summary: pd.DataFrame, trials: pd.DataFrame | None, name: str) -> pd.DataFrame:
    """`charged` is the mean with failures counted against a learner, and decides who is best.

    `best` also holds those that a paired test does not tell from the best. That needs `trials`.
    """
    sign = find_measure(name).sign
    summary = with_time(summary, trials) if name == "seconds" else summary
    if summary[name].isna().all() and not summary["failed"].all():
        raise InputError(f"these results have no values of {name}")
    table = summary[[*CELL_KEYS, "trials", "failed"]].assign(
        mean=summary[name], se=summary[f"{name}_se"]
    )
    if trials is None or not sign:
        table["charged"] = table["mean"].where(table["failed"] == 0)
        merit = table.assign(merit=sign * table["charged"]).groupby(list(MODEL_KEYS), dropna=False)[
            "merit"
        ]
        return table.assign(best=bool(sign) & (merit.transform("max") == sign * table["charged"]))
    found = []
    for setting, rows in trials.groupby(list(MODEL_KEYS), dropna=False, sort=False):
        values = charged_values(rows, name)
        means = values.mean()[[has_values(rows, label, name) for label in values]].dropna()
        for label in values:
            p_value = np.nan
            if label in means:
                gaps = values[label] - values[(sign * means).idxmax()]
                p_value = sign_flip_test(gaps.dropna().to_numpy())
            found.append((*setting, label, values[label].mean(), p_value))
    tests = pd.DataFrame(found, columns=[*CELL_KEYS, "charged", "p_value"])
    tests["best"] = tests.groupby("learner")["p_value"].transform(holm) >= LEVEL
    table = table.merge(tests.drop(columns="p_value"), "left", list(CELL_KEYS))
    return table.assign(best=table["best"].eq(True))
