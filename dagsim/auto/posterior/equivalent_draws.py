"""Moves each drawn DAG within its equivalence class, so that every member gets its due.

The draws come from a prior that makes all orders equally likely. That favours the DAGs which many
orders allow: in a chain of eight it alone points an end edge outwards 99 times in 100. Metropolis
steps that reverse covered edges make all members equally likely, but for what the noise variances
and other evidence say. An edge is covered if its child's other parents are just its parent's.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from dagsim.auto.posterior.draws import Draws
from dagsim.core.array_types import Flags, Floats, Ints

Hashes = NDArray[np.uint64]


class _Families:
    """A set of parents goes by the sum of its members' random keys."""

    def __init__(self, n: int, costs: Callable[[int, frozenset[int]], Floats]) -> None:
        self.keys, self._salts = np.random.default_rng(0).integers(
            2**64, size=(2, n), dtype=np.uint64
        )
        self.sets: dict[int, frozenset[int]] = {0: frozenset()}
        self._costs = costs

    def costs(self, nodes: Ints, hashes: Hashes) -> Floats:
        """[family, prior]"""
        _, firsts, which = np.unique(hashes + self._salts[nodes], True, True)
        distinct = zip(nodes[firsts].tolist(), hashes[firsts].tolist(), strict=True)
        return np.array([self._costs(node, self.sets[key]) for node, key in distinct])[which]

    def grown(self, hashes: Hashes, members: Ints) -> Hashes:
        """Each set with one more member."""
        new = hashes + self.keys[members]
        for i in np.unique(new, return_index=True)[1].tolist():
            if (key := int(new[i])) not in self.sets:
                self.sets[key] = self.sets[int(hashes[i])] | {int(members[i])}
        return new


def shuffled_within_classes(
    draws: Draws,
    costs: Callable[[int, frozenset[int]], Floats],
    surprises: Floats,
    can_turn: Flags,
    steps: int,
    rng: np.random.Generator,
) -> Draws:
    """`costs` are a family's under each prior, and `surprises` the priors' own.

    `can_turn[parent, child]` says whether knowledge lets that edge be reversed.
    """
    n, size, families = draws.n, draws.size, _Families(draws.n, costs)
    owners, children, parents = draws.edges[np.lexsort(draws.edges.T[::-1])].T.astype(np.int64)
    hashes = np.zeros((size, n), np.uint64)
    firsts = np.searchsorted(owners * n + children, owners * n + children)
    places = np.arange(len(owners)) - firsts  # among the parents of one child in one draw
    for place in range(places.max(initial=-1) + 1):
        own = owners[places == place], children[places == place]
        hashes[own] = families.grown(hashes[own], parents[places == place])
    totals = surprises + sum(families.costs(np.full(size, j), hashes[:, j]) for j in range(n))
    counts = np.bincount(owners, minlength=size)
    starts, counts = (np.cumsum(counts) - counts)[counts > 0], counts[counts > 0]
    for _ in range(steps):
        # Half the time, or an edge that is free to turn would flip like a clock.
        picks = (2 * counts * rng.random(len(counts))).astype(int)
        edges = (starts + picks)[picks < counts]
        own, a, b = owners[edges], parents[edges], children[edges]
        is_covered = (hashes[own, b] == hashes[own, a] + families.keys[a]) & can_turn[a, b]
        if not is_covered.any():
            continue
        edges, own, a, b = (x[is_covered] for x in (edges, own, a, b))
        shared, old = hashes[own, a], hashes[own, b]
        new = families.grown(shared, b)
        changed = totals[own] + families.costs(a, new) + families.costs(b, shared)
        changed -= families.costs(a, shared) + families.costs(b, old)
        gains = np.logaddexp.reduce(-changed / 2, axis=1) - np.logaddexp.reduce(
            -totals[own] / 2, axis=1
        )
        is_taken = np.log(rng.random(len(own))) < gains
        edges, own, a, b = (x[is_taken] for x in (edges, own, a, b))
        hashes[own, a], hashes[own, b], totals[own] = (
            new[is_taken],
            shared[is_taken],
            changed[is_taken],
        )
        parents[edges], children[edges] = b, a
    order = np.lexsort((parents, children, owners))
    return Draws(n, size, np.column_stack([owners, children, parents])[order].astype(np.int32))
