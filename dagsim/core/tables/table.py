"""A user's table, or what the steps have made of it."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.graphs.lags import Lagged
from dagsim.core.tables.conditions import Conditions
from dagsim.core.tables.groups import Groups
from dagsim.core.tables.kinds import Kind, kinds_of
from dagsim.core.tables.logarithm import Logarithm
from dagsim.core.tables.quantiles import ColumnSummary, summarise
from dagsim.core.tables.timeline import Timeline

# The columns that let a series trend: the time, and its powers. No user's may have such a name.
TRENDS = ("time@0", *(f"time^{power}@0" for power in range(2, 7)))


@dataclass(frozen=True, eq=False)
class Table:
    """Nothing writes to `cells`: a step that changes them returns a new table."""

    cells: Floats  # [row, column], NaN where empty. Behind a covariance matrix there are no rows
    names: tuple[Hashable, ...]
    kinds: tuple[Kind, ...]
    conditions: Conditions | None = None
    row_labels: Any = None  # a DataFrame's index, or the rows' lines in their file
    logarithms: Mapping[int, Logarithm] = field(default_factory=dict)  # already taken
    labels: Mapping[int, Mapping[float, str]] = field(default_factory=dict)  # of coded columns
    # Columns that no model uses, such as ids, and that checks may look at. Text comes as codes.
    aside: Mapping[Hashable, Floats] = field(default_factory=dict)
    timeline: Timeline | None = None  # of a time series
    # Columns that get no parents, and whose links with each other are left free: a series' past,
    # and whatever only tells the time.
    exogenous: frozenset[Hashable] = frozenset()

    @classmethod
    def of(
        cls,
        cells: Floats,
        names: Sequence[Hashable],
        conditions: Conditions | None = None,
        row_labels: Any = None,
    ) -> "Table":
        return cls(cells, tuple(names), kinds_of(cells), conditions, row_labels)

    @property
    def has_rows(self) -> bool:
        return len(self.cells) > 0

    @cached_property
    def has_missing(self) -> bool:
        return bool(np.isnan(self.cells.sum()))

    @cached_property
    def groups(self) -> Groups:
        return Groups(self.conditions.codes if self.conditions else None, len(self.cells))

    @cached_property
    def summary(self) -> ColumnSummary:
        return summarise(self.cells)

    def is_of_kind(self, *kinds: Kind) -> Flags:
        return np.array([kind in kinds for kind in self.kinds])

    @cached_property
    def is_unordered(self) -> Flags:
        """Categories of more than two levels, whose codes no straight line can use."""
        flags = self.is_of_kind(Kind.CATEGORY)
        for j in np.flatnonzero(flags).tolist():
            flags[j] = len(self.levels(j)) > 2
        return flags

    @cached_property
    def is_exogenous(self) -> Flags:
        return np.array([name in self.exogenous for name in self.names])

    @cached_property
    def is_added(self) -> Flags:
        """Lags and trends, which the user's table does not have."""
        added = {x for x in self.exogenous if isinstance(x, Lagged) or x in TRENDS}
        return np.array([name in added for name in self.names])

    @property
    def present(self) -> "Table":
        return self.only(np.flatnonzero(~self.is_added).tolist()) if self.exogenous else self

    @property
    def has_two_values(self) -> Flags:
        return self.is_of_kind(Kind.CATEGORY) & ~self.is_unordered

    def levels(self, column: int) -> Floats:
        values = self.cells[:, column]
        return np.unique(values[~np.isnan(values)])

    def label(self, column: int, value: float) -> str:
        return self.labels.get(column, {}).get(value, f"{value:.16g}")

    def order_of(self, column: int) -> list[str]:
        """The labels of an ordered column, from the lowest. Nothing for any other."""
        if self.kinds[column] is not Kind.ORDERED or not self.labels.get(column):
            return []
        return [self.label(column, level) for level in self.levels(column)]

    def part(self, rows: Ints) -> "Table":
        conditions = self.conditions and self.conditions.part(rows)
        places = rows if self.row_labels is None else self.row_labels[rows]
        aside = {name: values[rows] for name, values in self.aside.items()}
        return replace(
            self,
            cells=self.cells[rows],
            conditions=conditions,
            row_labels=places,
            aside=aside,
            timeline=None,
        )

    def only(self, columns: Sequence[int]) -> "Table":
        """Of a table as the user gave it."""
        kinds = tuple(self.kinds[j] for j in columns)
        labels = {k: self.labels[j] for k, j in enumerate(columns) if j in self.labels}
        cells = self.cells.T[list(columns)].T
        return replace(self, cells=cells, names=self.named(columns), kinds=kinds, labels=labels)

    def with_logarithms(self, logarithms: Mapping[int, Logarithm]) -> "Table":
        cells = self.cells.copy()
        for j, logarithm in logarithms.items():
            cells[:, j] = logarithm.apply(cells[:, j])
        return replace(self, cells=cells, logarithms=logarithms)

    def named(self, columns: Iterable[int]) -> tuple[Hashable, ...]:
        return tuple(self.names[j] for j in columns)

    def place(self, row: int) -> str:
        """Where the user finds a row, such as "line 7"."""
        if self.row_labels is None:
            return f"row {row}"
        unit = getattr(self.row_labels, "name", None)
        return f"{unit if unit in ('line', 'column') else 'row'} {self.row_labels[row]}"

    def describe_cell(self, row: int, column: int) -> dict[str, Any]:
        """Its value in the user's units, its place and its column."""
        value = float(self.cells[row, column])
        if logarithm := self.logarithms.get(column):
            value = logarithm.undo(value)
        return {"value": value, "place": self.place(row), "column": self.names[column]}
