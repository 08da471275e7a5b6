"""An effect that varies with the adjusting columns, and its mean over all the rows.

A plain regression weighs most the rows in which the cause varies most. If the cause interacts with
centred terms, its own coefficient is the mean effect instead (Lin 2013).
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from dagsim.analysis.effects.regression import Design, Regression
from dagsim.core.array_types import Floats
from dagsim.core.graphs.edges import Node
from dagsim.core.tables.blocks import dummies
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.table import Table

FEWEST_CLUSTERS = 5  # a condition with fewer groups may modify the effect like any category
_LEVEL, _JOINS = 0.02, 0.05  # for all the columns together; and then for each further one
_ROWS_A_TERM = 20


class Modifier(NamedTuple):
    name: Node
    values: Floats  # [row]
    terms: Floats  # [term, row], centred: a category's dummies, or a line and perhaps a square
    levels: list[str]  # a category's


def modifiers_of(
    table: Table, blocks: Mapping[int, Floats], regression: Regression, lines: Floats
) -> list[Modifier]:
    """Those that clearly change the effect of the `lines`, beyond all that the regression has."""

    def p_value(terms: Floats) -> float:
        chi_square, freedom = regression.test_of(products(lines, terms))
        return float(chdtrc(freedom, chi_square)) if freedom else 1.0

    def needs_square(own: Modifier) -> bool:
        both, line = (regression.test_of(products(lines, x)) for x in (own.terms, own.terms[:1]))
        return bool(chdtrc(len(lines), max(both[0] - line[0], 0)) < _JOINS)

    room = regression.dof // _ROWS_A_TERM // len(lines)
    offered = [x for x in _candidates(table, blocks) if 0 < len(x.terms) <= room]
    tested = sorted(((p_value(x.terms), x) for x in offered), key=lambda pair: pair[0])
    if not tested or tested[0][0] * len(tested) > _LEVEL:
        return []
    chosen: list[Modifier] = []
    for p, own in tested:
        if p < _JOINS and not own.levels and not needs_square(own):
            own = own._replace(terms=own.terms[:1])
        if p < _JOINS / (len(tested) if chosen else 1) and len(own.terms) <= room:
            chosen.append(own)
            room -= len(own.terms)
    return chosen


def _candidates(table: Table, blocks: Mapping[int, Floats]) -> Iterator[Modifier]:
    for j in blocks:
        values = table.cells[:, j]
        if table.kinds[j] is Kind.CATEGORY:
            levels = [table.label(j, level) for level in np.unique(values)]
            yield Modifier(table.names[j], values, _centred(dummies(values)), levels)
        elif spread := values.std():
            line = (values - values.mean()) / spread
            yield Modifier(table.names[j], values, _centred(np.array([line, line * line])), [])
    if conditions := table.conditions:
        for name, codes, labels in zip(
            conditions.names, conditions.codes.T, conditions.labels, strict=True
        ):
            if len(labels) < FEWEST_CLUSTERS:
                yield Modifier(name, codes, _centred(dummies(codes)), labels)


def _centred(terms: Floats) -> Floats:
    return np.asarray(terms - terms.mean(axis=1, keepdims=True))


def products(lines: Floats, terms: Floats) -> Floats:
    return (lines[:, None] * terms).reshape(-1, lines.shape[1])


class MeanOverRows(Regression):
    """The first `count` of the cause's terms interact with the modifiers."""

    def __init__(
        self,
        outcome: Floats,
        cause: Floats,
        adjusting: Floats,
        design: Design,
        modifiers: Sequence[Modifier],
        count: int,
    ) -> None:
        terms = np.vstack([own.terms for own in modifiers])
        crossed, adjusting = products(cause[:count], terms), np.vstack([adjusting, terms])
        super().__init__(outcome, cause, np.vstack([adjusting, crossed]), design)
        left = design.left_of(crossed, design.basis(adjusting))
        slopes = np.linalg.lstsq(left.T, outcome - self.coefficients @ cause, rcond=None)[0]
        # [term, row]: how far each row's own effect lies from the mean.
        self.gaps = slopes.reshape(count, -1) @ terms

    def influences(self, contrast: Floats) -> Floats:
        """Other rows would have another mean."""
        of_mean = contrast[: len(self.gaps)] @ self.gaps / self.m
        return np.asarray(super().influences(contrast) + of_mean)
