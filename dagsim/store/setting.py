"""A sweep's grid, and one point of it."""

from collections.abc import Collection, Mapping, Sequence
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
    m: int | None  # None where a config measures κ, τ and R only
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


class Grid(NamedTuple):
    """The settings and learners of a sweep."""

    settings: Sequence[Setting]
    labels: Sequence[str]  # one empty label where there are no learners
    only: Mapping[str, Collection[Setting]]  # for the labels that do not run in every setting

    def runs(self, label: str, setting: Setting) -> bool:
        return label not in self.only or setting in self.only[label]
