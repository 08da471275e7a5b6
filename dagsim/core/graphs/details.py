"""What `learn` says of one edge beyond its weight."""

from typing import Literal, NamedTuple, TypeAlias

from dagsim.core.array_types import Floats

Form: TypeAlias = Literal["line", "curve", "levels"]
Sign: TypeAlias = Literal["positive", "negative", "mixed"]


class EdgeDetails(NamedTuple):
    """One edge's form, sign and strength, and whether to trust that its ends are linked.

    Attributes
    ----------
    form
        "line", "curve", or "levels" if an end has several levels in no order.
    sign
        "positive", "negative", or "mixed" for levels and for a curve that rises and falls.
    strength
        From 0 to 1: the share that the parent explains of what the child's other parents leave.
    sound
        Whether the link is clear of every fault that the checks found. Its direction may still be
        open. It is None where the fit was not checked.
    """

    form: Form
    sign: Sign
    strength: float
    sound: bool | None = None


class Relation(NamedTuple):
    """A node against one parent, with its other parents at their means."""

    parent: str
    values: Floats  # [row]
    labels: list[str]  # of the parent's levels, if its values are their numbers
    seen: Floats  # [response, row]: the node, less what the other parents add
    fitted: Floats  # [response, row]


class Relations(NamedTuple):
    responses: list[str]  # the node, or for a category the share of each level
    parents: list[Relation]
    are_shares: bool
