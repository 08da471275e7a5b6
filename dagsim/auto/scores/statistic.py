"""What a search and its checks need of a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dagsim.core.array_types import Floats
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.quantiles import standardised
from dagsim.core.tables.subsets import some_rows

# A curve or a shape that matters shows in so many rows. A wide table gets fewer.
_MOST_ROWS, _ENOUGH_ROWS, _MOST_CELLS = 5000, 500, 1_000_000


@dataclass(frozen=True, eq=False)
class Statistic:
    samples: Samples  # the covariance, and the count of rows that it is worth
    rows: (
        Floats | None
    )  # less their groups' means, with missing cells imputed; None behind a matrix
    coverage: Floats | None = None  # [column, column]: the share of the rows that have both

    def rows_behind(self, family: Sequence[int]) -> int:
        """What the regression of a node on its parents is worth: less if one of them is sparse."""
        if self.coverage is None or self.rows is None:
            return self.samples.dof
        together = round(len(self.rows) * self.coverage[np.ix_(family, family)].min())
        return min(self.samples.dof, int(together))

    @cached_property
    def _standardised(self) -> tuple[Floats, Floats]:
        if self.rows is None:
            return np.empty((self.samples.n, 0)), np.ones(self.samples.n)
        most = min(_MOST_ROWS, max(_MOST_CELLS // self.samples.n, _ENOUGH_ROWS))
        columns = np.array(some_rows(self.rows, most).T, order="C")
        columns -= columns.mean(axis=1, keepdims=True)
        deviations = np.sqrt(np.einsum("ij,ij->i", columns, columns) / columns.shape[1])
        deviations[deviations == 0] = 1
        columns /= deviations[:, None]
        return columns, deviations

    @property
    def scores(self) -> Floats:
        """[column, row]: enough rows to show curves and the noise's shape, standardised."""
        return self._standardised[0]

    @property
    def deviations(self) -> Floats:
        """Of each column, in the rows of `scores`."""
        return self._standardised[1]

    def first_scores(self, most: int) -> Floats:
        """Like `scores`, but of the first rows, so that neighbours stay together."""
        assert self.rows is not None
        is_whole = self.scores.shape[1] == len(self.rows)
        return self.scores if is_whole else standardised(self.rows[:most]).T
