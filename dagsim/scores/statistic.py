"""What a search and its checks need of a table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dagsim.array_types import Floats
from dagsim.regression.factor import Samples
from dagsim.tables.subsets import some_rows


@dataclass(frozen=True, eq=False)
class Statistic:
    samples: Samples  # the covariance, and the count of rows that it is worth
    rows: Floats | None  # less their groups' means, with holes filled; None behind a matrix
    coverage: Floats | None = None  # [column, column]: the share of the rows that have both

    def rows_behind(self, family: Sequence[int]) -> int:
        """What the regression of a node on its parents is worth: less if one of them is sparse."""
        if self.coverage is None or self.rows is None:
            return self.samples.dof
        together = round(len(self.rows) * self.coverage[np.ix_(family, family)].min())
        return min(self.samples.dof, int(together))

    def some_rows(self, most: int) -> Floats | None:
        """At most so many of the rows, centred."""
        if self.rows is None:
            return None
        rows = some_rows(self.rows, most)
        return rows - rows.mean(axis=0)
