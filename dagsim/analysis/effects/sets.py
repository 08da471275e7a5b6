"""What to adjust for where knowledge is silent: the cause's parents, in each plausible graph."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dagsim.analysis.effects.roles import Roles
from dagsim.core.graphs.edges import Edge

if TYPE_CHECKING:
    from dagsim.auto.posterior.draws import Draws

_COVERED, _LIKELY = 0.95, 0.02  # sets are taken up to this share together, and each from that one
_MOST_SETS = 40


class Candidate(NamedTuple):
    columns: tuple[int, ...] | None  # None: the outcome comes first, so there is no effect
    share: float  # of the graphs


def plausible_sets(
    draws: "Draws", open_edges: Iterable[Edge], roles: Roles, cause: int, outcome: int
) -> list[Candidate]:
    """The likeliest first. A graph that has dropped every path still gets its regression."""
    owners, children, parents = draws.edges.T
    is_parent = np.zeros((draws.size, draws.n), bool)
    is_parent[owners[children == cause], parents[children == cause]] = True
    is_ancestor = is_parent.copy()
    while (new := is_ancestor[owners, children] & ~is_ancestor[owners, parents]).any():
        is_ancestor[owners[new], parents[new]] = True
    counts = Counter(
        None if is_first else frozenset(np.compress(own, roles.undecided).tolist())
        for own, is_first in zip(
            is_parent[:, roles.undecided], is_ancestor[:, outcome], strict=True
        )
    )
    shares: dict[frozenset[int] | None, float] = {}
    for own, count in counts.most_common(_MOST_SETS):
        if count >= _LIKELY * draws.size or sum(shares.values()) < _COVERED:
            shares[own] = count / draws.size
    # An open edge may point either way, however seldom the draws say so.
    likeliest = next((own for own in shares if own is not None), frozenset())
    for other in (b if a == cause else a for a, b in open_edges if cause in (a, b)):
        turned = [None, likeliest] if other == outcome else [likeliest ^ {other}]
        for own in turned if other == outcome or other in roles.undecided else ():
            shares.setdefault(own, counts[own] / draws.size)
    return [
        Candidate(None if own is None else tuple(sorted({*own, *roles.earlier})), share)
        for own, share in shares.items()
    ]
