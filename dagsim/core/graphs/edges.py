"""Nodes, (parent, child) pairs, and the orders that such pairs allow."""

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import CyclicGraph

Node: TypeAlias = Any
Edge: TypeAlias = tuple[Node, Node]


def true_pairs(mask: NDArray[np.bool_]) -> list[Edge]:
    """The (row, column) pairs at which `mask` is true, as Python integers."""
    rows, columns = np.nonzero(mask)
    return list(zip(rows.tolist(), columns.tolist(), strict=True))


def respects(order: Sequence[Node], edges: Iterable[Edge]) -> bool:
    position = {node: i for i, node in enumerate(order)}
    return all(position[parent] < position[child] for parent, child in edges)


def topological_order(nodes: Iterable[Node], edges: Iterable[Edge]) -> list[Node]:
    """Parents before children; raises an InputError that spells out a cycle."""
    parents: dict[Node, list[Node]] = {node: [] for node in nodes}
    for parent, child in edges:
        parents[child].append(parent)
    try:
        return list(TopologicalSorter(parents).static_order())
    except CycleError as error:
        cycle = " -> ".join(str(node) for node in error.args[1])
        edges = ((parent, child) for child in parents for parent in parents[child])
        raise CyclicGraph(f"the graph has a cycle: {cycle}", edges) from None


def nearest_valid_order(order: Sequence[Node], edges: Iterable[Edge]) -> list[Node]:
    """Again and again the earliest node of `order` whose parents are placed."""
    place = {node: i for i, node in enumerate(order)}
    sorter = TopologicalSorter[int](dict.fromkeys(place.values(), ()))
    for parent, child in edges:
        sorter.add(place[child], place[parent])
    sorter.prepare()
    ready: list[int] = []
    found = []
    while sorter.is_active():
        for i in sorter.get_ready():
            heappush(ready, i)
        found.append(heappop(ready))
        sorter.done(found[-1])
    return [order[i] for i in found]
