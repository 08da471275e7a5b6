"""What a search and its checks need of a table."""

from dataclasses import dataclass

from dagsim.array_types import Floats
from dagsim.regression.factor import Samples
from dagsim.tables.subsets import some_rows


@dataclass(frozen=True, eq=False)
class Statistic:
    samples: Samples  # the covariance, and the count of rows that it is worth
    rows: Floats | None  # less their groups' means, with holes filled; None behind a matrix
    coverage: Floats | None = None  # [column, column]: the share of the rows that have both

    def some_rows(self, most: int) -> Floats | None:
        """At most so many of the rows, centred."""
        if self.rows is None:
            return None
        rows = some_rows(self.rows, most)
        return rows - rows.mean(axis=0)
