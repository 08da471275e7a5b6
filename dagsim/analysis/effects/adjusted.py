"""The answer to a question for one set of adjusting columns, from the rows complete in them."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import log
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from dagsim.analysis.effects.adjusting import adjusting_terms, best_size, stacked
from dagsim.analysis.effects.effect import Estimate
from dagsim.analysis.effects.question import Question
from dagsim.analysis.effects.regression import Design, NoVariation, Regression
from dagsim.core.array_types import Floats, Ints
from dagsim.core.errors import InputError, flag, listed
from dagsim.core.tables.blocks import curve_terms, dummies

_CURVE_LEVEL = 0.002  # for calling an effect curved
_CONTRAST_PENALTY = (
    2.0  # in χ², as in AIC: a contrast errs more by a missed curve than a needless one
)
_FAR_ROW = 0.3  # the leverage of a row that decides much of a curve
_NEW_SHARE = 1e-4  # of a term's variance; with less beyond the earlier terms, it repeats them
_FEWEST_ROWS = 5


class CurveFit(NamedTuple):
    regression: Regression
    cause: Floats
    chosen: Ints  # of the cause's terms
    test: tuple[float, int]  # against the straight line: χ², and its degrees of freedom

    def at(self, points: Floats) -> Floats:
        """[point, term]"""
        return curve_terms(self.cause, points)[self.chosen].T


@dataclass(frozen=True, eq=False)
class Adjusted:
    question: Question  # on the complete rows
    rows: Ints  # their numbers in the table
    asked: list[int]  # the columns to adjust for
    blocks: dict[int, Floats]  # their terms; with few rows, of the selected ones only
    design: Design

    @classmethod
    def of(cls, question: Question, columns: list[int]) -> "Adjusted":
        used = [question.cause, question.outcome, *columns]
        is_missing = np.isnan(question.table.cells[:, used])
        rows = np.flatnonzero(~is_missing.any(axis=1))
        if len(rows) < _FEWEST_ROWS:
            emptiest = question.table.names[used[is_missing.sum(axis=0).argmax()]]
            cause = f", and {emptiest!r} has the most missing cells" if is_missing.any() else ""
            raise InputError(f"too few rows: {len(rows)} are complete in the columns needed{cause}")
        own = question.part(rows) if is_missing.any() else question
        table, conditions = own.table, own.table.conditions
        if own.clusters is not None and len(np.unique(own.clusters)) < 2:
            raise InputError(
                f"{flag('--cluster')}: all the rows lie in one cluster, and errors need several"
            )
        for j in used[:2]:
            if len(table.levels(j)) < 2:
                where = " in the rows that are complete" if is_missing.any() else ""
                raise InputError(f"{table.names[j]!r} never varies{where}, so it shows no effect")
        design = Design(conditions and conditions.codes, own.clusters, len(rows))
        blocks = adjusting_terms(
            table, columns, _plain_terms(own), own.outcomes, design, own.has_curves
        )
        return cls(own, rows, columns, blocks, design)

    @property
    def cause(self) -> Floats:
        return self.question.table.cells[:, self.question.cause]

    @property
    def outcome(self) -> Floats:
        return self.question.outcomes

    def regression(self, cause: Floats) -> Regression:
        return Regression(self.outcome, cause, stacked(self.blocks, len(self.rows)), self.design)

    @cached_property
    def straight(self) -> Regression:
        """On the cause's line, or on its levels."""
        try:
            return self.regression(_plain_terms(self.question))
        except NoVariation:
            raise self._no_variation() from None

    def _no_variation(self) -> InputError:
        table, name = self.question.table, self.question.names[0]
        try:
            Regression(
                self.outcome,
                _plain_terms(self.question),
                np.empty((0, len(self.rows))),
                self.design,
            )
        except NoVariation:
            where = listed(table.conditions.names if table.conditions else [])
            return InputError(
                f"{name!r} does not vary within the groups of {where}, so nothing is left to "
                f"compare. If whole groups were treated, give that column to {flag('--cluster')} "
                f"in place of {flag('--condition')}"
            )
        return InputError(
            f"{name!r} follows from the columns that come before it "
            f"({listed(table.named(self.blocks), 5)}), so no rows differ in it alone. Leave out "
            "what it was computed from with "
            f"{flag('--drop')}"
        )

    @cached_property
    def _terms(self) -> Floats:
        return curve_terms(self.cause)

    @cached_property
    def curve(self) -> CurveFit | None:
        """If the effect is clearly curved."""
        if (curve := self._curve(log(len(self.rows)))) is None:
            return None
        chi_square, freedom = curve.test
        return curve if freedom and chdtrc(freedom, chi_square) < _CURVE_LEVEL else None

    def _curve(self, penalty: float) -> CurveFit | None:
        if self.question.has_levels or not self.question.has_curves:
            return None
        terms = self._terms[1 : max(self.straight.dof // 4, 1)]
        more = self.design.left_of(terms - terms.mean(axis=1, keepdims=True), self.straight.basis)
        # A heap of equal values leaves some splines without rows of their own.
        pivots = np.asarray(np.linalg.qr(more.T, mode="r")).diagonal()
        new = np.flatnonzero(np.square(pivots) > _NEW_SHARE * len(self.rows))
        if not (
            len(new) and (size := best_size(more[new], self.straight.residuals[None], penalty))
        ):
            return None
        # A few smooth terms would let one far row bend the whole curve. All of them keep it local.
        leverages = np.square(np.linalg.qr(more[new[:size]].T)[0]).sum(axis=1)
        chosen = np.append(0, 1 + (new if leverages.max() > _FAR_ROW else new[:size]))
        test = self.straight.test_of(terms[new[:size]])
        return CurveFit(self.regression(self._terms[chosen]), self.cause, chosen, test)

    @cached_property
    def comparisons(self) -> tuple[Regression, dict[str, Floats]]:
        """What was asked, as contrasts of a regression's coefficients."""
        question = self.question
        if question.contrast and (curve := self._curve(_CONTRAST_PENALTY)):
            first, second = curve.at(np.array(question.contrast))
            return curve.regression, {"": second - first}
        return self.straight, plain_contrasts(question)

    @cached_property
    def estimates(self) -> list[Estimate]:
        regression, contrasts = self.comparisons
        return [regression.estimate(contrast, label) for label, contrast in contrasts.items()]

    def unadjusted(self) -> list[Estimate]:
        """On the same rows, without any other column or condition."""
        m, question = len(self.rows), self.question
        plain = question._replace(table=replace(question.table, conditions=None))
        return Adjusted(plain, self.rows, [], {}, Design(None, question.clusters, m)).estimates


def _plain_terms(question: Question) -> Floats:
    values = question.table.cells[:, question.cause]
    return dummies(values) if question.has_levels else values[None] - values.mean()


def plain_contrasts(question: Question) -> dict[str, Floats]:
    """One more unit, each level against the first, or the contrast that was given."""
    if not question.has_levels:
        first, second = question.contrast or (0, 1)
        return {"": np.array([second - first], float)}
    levels = question.table.levels(question.cause)
    pairs = [question.contrast] if question.contrast else [(levels[0], x) for x in levels[1:]]
    if absent := [question.label(x) for pair in pairs for x in pair if x not in levels]:
        raise InputError(f"no row with the level {absent[0]!r} is complete in the columns needed")
    return {
        f"{question.label(b)} against {question.label(a)}": (levels[1:] == b) * 1.0
        - (levels[1:] == a)
        for a, b in pairs
    }
