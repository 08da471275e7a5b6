"""Tests of the independences that a user's graph, bans or randomisation imply."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from dagsim.analysis.effects.adjusted import design_of, has_many_levels
from dagsim.analysis.effects.adjusting import adjusting_terms, stacked
from dagsim.analysis.effects.regression import Regression, standard
from dagsim.core.array_types import Floats, Ints
from dagsim.core.errors import InputError
from dagsim.core.graphs.diagram import Independence
from dagsim.core.graphs.edges import Node
from dagsim.core.tables.blocks import dummies, orthonormal
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.table import Table

LEVEL = 0.02  # for all the tests together
LEAST_SHARE = 0.005  # a partial correlation of 0.07; with many rows, trifles pass any test
_SCREEN, _MOST_CONFIRMED, _SPARE_ROWS = 0.01, 20, 10
_NOTHING_LEFT = 1e-9  # a term's sum of squares, if the given columns decide it


class Rows(NamedTuple):
    table: Table
    clusters: Ints | None
    has_curves: bool

    def complete_in(self, columns: Sequence[int]) -> "Rows":
        rows = np.flatnonzero(~np.isnan(self.table.cells[:, columns]).any(axis=1))
        if len(rows) == len(self.table.cells):
            return self
        clusters = None if self.clusters is None else self.clusters[rows]
        return self._replace(table=self.table.part(rows), clusters=clusters)

    def terms(self, column: int, has_square: bool = False) -> Floats:
        """Standardised, and 0 where the cell is missing."""
        values = self.table.cells[:, column]
        seen = values[is_seen := ~np.isnan(values)]
        own = dummies(seen) if self.table.kinds[column] is Kind.CATEGORY else standard(seen[None])
        if has_square and self.has_curves and self.table.kinds[column] is not Kind.CATEGORY:
            own = np.vstack([own, own * own])
        terms = np.zeros((len(own), len(values)))
        terms[:, is_seen] = standard(own)
        return terms


class Dependence(NamedTuple):
    """Between two columns that should have none, once those `given` are held fixed."""

    first: Node
    second: Node
    given: list[Node]
    share: float  # that the first explains of what is left of the second
    p_value: float


def contradicted(rows: Rows, claims: Iterable[Independence]) -> tuple[list[Dependence], int]:
    """Those that fail after Holm's correction, the clearest first; and how many were tested.

    Straight lines screen them all at once. A suspect is tested with curves and robust errors.
    """
    testable = [j for j in range(len(rows.table.names)) if _is_testable(rows.table, j)]
    blocks = {rows.table.names[j]: orthonormal(rows.terms(j, has_square=True)) for j in testable}
    screened = [own for claim in claims for own in _screened(rows, claim, blocks)]
    suspects = [x for x in screened if x.p_value < _SCREEN and x.share > LEAST_SHARE]
    confirmed = []
    for suspect in sorted(suspects, key=lambda x: (x.p_value, -x.share))[:_MOST_CONFIRMED]:
        with suppress(InputError):
            confirmed.append(_tested(rows, suspect))
    failed: list[Dependence] = []
    for own in sorted(confirmed, key=lambda x: x.p_value):
        if own.p_value * (len(screened) - len(failed)) < LEVEL and own.share > LEAST_SHARE:
            failed.append(own)
    return failed, len(screened)


def _screened(
    rows: Rows, claim: Independence, blocks: Mapping[Node, Floats]
) -> Iterator[Dependence]:
    """`blocks` are the testable columns' terms, on all the rows."""
    names = rows.table.names
    node, given = names.index(claim.node), [*map(names.index, claim.given)]
    is_whole = ~np.isnan(rows.table.cells[:, [node, *given]]).any(axis=1)
    rows, others = rows.complete_in([node, *given]), [x for x in claim.others if x in blocks]
    if not others or len(rows.table.cells) < len(given) + _SPARE_ROWS:
        return
    design, absorbed = design_of(rows.table, given, None)
    held = {j: rows.terms(j) for j in given if j not in absorbed}
    basis = design.basis(stacked(held, len(rows.table.cells)))
    dof = len(rows.table.cells) - design.lost - len(basis)
    if dof < _SPARE_ROWS or not _is_testable(rows.table, node):
        return
    left = orthonormal(design.left_of(rows.terms(node), basis))
    if not len(left):
        return
    terms = design.left_of(np.vstack([blocks[name] for name in others])[:, is_whole], basis)
    squares = np.einsum("ij,ij->i", terms, terms).clip(_NOTHING_LEFT) * left.shape[1]
    sizes = np.array([len(blocks[name]) for name in others])
    owners = np.repeat(np.arange(len(others)), sizes)
    shares = np.bincount(owners, np.square(left @ terms.T).sum(axis=0) / squares, len(others))
    p_values = chdtrc(len(left) * sizes.clip(1), dof * shares)
    for name, share, p_value in zip(others, shares.tolist(), p_values.tolist(), strict=True):
        yield Dependence(name, claim.node, claim.given, share, p_value)


def _is_testable(table: Table, column: int) -> bool:
    values = table.cells[:, column]
    return np.fmin.reduce(values) < np.fmax.reduce(values) and not has_many_levels(table, column)


def _tested(rows: Rows, suspect: Dependence) -> Dependence:
    other, node, *given = map(rows.table.names.index, (*suspect[:2], *suspect.given))
    rows = rows.complete_in([other, node, *given])
    design, absorbed = design_of(rows.table, given, rows.clusters)
    rest, terms = [j for j in given if j not in absorbed], rows.terms(other, has_square=True)
    p_values, shares = [], [0.0]
    for target in rows.terms(node):
        blocks = adjusting_terms(rows.table, rest, terms[:1], target, design, rows.has_curves)
        regression = Regression(target, terms[:0], stacked(blocks, len(target)), design)
        chi_square, freedom = regression.test_of(terms)
        p_values.append(float(chdtrc(freedom, chi_square)) if freedom else 1.0)
        left = orthonormal(design.left_of(terms, regression.basis))
        scores = standard(regression.residuals[None])[0]
        shares.append(float(np.square(left @ scores / len(target)).sum()))
    return suspect._replace(share=max(shares), p_value=min(p_values, default=1) * len(p_values))
