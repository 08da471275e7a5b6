"""What a claim is made of, and the statistics that the rules share."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dagsim.store.summary import wilson
from dagsim.sweep.results import read_results, samples_needed

RESULTS = Path(__file__).parents[2] / "results"


class Check(NamedTuple):
    rule: str
    measured: str
    passes: bool


@dataclass
class Claim:
    title: str
    statement: str
    configs: Sequence[str]
    checks: Sequence[Check]
    pictures: Sequence[str] = ()
    remark: str = ""

    @property
    def verdict(self) -> str:
        passed = [check.passes for check in self.checks]
        return "holds" if all(passed) else "holds in part" if any(passed) else "does not hold"


class Value(NamedTuple):
    """A number with its standard error."""

    mean: float
    error: float

    @property
    def low(self) -> float:
        return self.mean - 2 * self.error

    @property
    def high(self) -> float:
        return self.mean + 2 * self.error

    def minus(self, other: "Value") -> "Value":
        """As if independent, which errs on the wide side where the two share their samples."""
        return Value(self.mean - other.mean, float(np.hypot(self.error, other.error)))

    def __str__(self) -> str:
        return f"{self.mean:.2f} ± {2 * self.error:.2f}"


def load(name: str) -> pd.DataFrame:
    summary = read_results(RESULTS / name).summary
    if (summary["trials"] < summary["planned"]).any():
        raise SystemExit(f"results/{name} is unfinished; run `make paper`")
    return summary


def where(summary: pd.DataFrame, **values: Any) -> pd.DataFrame:
    for key, value in values.items():
        summary = summary[summary[key] == value]
    if summary.empty:
        raise SystemExit(f"no rows with {values}; run `make paper`")
    return summary


def mean(rows: pd.DataFrame, measure: str = "exact") -> Value:
    """Over settings with independent trials."""
    return Value(rows[measure].mean(), np.sqrt((rows[f"{measure}_se"] ** 2).sum()) / len(rows))


def share(rows: pd.DataFrame, measure: str = "exact") -> str:
    (value,), (trials,) = rows[measure], rows["trials"]
    low, high = wilson(value, trials)
    return f"{value:.2f} [{max(low, 0):.2f}, {high:.2f}]"


def needed(curve: pd.DataFrame) -> str:
    middle, low, high = samples_needed(curve, "exact")
    if np.isnan(middle):
        return f"over {curve['m'].max():,}"
    return f"{middle:,.0f} [{low:,.0f}, {'beyond the grid' if np.isnan(high) else f'{high:,.0f}'}]"


def exponent(x: Any, y: Any, log_errors: Any) -> Value:
    """The least-squares slope of log y on log x, with the error that y's errors give it."""
    centred = np.log(np.asarray(x, float)) - np.log(np.asarray(x, float)).mean()
    weights = centred / (centred @ centred)
    error = float(np.linalg.norm(weights * np.asarray(log_errors)))
    return Value(weights @ np.log(np.asarray(y)), error)


def complexity(summary: pd.DataFrame, key: str) -> pd.DataFrame:
    """For each value of `key`: m₉₀ with its interval, and the means of κ and τ."""
    rows = [
        (value, *samples_needed(curve, "exact"), curve["kappa"].mean(), curve["tau"].mean())
        for value, curve in summary.groupby(key)
    ]
    table = pd.DataFrame(rows, columns=["value", "m", "low", "high", "kappa", "tau"])
    return table.assign(log_error=np.log(table["high"] / table["low"]) / 4)
