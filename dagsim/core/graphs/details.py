"""What `learn` says of one edge beyond its weight."""

from typing import Literal, NamedTuple, TypeAlias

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
