"""The answer to a question for one set of adjusting columns, from the rows complete in them."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from math import log
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from dagsim.analysis.effects.adjusting import adjusting_terms, best_size, stacked
from dagsim.analysis.effects.effect import Estimate
from dagsim.analysis.effects.modifiers import FEWEST_CLUSTERS, MeanOverRows, Modifier, modifiers_of
from dagsim.analysis.effects.question import Question
from dagsim.analysis.effects.regression import Design, NoVariation, Regression
from dagsim.analysis.effects.thin_arms import for_constant_arm, for_few_events
from dagsim.core.array_types import Floats, Ints
from dagsim.core.errors import InputError, flag, listed
from dagsim.core.tables.blocks import curve_terms, dummies
from dagsim.core.tables.kinds import FEW_LEVELS
from dagsim.core.tables.table import Table

_CURVE_LEVEL = 0.002  # for calling an effect curved
_CONTRAST_PENALTY = (
    2.0  # in χ², as in AIC: a contrast errs more by a missed curve than a needless one
)
_FAR_ROW = 0.3  # the leverage of a row that decides much of a curve
_NEW_SHARE = 1e-4  # of a term's variance; with less beyond the earlier terms, it repeats them
_FEWEST_ROWS = 5
_NOTHING_LEFT = 1e-9  # of the outcome's deviation


class CurveFit(NamedTuple):
    regression: Regression
    cause: Floats
    chosen: Ints  # of the cause's terms
    test: tuple[float, int]  # against the straight line: χ², and its degrees of freedom

    def at(self, points: Floats) -> Floats:
        """[point, term]"""
        return curve_terms(self.cause, points)[self.chosen].T


class Comparisons(NamedTuple):
    """What was asked, as contrasts of a regression's coefficients."""

    regression: Regression
    contrasts: dict[str, Floats]
    modifiers: list[Modifier]  # with which the cause interacts
    is_curved: bool

    @property
    def first(self) -> Floats:
        return next(iter(self.contrasts.values()))


