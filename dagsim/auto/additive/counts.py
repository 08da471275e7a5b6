"""A table of categories alone, scored by its counts (BDeu), so that parents may interact."""

from functools import cache
from math import prod

import numpy as np
import scipy

from dagsim.auto.scores.local import Parents
from dagsim.core.array_types import Floats, Ints

_PRIOR_ROWS = 5.0  # spread evenly over the cells of a family's table
_ROWS_A_CELL = 2  # with fewer for each combination of the parents that occurs, no more are added


class CountScore:
    adds_up = False

    def __init__(self, cells: Floats, penalties: Floats, strata: Ints | None = None) -> None:
        """`penalties` is [child, parent]. The rows' `strata` act as a parent of every node."""
        self._codes = np.array([np.unique(column, return_inverse=True)[1] for column in cells.T])
        self.n = len(self._codes)
        self._levels = self._codes.max(axis=1) + 1
        self._penalties = penalties
        self._strata = np.zeros(len(cells), np.int64) if strata is None else strata
        self._owners = np.repeat(np.arange(self.n), self._levels)
        self._slots = self._codes + (np.cumsum(self._levels) - self._levels)[:, None]
        self._costs = cache(self._cost)

    def cost(self, node: int, parents: Parents) -> float:
        return self._costs(node, parents)

    def _combinations(self, parents: Parents) -> Ints:
        """For each row, the number of its parents' combination, among those that occur."""
        numbers = self._strata
        for parent in parents:
            numbers = numbers * self._levels[parent] + self._codes[parent]
            numbers = (np.cumsum(np.bincount(numbers) > 0) - 1)[numbers]
        return numbers

    def _prior(self, parents: Parents) -> float:
        """For each combination of the parents."""
        return (
            _PRIOR_ROWS / (self._strata.max() + 1) / prod(float(self._levels[j]) for j in parents)
        )

    def _cost(self, node: int, parents: Parents) -> float:
        rows, levels, prior = self._combinations(parents), self._levels[node], self._prior(parents)
        cells = np.bincount(rows * levels + self._codes[node])
        evidence = _rising(prior / levels, cells).sum() - _rising(prior, np.bincount(rows)).sum()
        return float(-2 * evidence + self._penalties[node, list(parents)].sum())

    def gains(self, node: int, parents: Parents) -> Floats:
        rows, levels, slots = self._combinations(parents), self._levels[node], len(self._owners)
        if (count := rows.max() + 1) * _ROWS_A_CELL > len(rows):
            return np.zeros(self.n)
        places = self._slots + (rows * levels + self._codes[node]) * slots
        cells = np.bincount(places.ravel(), minlength=count * levels * slots)
        cells, priors = cells.reshape(count, levels, slots), self._prior(parents) / self._levels
        evidence = _rising(priors[self._owners] / levels, cells).sum(axis=(0, 1))
        evidence -= _rising(priors[self._owners], cells.sum(axis=1)).sum(axis=0)
        penalties = self._penalties[node] + self._penalties[node, list(parents)].sum()
        return self.cost(node, parents) + 2 * np.bincount(self._owners, evidence) - penalties

    def worths(self, node: int, parents: Parents) -> dict[int, float]:
        return {j: self.cost(node, parents - {j}) - self.cost(node, parents) for j in parents}

    def sizes(self, node: int, parents: Parents) -> dict[int, int]:
        return {j: max(int(self._levels[j]) - 1, 1) for j in sorted(parents)}

    def noise(self, node: int, parents: Parents) -> None:
        return None

    def residuals(self, node: int, parents: Parents) -> Floats:
        rows, own = self._combinations(parents), self._codes[node]
        flags = np.arange(1, max(self._levels[node], 2))[:, None] == own
        return np.array([x - (np.bincount(rows, x) / np.bincount(rows))[rows] for x in flags])


def _rising(prior: float | Floats, counts: Ints) -> Floats:
    return np.asarray(scipy.special.gammaln(prior + counts) - scipy.special.gammaln(prior))
