"""What sort of values each column holds."""

from enum import Enum

import numpy as np

from dagsim.array_types import Floats

FEW_VALUES = 7  # the longest usual scale of answers
_FEWEST_ROWS = 30  # in fewer, a rounded measurement has few values too


class Kind(Enum):
    NUMBER = "number"
    DISCRETE = "discrete"  # a number with few values, such as a count, a dose or an answer
    CATEGORY = "category"  # two values, such as treated and untreated


def kinds_of(cells: Floats) -> tuple[Kind, ...]:
    kinds = [Kind.NUMBER] * cells.shape[1]
    if len(cells) < _FEWEST_ROWS:
        return tuple(kinds)
    # The first rows clear most columns, which spares sorting them whole.
    steps = (np.diff(np.sort(cells[:_FEWEST_ROWS], axis=0), axis=0) > 0).sum(axis=0)
    for j in np.flatnonzero(steps < FEW_VALUES):
        count = len(np.unique(cells[~np.isnan(cells[:, j]), j]))
        if count <= FEW_VALUES:
            kinds[j] = Kind.CATEGORY if count == 2 else Kind.DISCRETE
    return tuple(kinds)
