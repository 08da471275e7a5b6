"""What a claim is made of, and the statistics that the rules share."""

import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import dagsim
from dagsim.experiments.report.counts.wording import bound_text, ends_text, samples_text
from dagsim.experiments.report.results import Results
from dagsim.experiments.store.measures import MEASURES
from dagsim.experiments.store.shares import wilson
from dagsim.experiments.sweep.stored import read_results

RESULTS = Path(__file__).parents[2] / "results"
_CLONE = TemporaryDirectory()


# Whether a rule passes. None where its interval has the threshold inside it.
Outcome = bool | None


def every(outcomes: Iterable[Outcome]) -> Outcome:
    found = set(outcomes)
    return False if False in found else None if None in found else True


def some(outcomes: Iterable[Outcome]) -> Outcome:
    found = set(outcomes)
    return True if True in found else None if None in found else False


class Check(NamedTuple):
    rule: str
    measured: str
    passes: Outcome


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
        found = {check.passes for check in self.checks}
        if False in found:
            return "holds in part" if True in found else "does not hold"
        return "undecided" if None in found else "holds"


class Value(NamedTuple):
    """A number with its 95% interval."""

    mean: float
    low: float
    high: float

    def above(self, threshold: float) -> Outcome:
        return True if self.low > threshold else False if self.high <= threshold else None

    def below(self, threshold: float) -> Outcome:
        return self.times(-1).above(-threshold)

    def near(self, centre: float, room: float) -> Outcome:
        return every([self.above(centre - room), self.below(centre + room)])

    def times(self, factor: float) -> "Value":
        return Value(factor * self.mean, *sorted((factor * self.low, factor * self.high)))

    def minus(self, other: "Value") -> "Value":
        """Newcombe's interval. It errs on the wide side where the two share their samples."""
        mean = self.mean - other.mean
        down = np.hypot(self.mean - self.low, other.high - other.mean)
        return Value(
            mean, mean - down, mean + np.hypot(self.high - self.mean, other.mean - other.low)
        )

    def __format__(self, spec: str) -> str:
        """`spec` is as in ".3f"."""
        digits = int(spec[1:-1] or 2)
        return "{} [{}, {}]".format(*(f"{round(end, digits) + 0.0:.{digits}f}" for end in self))

    def __str__(self) -> str:
        return format(self)


@cache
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


def proportion(share: float, trials: float) -> Value:
    low, high = wilson(share, trials)
    return Value(share, max(low, 0), min(high, 1))


def reach(trials: Any) -> Any:
    """How many standard errors make a 95% interval."""
    return stats.t.isf(0.025, np.asarray(trials) - 1)


def mean(rows: pd.DataFrame, measure: str = "exact") -> Value:
    """Over settings with independent trials. A share's standard error would be 0 at 1.00."""
    middle, trials = rows[measure].mean(), rows["trials"].sum()
    if MEASURES[measure].is_recovery:
        return proportion(middle, trials)
    radius = reach(trials - len(rows) + 1) * np.sqrt((rows[f"{measure}_se"] ** 2).sum()) / len(rows)
    # Trials without any scatter leave room for one error in 3/trials of them.
    return Value(middle, max(middle - radius, 0), middle + (radius or 3 / trials))


def share(rows: pd.DataFrame, measure: str = "exact") -> str:
    return str(mean(rows, measure))


@cache
def clone_of(name: str) -> Path:
    """That sweep as a clone has it, without trials.csv, so every machine writes the same page."""
    load(name)
    place = Path(_CLONE.name, name)
    place.mkdir()
    for file in ("summary.csv", "run.json"):
        shutil.copy(RESULTS / name / file, place)
    return place


@cache
def stored(name: str) -> Results:
    return dagsim.load(clone_of(name))


def count(name: str, **values: Any) -> Any:
    """One row of that sweep's sample counts."""
    (row,) = stored(name).sample_complexity(**values).itertuples()
    return row


def needed(row: Any) -> str:
    if np.isnan(row.m):
        return bound_text(row)
    return (
        f"{samples_text(row.m)} [{ends_text(row.low, row.high, samples_text).replace(' to', ',')}]"
    )


def count_exponent(name: str, key: str, learner: str) -> Value:
    (row,) = stored(name).exponent(key, learner=learner).itertuples()
    return Value(row.exponent, row.low, row.high)


def log_slope(x: Any, y: Any, log_radii: Any) -> Value:
    """Of a mean, such as κ's: the slope of log y on log x, from the half-widths of log y."""
    centred = np.log(np.asarray(x, float)) - np.log(np.asarray(x, float)).mean()
    weights = centred / (centred @ centred)
    slope = weights @ np.log(np.asarray(y))
    radius = float(np.linalg.norm(weights * np.asarray(log_radii)))
    return Value(slope, slope - radius, slope + radius)
