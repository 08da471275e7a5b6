"""A table without missing cells as blocks of terms, one for each column."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.regression.on_rows import solve_normal
from dagsim.core.tables.blocks import curve_terms, dummies, orthonormal
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.table import Table

_LEAST_EIGENVALUE = 1e-9


@dataclass(frozen=True, eq=False)
class Terms:
    table: Table
    values: Floats  # [term, row]: less the groups' means, and orthonormal within a block
    starts: Ints  # [column]: its first term; a last entry ends the last column
    fewest: Ints  # [column]: the terms that it cannot do without

    @classmethod
    def of(cls, table: Table, has_curves: bool) -> "Terms":
        blocks = [block_of(table, j, has_curves) for j in range(len(table.names))]
        widths = np.array([*map(len, blocks)])
        fewest = np.where(table.is_of_kind(Kind.CATEGORY), widths, 1)
        return cls(table, np.vstack(blocks), np.append(0, np.cumsum(widths)), fewest)

    @cached_property
    def gram(self) -> Floats:
        return np.asarray(self.values @ self.values.T / self.values.shape[1])

    @cached_property
    def dof(self) -> int:
        return len(self.table.cells) - self.table.groups.lost()

    def first(self, sizes: Mapping[int, int]) -> list[int]:
        """The numbers of so many terms of each column."""
        starts = self.starts.tolist()
        return [starts[j] + k for j, size in sizes.items() for k in range(size)]

    def plainest(self, columns: Iterable[int]) -> list[int]:
        """The numbers of a number's line and square, and of a category's dummies."""
        return self.first({j: self._plain_sizes[j] for j in sorted(columns)})

    @cached_property
    def _plain_sizes(self) -> list[int]:
        return list(np.maximum(self.fewest, np.diff(self.starts).clip(max=2)).tolist())

    def weights(self, responses: list[int], regressors: list[int]) -> Floats:
        """[response, regressor], by least squares."""
        products = self.gram[regressors]
        return solve_normal(products[:, regressors], products[:, responses])

    def residuals(self, responses: list[int], regressors: list[int]) -> Floats:
        fitted = self.weights(responses, regressors) @ self.values[regressors]
        return np.asarray(self.values[responses] - fitted)

    def parts(self, node: int, sizes: Mapping[int, int]) -> dict[int, Floats]:
        """What each parent adds to the fit of the node's first term, in each row."""
        own = self.first(sizes)
        parts = self.weights([self.starts[node]], own)[0, :, None] * self.values[own]
        starts = np.cumsum([0, *sizes.values()])[:-1]
        return dict(zip(sizes, np.add.reduceat(parts, starts), strict=True))

    def with_gram(self, gram: Floats) -> "Terms":
        """The nearest rows that have this Gram matrix, whose diagonal is 1."""
        return replace(self, values=_power(gram, 0.5) @ _power(self.gram, -0.5) @ self.values)


def _power(matrix: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors * values.clip(_LEAST_EIGENVALUE) ** exponent @ vectors.T)


def block_of(table: Table, column: int, has_curves: bool) -> Floats:
    values, kind = table.cells[:, column], table.kinds[column]
    if kind is Kind.CATEGORY:
        terms = dummies(values)
    elif has_curves and kind is not Kind.ORDERED:
        terms = curve_terms(values)
    else:
        terms = values[None] / (values.std() or 1)
    block = orthonormal(table.groups.centre(terms.T.copy()).T) if len(terms) else terms
    # A part of the rows may hold one value only.
    return block if len(block) else np.zeros((1, len(values)))
