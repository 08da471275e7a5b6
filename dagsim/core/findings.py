"""What a step did to a table, or what a check found, as data. `analysis.wording` words it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

Gravity: TypeAlias = Literal["note", "warning", "grave"]
Doubt: TypeAlias = Literal["all", "links", "shared-links", "weak-links", "shortcuts", "evidence"]
GRAVE_VERDICT = "Do not rely on this graph"


@dataclass(frozen=True)
class Finding:
    """One thing that `learn` did or found.

    Attributes
    ----------
    name
        The step or the check, such as "outliers" or "curves".
    columns
        The columns concerned, the worst first. It is empty for the table as a whole.
    figures
        What was counted or measured, in plain numbers, text and lists.
    gravity
        A "note" needs no action. A "warning" may make edges wrong. After a "grave" finding the
        graph should not be relied on near those columns.
    doubts
        Which edges a warning puts in doubt: "all"; the "links" of its columns; the "shared-links"
        between two of them; their "weak-links", beside the `shares` among its figures; the
        "shortcuts", each the weakest edge of a triangle; or those whose "evidence" is too uneven.

    Examples
    --------
    >>> Finding("curves", ("dose",), {"share": 0.2}, "grave").figures["share"]
    0.2
    """

    name: str
    columns: tuple[Hashable, ...] = ()
    figures: Mapping[str, Any] = field(default_factory=dict)
    gravity: Gravity = "note"
    doubts: tuple[Doubt, ...] = ("links",)
