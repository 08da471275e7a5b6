"""What an effect's report and its methods share."""

from collections.abc import Iterable
from math import floor, log10
from typing import NamedTuple

from dagsim.analysis.effects.adjusted import Adjusted, compared_levels
from dagsim.analysis.effects.effect import Answer, Estimate
from dagsim.analysis.effects.own_graph import Reasons
from dagsim.analysis.effects.plan import Clusters
from dagsim.analysis.effects.question import Question
from dagsim.analysis.effects.roles import Roles
from dagsim.core.errors import listed
from dagsim.core.graphs.edges import Node
from dagsim.core.tables.kinds import Kind


class Context(NamedTuple):
    """How an effect was estimated."""

    question: Question
    roles: Roles
    is_randomised: bool
    clusters: Clusters | None
    reasons: Reasons | None  # from the user's graph
    adjusted: Adjusted | None = None  # the first answer's regression, if it is on rows

    @property
    def subject(self) -> str:
        """Such as "on pressure of one more unit of dose"."""
        question = self.question
        cause, outcome = self.question.names
        target = f"the risk that {outcome} is {self.event}" if self.event else outcome
        levels = tuple(question.table.levels(question.cause)) if question.has_levels else ()
        if len(pair := question.contrast or levels) == 2:
            first, second = map(question.label, pair)
            change = f"{second} against {first}" if levels else f"going from {first} to {second}"
            return f"of {cause}, {change}, on {target}"
        change = cause if levels else f"one more unit of {cause}"
        if self.steps:
            change = f"one step up in {cause} ({' < '.join(self.steps)})"
        return f"of {change} on {target}" if levels or self.event else f"on {target} of {change}"

    @property
    def steps(self) -> list[str]:
        """The levels of a cause that is given as words in an order."""
        table, cause = self.question.table, self.question.cause
        return table.order_of(cause)

    @property
    def event(self) -> str | None:
        """The outcome's second level, if it has two that are labels or 0 and 1."""
        table, outcome = self.question.table, self.question.outcome
        if table.kinds[outcome] is not Kind.CATEGORY:
            return None
        levels = table.levels(outcome)
        return (
            table.label(outcome, levels[-1])
            if list(levels) == [0, 1] or outcome in table.labels
            else None
        )

    @property
    def clustered_by(self) -> tuple[str, int] | None:
        """The name and the number of the clusters that the errors allow for."""
        codes = self.adjusted.comparisons.regression.design.clusters if self.adjusted else None
        if codes is None:
            return None
        if self.clusters:
            return self.clusters.name, int(codes.max()) + 1
        conditions = self.adjusted and self.adjusted.question.table.conditions
        assert conditions
        return conditions.names[conditions.codes.max(axis=0).argmax()], int(codes.max()) + 1

    @property
    def errors(self) -> str:
        if not self.adjusted:
            return "classical errors"
        if not self.clustered_by:
            is_widened = self.adjusted.estimates != self.adjusted.robust
            return "robust (HC3) errors" + (", widened" if is_widened else "")
        name, count = self.clustered_by
        why = "" if self.clusters else ", since that is wider than HC3"
        if self.clusters and self.clusters.are_inferred:
            why = ", the condition with most groups"
        return f"errors clustered by {name!r}{why} (CR2, {count:,} clusters)"

    @property
    def average(self) -> str:
        """Which mean of the rows' own effects the estimate is."""
        adjusted, cause = self.adjusted, self.question.names[0]
        modifiers = [x.name for x in adjusted.comparisons.modifiers] if adjusted else []
        held = [*(adjusted.used if adjusted else ()), *self.conditions]
        groups = [
            *self.question.table.named(adjusted.absorbed if adjusted else ()),
            *self.conditions,
        ]
        groups = [name for name in groups if name not in modifiers]
        if modifiers:
            mean = f"the mean over all rows of an effect that varies with {listed(modifiers, 6)}"
            weighted = (
                f"; across {listed(groups)} it weighs most the groups in which {cause} varies"
            )
            return mean + (f"{weighted} most" if groups else "")
        if adjusted and not held:
            has_arms = compared_levels(adjusted.question) or adjusted.comparisons.is_curved
            return "the mean over all rows" if has_arms else "the slope of a line through all rows"
        return f"a mean that weighs most the kinds of row among which {cause} varies most"

    @property
    def conditions(self) -> list[str]:
        conditions = self.question.table.conditions
        return conditions.names if conditions else []

    def used(self, answer: Answer) -> list[Node]:
        """The columns that the first answer adjusts for."""
        if self.adjusted:
            return list(self.question.table.named(self.adjusted.used))
        return answer.columns or []

    @property
    def curved(self) -> list[Node]:
        """The adjusting columns that got more than a line."""
        table, blocks = self.question.table, self.adjusted.blocks if self.adjusted else {}
        return [
            table.names[j]
            for j, own in blocks.items()
            if len(own) > 1 and table.kinds[j] is not Kind.CATEGORY
        ]


def decimals(answers: Iterable[Answer]) -> int:
    """Enough for two digits of the narrowest standard error."""
    errors = [x.standard_error for answer in answers for x in answer.estimates if x.standard_error]
    return min(max(0, 1 - floor(log10(min(errors, default=1)))), 12)


def interval(estimate: Estimate, digits: int) -> str:
    return f"{estimate.low:,.{digits}f} to {estimate.high:,.{digits}f}"


def p_value(estimate: Estimate) -> str:
    return "p < 0.001" if estimate.p_value < 0.001 else f"p = {estimate.p_value:.2g}"


def percent(share: float) -> str:
    return f"{share:.1%}" if share < 0.1 else f"{share:.0%}"
