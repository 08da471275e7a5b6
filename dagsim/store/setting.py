"""One point of a sweep's grid."""

from typing import NamedTuple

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

    @property
    def shape(self) -> Shape:
        return Shape(self.n, self.d, self.b_min, self.b_max)

    @property
    def model(self) -> "Setting":
        """What settings that differ in m alone have in common."""
        return self._replace(m=None)


MODEL_KEYS = Setting._fields
