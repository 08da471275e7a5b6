"""A sweep's grid, and one point of it."""

import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dagsim.models.drawing import Mechanism
from dagsim.models.family import Shape


class Setting(NamedTuple):
    family: str
    n: int
    d: int | None  # None where the family has no bound on the number of parents
    b_min: float
    b_max: float
    noise: str
    sigma: float
    variance_ratio: float
    standardize: bool
    m: int | None  # None where a config measures κ, τ and R only, or has yet to search for it
    weights: str = "uniform"
    variance_range: str = ""  # as in "0.5 to 2"
    scenario: str = "ideal"

    @property
    def shape(self) -> Shape:
        return Shape(self.n, self.d, self.b_min, self.b_max)

    @property
    def mechanism(self) -> Mechanism:
        low, _, high = self.variance_range.partition(" to ")
        ends = (float(low), float(high)) if high else None
        return Mechanism(self.weights, self.noise, self.sigma, self.variance_ratio, ends)

    @property
    def model(self) -> "Setting":
        """What settings that differ only in m and the scenario have in common."""
        return self._replace(m=None, scenario="ideal")


MODEL_KEYS = Setting._fields
CELL_KEYS = (*MODEL_KEYS, "learner")  # what names a row of the summary
TEXT_KEYS = tuple(key for key, kind in Setting.__annotations__.items() if kind is str)
# The keys that each format added, from format 1 on.
KEYS_BY_FORMAT = (MODEL_KEYS[:10], ("weights", "variance_range"), ("scenario",), ())


def range_text(ends: tuple[float, ...]) -> str:
    return " to ".join(str(float(end)).removesuffix(".0") for end in ends)


class Search(NamedTuple):
    """For the m, from `fewest` to `most`, at which the mean of `measure` reaches `target`."""

    fewest: int = 20
    most: int = 100_000
    target: float = 0.9
    measure: str = "exact"


class Limit(NamedTuple):
    """The m that one learner can take on graphs of one size."""

    learner: str
    family: str
    n: int
    d: int | None
    fewest: int
    most: int


def skipped_sentence(limits: Sequence[Limit], search: Search | None) -> str:
    """A search that has part of its range left skips nothing."""
    needs: dict[str, list[int]] = {}
    for limit in (x for x in limits if not search or x.fewest > min(x.most, search.most)):
        needs.setdefault(limit.learner.partition("[")[0], []).append(limit.fewest)
    parts = [
        f"{label} needs {' to '.join(map(str, sorted({min(own), max(own)})))} samples or more"
        for label, own in needs.items()
    ]
    return f"Skipped where m is too small: {'; '.join(parts)}." if parts else ""


@dataclass(frozen=True)
class Grid:
    """The settings and learners of a sweep."""

    settings: Sequence[Setting]
    labels: Sequence[str]  # one empty label where there are no learners
    only: Mapping[str, Collection[Setting]]  # for the labels that do not run in every setting

    search: Search | None = None
    limits: Sequence[Limit] = ()  # those that rule out some m of the config

    @cached_property
    def _ends(self) -> dict[tuple, tuple[int, int]]:
        return {limit[:4]: (limit.fewest, limit.most) for limit in self.limits}

    def _m_range(self, label: str, setting: Setting) -> tuple[int, int]:
        return self._ends.get((label, setting.family, setting.n, setting.d), (1, sys.maxsize))

    def search_range(self, label: str, setting: Setting) -> tuple[int, int]:
        assert self.search
        fewest, most = self._m_range(label, setting)
        return max(fewest, self.search.fewest), min(most, self.search.most)

    def runs(self, label: str, setting: Setting) -> bool:
        if label in self.only and setting not in self.only[label]:
            return False
        if self.search:
            fewest, most = self.search_range(label, setting)
            return fewest <= most
        return setting.m is None or setting.m >= self._m_range(label, setting)[0]
