"""What a search and its checks need of a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dagsim.core.array_types import Floats
from dagsim.core.regression.factor import Samples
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
    def _some_columns(self) -> Floats:
        if self.rows is None:
            return np.empty((self.samples.n, 0))
        most = min(_MOST_ROWS, max(_MOST_CELLS // self.samples.n, _ENOUGH_ROWS))
        columns = np.ascontiguousarray(some_rows(self.rows, most).T)
        return np.asarray(columns - columns.mean(axis=1, keepdims=True))

    @cached_property
    def deviations(self) -> Floats:
        """Of each column, in the rows of `scores`."""
        columns = self._some_columns
        deviations = np.sqrt(np.einsum("ij,ij->i", columns, columns) / max(columns.shape[1], 1))
        return np.where(deviations > 0, deviations, 1.0)

    @cached_property
    def scores(self) -> Floats:
        """[column, row]: enough rows to show curves and the noise's shape, standardised."""
        return self._some_columns / self.deviations[:, None]