@dataclass(frozen=True, eq=False)
class Adjusted:
    question: Question  # on the complete rows
    rows: Ints  # their numbers in the table
    asked: list[int]  # the columns to adjust for
    blocks: dict[int, Floats]  # their terms; with few rows, of the selected ones only
    design: Design
    absorbed: list[int]  # those with so many levels that they are a part of the design instead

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
        table = own.table
        if own.clusters is not None and len(np.unique(own.clusters)) < 2:
            raise InputError(
                f"{flag('--cluster')}: all the rows lie in one cluster, and errors need several"
            )
        for j in used[:2]:
            if len(table.levels(j)) < 2:
                where = " in the rows that are complete" if is_missing.any() else ""
                raise InputError(f"{table.names[j]!r} never varies{where}, so it shows no effect")
        design, absorbed = design_of(table, columns, own.clusters)
        rest = [j for j in columns if j not in absorbed]
        blocks = adjusting_terms(
            table, rest, _plain_terms(own), own.outcomes, design, own.has_curves
        )
        return cls(own, rows, columns, blocks, design, absorbed)

    @property
    def used(self) -> list[int]:
        return [j for j in self.asked if j in self.blocks or j in self.absorbed]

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
            regression = self.regression(_plain_terms(self.question))
        except NoVariation:
            raise self._no_variation() from None
        left = regression.residuals + regression.coefficients @ regression.cause_left
        if left.std() < _NOTHING_LEFT * self.outcome.std():
            conditions = self.question.table.conditions
            names = [
                *(conditions.names if conditions else ()),
                *self.question.table.named(self.used),
            ]
            raise InputError(
                f"{self.question.names[1]!r} never varies once {listed(names, 5)} is held fixed, "
                "so it shows no effect"
            )
        return regression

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
            conditions = table.conditions.names if table.conditions else []
            where = listed([*conditions, *table.named(self.absorbed)])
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
    def modifiers(self) -> list[Modifier]:
        """Rows on different stretches of one curve do not differ in their response."""
        regression = self.curve.regression if self.curve else self.straight
        return modifiers_of(self.question.table, self.blocks, regression, self.straight.cause)

    @cached_property
    def comparisons(self) -> Comparisons:
        """A condition with several groups may be the clusters too. The wider interval stands."""
        found, conditions = self._compared(self.design), self.question.table.conditions
        if not conditions or self.design.clusters is not None:
            return found
        codes = max(conditions.codes.T, key=np.max)
        if codes.max() + 1 >= FEWEST_CLUSTERS:
            with suppress(InputError):
                other = self._compared(Design(self.design.groupings, codes, len(self.rows)))
                return max(found, other, key=lambda x: x.regression.estimate(x.first).high)
        return found

    def _compared(self, design: Design) -> Comparisons:
        question, regression = self.question, self.straight
        contrasts = plain_contrasts(question)
        if curve := question.contrast and self._curve(_CONTRAST_PENALTY):
            first, second = curve.at(np.array(question.contrast))
            regression, contrasts = curve.regression, {"": second - first}
        parts = self.outcome, regression.cause, stacked(self.blocks, len(self.rows)), design
        if self.modifiers:
            with suppress(NoVariation):  # a group may have one level of the cause only
                mean = MeanOverRows(*parts, self.modifiers, len(self.straight.cause))
                return Comparisons(mean, contrasts, self.modifiers, bool(curve))
        regression = regression if design is self.design else Regression(*parts)
        return Comparisons(regression, contrasts, [], bool(curve))

    @cached_property
    def robust(self) -> list[Estimate]:
        regression, contrasts, *_ = self.comparisons
        return [regression.estimate(contrast, label) for label, contrast in contrasts.items()]

    @cached_property
    def estimates(self) -> list[Estimate]:
        """The `robust` ones, widened where a level's outcomes hardly differ."""
        if not (pairs := compared_levels(self.question)):
            return self.robust
        regression, contrasts, *_ = self.comparisons
        estimates = []
        for robust, contrast, pair in zip(self.robust, contrasts.values(), pairs, strict=True):
            arms = [self.outcome[self.cause == level] for level in pair]
            weights = regression.weights_of(contrast)
            if self.is_risk:
                estimates.append(for_few_events(robust, weights, arms) or robust)
            else:
                estimates.append(for_constant_arm(robust, weights, arms, regression) or robust)
        return estimates

    @cached_property
    def is_risk(self) -> bool:
        return len(np.unique(self.outcome)) == 2

    def unadjusted(self) -> list[Estimate]:
        """On the same rows, without any other column or condition."""
        m, question = len(self.rows), self.question
        plain = question._replace(table=replace(question.table, conditions=None))
        return Adjusted(plain, self.rows, [], {}, Design(None, question.clusters, m), []).estimates


def design_of(table: Table, columns: list[int], clusters: Ints | None) -> tuple[Design, list[int]]:
    """With the conditions, and those of the columns that have too many levels for dummies."""
    absorbed = [j for j in columns if has_many_levels(table, j)]
    codes = [np.unique(table.cells[:, j], return_inverse=True)[1] for j in absorbed]
    codes += [table.conditions.codes] if table.conditions else []
    return Design(np.column_stack(codes) if codes else None, clusters, len(table.cells)), absorbed


def has_many_levels(table: Table, column: int) -> bool:
    return bool(table.is_unordered[column]) and len(table.levels(column)) > FEW_LEVELS


def compared_levels(question: Question) -> list[tuple[float, float]]:
    """For each estimate, from which level to which. Nothing for an amount of several values."""
    first, *others = question.table.levels(question.cause).tolist()
    if question.has_levels:
        return [question.contrast] if question.contrast else [(first, x) for x in others]
    if len(others) > 1:
        return []
    is_falling = question.contrast and question.contrast[0] > question.contrast[1]
    return [(others[0], first) if is_falling else (first, others[0])]


def _plain_terms(question: Question) -> Floats:
    values = question.table.cells[:, question.cause]
    return dummies(values) if question.has_levels else values[None] - values.mean()


def plain_contrasts(question: Question) -> dict[str, Floats]:
    """One more unit, each level against the first, or the contrast that was given."""
    if not question.has_levels:
        first, second = question.contrast or (0, 1)
        return {"": np.array([second - first], float)}
    levels = question.table.levels(question.cause)
    pairs = compared_levels(question)
    if absent := [question.label(x) for pair in pairs for x in pair if x not in levels]:
        raise InputError(f"no row with the level {absent[0]!r} is complete in the columns needed")
    return {
        f"{question.label(b)} against {question.label(a)}": (levels[1:] == b) * 1.0
        - (levels[1:] == a)
        for a, b in pairs
    }
