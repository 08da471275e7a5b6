"""What an effect's report and its methods share."""

from collections.abc import Iterable
from math import floor, log10
from typing import NamedTuple

from dagsim.analysis.effects.adjusted import Adjusted
from dagsim.analysis.effects.effect import Answer, Estimate
from dagsim.analysis.effects.question import Question
from dagsim.analysis.effects.roles import Roles
from dagsim.core.graphs.edges import Node
from dagsim.core.tables.kinds import Kind


class Context(NamedTuple):
    """How an effect was estimated."""

    question: Question
    roles: Roles
    is_randomised: bool
    clusters: str | None  # their name
    are_clusters_inferred: bool  # they are a condition with many groups
    adjusted: Adjusted | None = None  # the likeliest regression, if it is on rows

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
    def errors(self) -> str:
        if not self.adjusted:
            return "classical errors"
        if (codes := self.adjusted.design.clusters) is None:
            return "robust (HC3) errors"
        why = ", the condition with most groups" if self.are_clusters_inferred else ""
        return f"errors clustered by {self.clusters!r}{why} (CR2, {codes.max() + 1:,} clusters)"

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


def chance(share: float) -> str:
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def percent(share: float) -> str:
    return f"{share:.1%}" if share < 0.1 else f"{share:.0%}"
