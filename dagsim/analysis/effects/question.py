"""What is asked: the cause's terms, and the comparisons among them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.errors import InputError, listed, unknown, wording
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.table import Table


class Question(NamedTuple):
    table: Table
    cause: int
    outcome: int
    contrast: tuple[float, float] | None = None  # from and to, as the table's cells hold them
    clusters: Ints | None = None  # [row]
    has_curves: bool = True

    @property
    def has_levels(self) -> bool:
        """A number with two values is a number here, unless the user calls it a category."""
        return self.table.kinds[self.cause] is Kind.CATEGORY and self.cause in self.table.labels

    @property
    def outcomes(self) -> Floats:
        """A category counts as 1 at its second level, whatever its codes are."""
        values = self.table.cells[:, self.outcome]
        if self.table.kinds[self.outcome] is Kind.CATEGORY and self.outcome in self.table.labels:
            return np.where(np.isnan(values), np.nan, values == np.nanmax(values))
        return values

    @property
    def names(self) -> tuple[Any, Any]:
        return self.table.names[self.cause], self.table.names[self.outcome]

    def part(self, rows: Ints) -> "Question":
        clusters = None if self.clusters is None else self.clusters[rows]
        return self._replace(table=self.table.part(rows), clusters=clusters)

    def label(self, value: float) -> str:
        return self.table.label(self.cause, value)


def checked_contrast(question: Question, given: Sequence[Any]) -> tuple[float, float]:
    """Each end is a level's label, or a number within the data."""
    table, name, flags = question.table, question.names[0], wording("--from and --to", "contrast")
    if isinstance(given, str) or np.ndim(given) != 1 or len(given) != 2:
        raise InputError(f"{flags} must be two values of {name!r}, as from and to")
    codes = (
        {question.label(x): float(x) for x in table.levels(question.cause)}
        if question.cause in table.labels
        else {}
    )
    first, second = (_value(question, end, codes) for end in given)
    if first == second:
        raise InputError(f"{flags} must differ, and both are {listed(given[:1])}")
    return first, second


def _value(question: Question, end: Any, codes: dict[str, float]) -> float:
    name, text, value = question.names[0], str(end).strip(), _number(end)
    if text in codes:
        return codes[text]
    # Such as True for TRUE, or 0.5 for 0.50.
    alike = [x for x in codes if x.casefold() == text.casefold() or _number(x) == value]
    if len(alike) == 1:
        return codes[alike[0]]
    if question.has_levels or (codes and np.isnan(value)):
        raise InputError(f"{name!r}: " + unknown("level", end, codes))
    if not question.table.has_rows and np.isfinite(value):
        return value
    values: Floats = question.table.cells[:, question.cause]
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    if not low <= value <= high:
        raise InputError(f"{end} lies outside the data: {name!r} runs from {low:g} to {high:g}")
    return value


def _number(text: Any) -> float:
    try:
        return float(str(text))
    except ValueError:
        return np.nan
