"""A causal diagram, whose nodes need not all be measured: what it separates, and what it implies.

The walks are our own, since networkx takes longer to import than an effect does to estimate.
"""

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from dagsim.core.graphs.edges import Edge, Node, topological_order


class Independence(NamedTuple):
    """The `node` is independent of each of the `others`, once those `given` are held fixed."""

    node: Node
    others: list[Node]
    given: list[Node]


class Diagram:
    def __init__(self, nodes: Iterable[Node], edges: Iterable[Edge], latent: Iterable[Node] = ()):
        self.edges = list(edges)
        self.order = topological_order(nodes, self.edges)
        self.latent = set(latent)
        self.measured = [node for node in self.order if node not in self.latent]
        self.parents: dict[Node, list[Node]] = {node: [] for node in self.order}
        self.children: dict[Node, list[Node]] = {node: [] for node in self.order}
        for parent, child in self.edges:
            self.parents[child].append(parent)
            self.children[parent].append(child)

    def ancestors(self, nodes: Iterable[Node]) -> set[Node]:
        """With the nodes themselves, as for `descendants`."""
        return _reached(self.parents, nodes)

    def descendants(self, nodes: Iterable[Node]) -> set[Node]:
        return _reached(self.children, nodes)

    def cut(self, parent: Node, children: Collection[Node]) -> "Diagram":
        """Without the edges from this parent to those."""
        edges = [(a, b) for a, b in self.edges if a != parent or b not in children]
        return Diagram(self.order, edges, self.latent)

    def in_order(self, nodes: Collection[Node]) -> list[Node]:
        return [node for node in self.order if node in nodes]

    def open_path(self, start: Node, end: Node, given: Collection[Node]) -> list[Node] | None:
        """A shortest path that makes the two dependent. None if `given` d-separates them."""
        given, opens = set(given), self.ancestors(given)
        # A state is a node, and whether the path came to it along an arrow.
        came_from: dict[tuple[Node, bool], tuple[Node, bool] | None] = {(start, False): None}
        waiting = deque(came_from)
        while waiting:
            node, by_arrow = state = waiting.popleft()
            if node == end:
                path = [node]
                while last := came_from[state]:
                    path.append((state := last)[0])
                return path[::-1]
            steps = [] if node in given else [(child, True) for child in self.children[node]]
            if node in opens if by_arrow else node not in given:
                steps += [(parent, False) for parent in self.parents[node]]
            for step in steps:
                if step not in came_from and step[0] != start:
                    came_from[step] = state
                    waiting.append(step)
        return None

    def blanket(self, node: Node, scope: Collection[Node], stops: Collection[Node]) -> set[Node]:
        """The `stops` that separate the node from the rest of `scope`, an ancestral set."""
        seen, waiting = {node}, [node]
        while waiting:
            own = waiting.pop()
            children = [child for child in self.children[own] if child in scope]
            spouses = (parent for child in children for parent in self.parents[child])
            new = {*self.parents[own], *children, *spouses} - seen
            seen |= new
            waiting += [other for other in new if other not in stops]
        return {other for other in seen - {node} if other in stops}

    def independences(self) -> Iterator[Independence]:
        """One for each pair of measured nodes that any set of the others separates."""
        scope: set[Node] = set()
        earlier: dict[Node, None] = {}
        for node in self.order:
            scope.add(node)
            if node in self.latent:
                continue
            near = self.blanket(node, scope, earlier)
            if far := [other for other in earlier if other not in near]:
                yield Independence(node, far, self.in_order(near))
            for other in self.in_order(near - set(self.parents[node])):
                given = self.blanket(node, self.ancestors([node, other]), earlier)
                if other not in given:
                    yield Independence(node, [other], self.in_order(given))
            earlier[node] = None


def _reached(steps: Mapping[Node, list[Node]], nodes: Iterable[Node]) -> set[Node]:
    reached = set(nodes)
    waiting = list(reached)
    while waiting:
        new = set(steps[waiting.pop()]) - reached
        reached |= new
        waiting += new
    return reached
