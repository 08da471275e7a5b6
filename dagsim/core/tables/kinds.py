"""What sort of values each column holds."""

from enum import Enum

import numpy as np

from dagsim.core.array_types import Floats

FEW_VALUES = 7  # the longest usual scale of answers
FEW_LEVELS = 20  # a category with more is costly to predict, and is more like a condition
MOST_LEVELS = 100  # of a category in a search; its rarest levels count as one
HARMLESS_POOLED = 0.1  # of the rows, in the levels that count as one
_RARE_LEVEL = 5  # rows; levels with fewer count as one too
_FEWEST_ROWS = 30  # in fewer, a rounded measurement has few values too


class Kind(Enum):
    NUMBER = "number"
    DISCRETE = "discrete"  # a number with few values, that acts as recorded, like a dose
    ORDERED = "ordered"  # a coarse reading of a hidden number, like an answer on a scale
    CATEGORY = "category"  # levels in no order, or any two values

    @property
    def declared(self) -> str:
        """As a scenario or a learner knows it, for whom a number is a number."""
        return "number" if self is Kind.DISCRETE else self.value


def kinds_of(cells: Floats) -> tuple[Kind, ...]:
    kinds = [Kind.NUMBER] * cells.shape[1]
    if len(cells) < _FEWEST_ROWS // 3:
        return tuple(kinds)
    # The first rows clear most columns, which spares sorting them whole.
    steps = (np.diff(np.sort(cells[:_FEWEST_ROWS], axis=0), axis=0) > 0).sum(axis=0)
    for j in np.flatnonzero(steps < FEW_VALUES):
        count = len(np.unique(cells[~np.isnan(cells[:, j]), j]))
        if count == 2 or (count <= FEW_VALUES and len(cells) >= _FEWEST_ROWS):
            kinds[j] = Kind.CATEGORY if count == 2 else Kind.DISCRETE
    return tuple(kinds)


def pooled(codes: Floats, most: int = MOST_LEVELS) -> Floats:
    rest = pooled_levels(codes, most)
    return np.where(np.isin(codes, rest), rest[0], codes) if len(rest) else codes


def pooled_share(codes: Floats) -> float:
    """Of the cells that are not missing."""
    seen = codes[~np.isnan(codes)]
    return float(np.isin(seen, pooled_levels(seen)).sum() / max(len(seen), 1))


def pooled_levels(codes: Floats, most: int = MOST_LEVELS) -> Floats:
    """A category's levels that count as one: the rare ones, and those past the limit."""
    levels, counts = np.unique(codes[~np.isnan(codes)], return_counts=True)
    rare = min(_RARE_LEVEL, max(len(codes) // _FEWEST_ROWS, 2))  # in a short table all are rare
    kept = min((counts >= rare).sum(), most - 1)
    rest = levels[np.argsort(-counts, kind="stable")][kept:]
    return rest if len(rest) > 1 else rest[:0]
