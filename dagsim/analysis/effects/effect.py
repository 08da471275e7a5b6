"""The total effect of one column on another."""

import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError, unknown
from dagsim.core.findings import Finding
from dagsim.core.graphs.edges import Node

LEVEL = 0.95


class Estimate(NamedTuple):
    """One number from one regression, with its 95% interval."""

    label: str  # such as "active against placebo"; empty for an amount
    value: float
    standard_error: float
    low: float
    high: float
    p_value: float
    dof: float  # of its t distribution
    rows: int


class Answer(NamedTuple):
    """What the effect is under some of the plausible graphs."""

    columns: list[Node] | None  # those adjusted for; None if there can be no effect
    share: float  # of those graphs
    estimates: list[Estimate]  # one, or one for each level against the first


class Sensitivity(NamedTuple):
    """Shares of what the adjusting columns leave of the cause's and of the outcome's variance."""

    robustness: float  # a hidden cause that explains so much of both could bring the estimate to 0
    to_interval: float  # and with so much, its interval could reach 0
    strongest: Node = None  # of the adjusting columns
    of_cause: float | None = None  # what that one explains
    of_outcome: float | None = None


class Bound(NamedTuple):
    """The most that a hidden cause could do, if it were as strong as the strongest column."""

    of_cause: float  # shares, as in `Sensitivity`
    of_outcome: float
    estimate: float | None  # moved towards 0, and perhaps past it; None if there is no limit


class Curve(NamedTuple):
    """The outcome's change as the cause moves from its `start`."""

    start: float
    points: Floats
    values: Floats
    lows: Floats
    highs: Floats


@dataclass(frozen=True, eq=False)
class Effect:
    """By how much the outcome changes if the cause is changed, by every path.

    Attributes
    ----------
    estimate, standard_error, p_value, rows
        Of the first answer. For a cause with several levels, that is the second against the
        first; `answers[0].estimates` has them all.
    low, high
        A 95% interval. Where there are several answers, it spans them all.
    probability
        That there is any effect. Where a direction is open, it mostly reflects the search's prior.
    answers
        Each distinct answer, the likeliest first, with its `columns`, `share` and `estimates`.
    unadjusted, sensitivity
        The estimates without any adjustment, and what would explain the first one away.
    bound
        What a hidden cause as strong as the strongest adjusting column could do.
    formula, r_formula
        The regression, for statsmodels and for R.
    parts
        Of an effect that is curved, differs by a group, or rests on a few rows.
    draws, reversed, adjustments
        Draws of the effect; the chance that the outcome comes first; and the likeliest sets of
        columns to adjust for, each with its share.
    summary, warnings, notes, verdict, methods
        What `dagsim effect` prints, and a paragraph for a paper. `findings` hold them as data.
    """

    cause: Node
    outcome: Node
    draws: Floats = field(repr=False)
    reversed: float = field(repr=False)
    adjustments: list[tuple[list[Node], float]] = field(repr=False)
    estimate: float
    low: float
    high: float
    probability: float
    standard_error: float = field(repr=False)
    p_value: float = field(repr=False)
    rows: int = field(repr=False)
    answers: list[Answer] = field(repr=False)
    unadjusted: list[Estimate] = field(default_factory=list, repr=False)
    sensitivity: Sensitivity | None = field(default=None, repr=False)
    curve: Curve | None = field(default=None, repr=False)
    findings: list[Finding] = field(default_factory=list, repr=False)
    summary: list[str] = field(default_factory=list, repr=False)
    warnings: list[str] = field(default_factory=list, repr=False)
    notes: list[str] = field(default_factory=list, repr=False)
    verdict: str = field(default="", repr=False)
    methods: str = field(default="", repr=False)
    bound: Bound | None = field(default=None, repr=False)
    formula: str = field(default="", repr=False)
    r_formula: str = field(default="", repr=False)

    @property
    def nonzero(self) -> Floats:
        return self.draws[self.draws != 0]

    @property
    def parts(self) -> list[Estimate]:
        return [part for finding in self.findings for part in finding.figures.get("parts", ())]

    def renamed(self, names: Mapping[Node, Node]) -> "Effect":
        """Its words keep the names that the table had."""

        def named(columns: Iterable[Node]) -> list[Node]:
            return [names.get(node, node) for node in columns]

        sets = [(named(own), share) for own, share in self.adjustments]
        answers = [x._replace(columns=x.columns and named(x.columns)) for x in self.answers]
        cause, outcome = named([self.cause, self.outcome])
        return replace(self, cause=cause, outcome=outcome, adjustments=sets, answers=answers)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw each estimate with its interval, and any curve, to a .png, .pdf or .svg file."""
        from dagsim.analysis.effects.picture import draw_effect  # matplotlib is slow to import

        draw_effect(self, Path(path))


def check_pair(cause: Node, outcome: Node, nodes: Collection[Node]) -> None:
    for node in (cause, outcome):
        if node not in nodes:
            raise InputError(unknown("column", node, map(str, nodes)))
    if cause == outcome:
        raise InputError(f"the cause and the outcome are both {cause!r}; name two columns")
