"""What a user knows about the graph beforehand."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import InputError, unknown
from dagsim.core.graphs.edges import Edge, Node, topological_order, true_pairs
from dagsim.core.graphs.lags import at_every_lag, marked_lag, with_lags

_THE_REST = "*"  # in a tier: every column that no tier names


class Constraints(NamedTuple):
    """Knowledge on column indices. Every matrix is `[parent, child]`."""

    allowed: NDArray[np.bool_]
    required: NDArray[np.bool_]
    precedes: NDArray[np.bool_]

    @classmethod
    def none(cls, n: int) -> "Constraints":
        return cls(~np.eye(n, dtype=bool), np.zeros((n, n), bool), np.zeros((n, n), bool))

    def only(self, nodes: Sequence[int]) -> "Constraints":
        return Constraints(*(matrix[np.ix_(nodes, nodes)] for matrix in self))

    @property
    def forbidden(self) -> list[Edge]:
        """By a ban or by the tiers."""
        return true_pairs(~self.allowed & ~np.eye(len(self.allowed), dtype=bool))

    @property
    def can_turn(self) -> NDArray[np.bool_]:
        """Whether each edge may be reversed."""
        return self.allowed.T & ~self.precedes


@dataclass(frozen=True)
class Knowledge:
    """Tiers, earliest first, and (parent, child) edges. No path leads back to an earlier tier."""

    tiers: Sequence[Sequence[Node]] = ()
    forbidden: Sequence[Edge] = ()
    required: Sequence[Edge] = ()
    more_tiers: Sequence[Sequence[Sequence[Node]]] = ()  # further sets, each ordered on its own

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> "Knowledge":
        """Edges may be pairs or "parent -> child"; a tier of one node needs no list."""
        keys = ("tiers", "forbidden", "required")
        for key, value in mapping.items():
            if key not in keys:
                raise InputError("knowledge: " + unknown("key", key, keys))
            if value and not isinstance(value, list | tuple | set):
                raise InputError(f"knowledge: {key} must be a list, not {value!r}")
        tiers, forbidden, required = (mapping.get(key) or () for key in keys)
        return cls(
            [list(tier) if isinstance(tier, list | tuple | set) else [tier] for tier in tiers],
            [_edge(entry) for entry in forbidden],
            [_edge(entry) for entry in required],
        )

    def _with_lags(self, series: Sequence[Node], lags: int) -> Constraints:
        """On `with_lags(series, lags)`. Edges hold at every lag, and tiers within a step."""
        for parent, child in (*self.forbidden, *self.required):
            if marked_lag(child):
                raise InputError(f"knowledge: in {parent} -> {child}, only a parent can have a lag")
        forbidden, required = (
            [(a, b) for a, b in edges if not marked_lag(a) and a != b]
            for edges in (self.forbidden, self.required)
        )
        within = replace(self, forbidden=forbidden, required=required).constraints(series)
        across = Knowledge(
            (), at_every_lag(self.forbidden, lags), at_every_lag(self.required, lags)
        )
        known = across.constraints(with_lags(series, lags))
        for matrix, block in zip(known, within, strict=True):
            matrix[: len(series), : len(series)] = block
        return known

    def constraints(self, nodes: Sequence[Node], lags: int = 0) -> Constraints:
        """Resolve the names against `nodes`, and name any contradiction."""
        if lags:
            return self._with_lags(nodes, lags)
        index = {node: i for i, node in enumerate(nodes)}
        by_text = {str(node): i for node, i in index.items()}

        def find(node: Node) -> int:
            if not isinstance(node, Hashable) or node not in index:
                if str(node) in by_text:  # 3 and "3"
                    return by_text[str(node)]
                raise InputError("knowledge: " + unknown("column", node, map(str, nodes)))
            return index[node]

        allowed, required, precedes = Constraints.none(len(nodes))
        for tiers in (self.tiers, *self.more_tiers):
            tier_of = np.zeros(len(nodes), int)
            rest = 0
            for number, tier in enumerate(tiers, start=1):
                for node in tier:
                    if node == _THE_REST and node not in index:
                        rest = number
                        continue
                    if tier_of[find(node)] not in (0, number):
                        raise InputError(f"knowledge contradicts itself: {node!r} is in two tiers")
                    tier_of[find(node)] = number
            tier_of[tier_of == 0] = rest
            precedes |= (tier_of[:, None] > 0) & (tier_of[:, None] < tier_of[None, :])
        for parent, child in self.forbidden:
            allowed[find(parent), find(child)] = False
        for parent, child in self.required:
            a, b = find(parent), find(child)
            if precedes[b, a] or not allowed[a, b]:
                cause = "goes against the tiers" if precedes[b, a] else "is also forbidden"
                raise InputError(
                    f"knowledge contradicts itself: the required edge {parent} -> {child} {cause}"
                )
            required[a, b] = True
        precedes |= required
        try:
            topological_order(nodes, [(nodes[a], nodes[b]) for a, b in true_pairs(precedes)])
        except InputError as cycle:
            raise InputError(
                f"knowledge contradicts itself: with its required edges and tiers, {cycle}"
            ) from None
        return Constraints(allowed & ~precedes.T, required, precedes)


def _edge(entry: Any) -> Edge:
    ends = entry
    if isinstance(entry, str):
        ends = re.split(r"\s*(?:--?>|→)\s*", entry.strip())
    elif isinstance(entry, Mapping) and entry.keys() == {"parent", "child"}:
        ends = [entry["parent"], entry["child"]]
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"knowledge: an edge must be [parent, child], not {entry!r}")
    return ends[0], ends[1]
