"""What knowledge says of each column, for the effect of one cause."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Flags
from dagsim.core.graphs.diagram import Independence
from dagsim.core.graphs.edges import Node
from dagsim.core.graphs.knowledge import Constraints


class Roles(NamedTuple):
    """Neither list holds the cause or the outcome. The columns in neither are of no use."""

    earlier: list[int]  # the cause cannot affect these, so to adjust for them is safe
    undecided: list[int]  # these may be its causes, or its effects
    may_reverse: bool  # the outcome may come first
    is_reversed: bool  # it must
    has_path: bool  # some path from the cause to the outcome is allowed

    @property
    def need_graph(self) -> bool:
        return self.has_path and bool(self.undecided or self.may_reverse)


def roles_of(known: Constraints, cause: int, outcome: int, is_randomised: bool) -> Roles:
    before, after = _reached(known.precedes.T, cause), _reached(known.precedes, cause)
    may_follow = _reached(known.allowed & ~before, cause)
    may_cause = known.allowed[:, cause] & ~after & (not is_randomised)
    may_lead = _reached(known.allowed.T & ~after, cause) & (not is_randomised)
    is_other = ~np.isin(np.arange(len(before)), [cause, outcome])
    return Roles(
        earlier=np.flatnonzero(is_other & ~may_follow & ~after).tolist(),
        undecided=np.flatnonzero(is_other & may_follow & may_cause).tolist(),
        may_reverse=bool(may_lead[outcome]),
        is_reversed=bool(before[outcome]),
        has_path=bool(may_follow[outcome]),
    )


def implied_by_bans(known: Constraints, names: Sequence[Node]) -> Iterator[Independence]:
    """Where a column's possible causes all come before it: from the earlier, banned ones."""
    is_banned = ~known.allowed & ~known.allowed.T & ~np.eye(len(names), dtype=bool)
    for j in np.flatnonzero(is_banned.any(axis=0)).tolist():
        may_follow, parents = _reached(known.allowed, j), known.allowed[:, j]
        others = is_banned[j] & ~may_follow
        if others.any() and not (parents & may_follow).any():
            own, given = ([names[k] for k in np.flatnonzero(x).tolist()] for x in (others, parents))
            yield Independence(names[j], own, given)


def _reached(has: Flags, start: int) -> Flags:
    reached = front = has[start]
    while (front := has[front].any(axis=0) & ~reached).any():
        reached = reached | front
    return reached
