"""The scale on which a skewed column may be analysed."""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Floats


class Logarithm(NamedTuple):
    """sign·log(sign·(x − origin)); the sign is −1 for a long tail to the left."""

    origin: float
    sign: float
    floor: float  # the least distance from the origin; nearer cells are taken to lie there

    def apply(self, values: Floats) -> Floats:
        return self.sign * np.log(np.maximum(self.sign * (values - self.origin), self.floor))

    def undo(self, value: float) -> float:
        return self.origin + self.sign * float(np.exp(self.sign * value))

    def slope(self, value: float) -> float:
        return 1 / max(abs(value - self.origin), self.floor)
