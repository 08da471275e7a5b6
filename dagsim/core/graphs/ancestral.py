"""The partial ancestral graph (PAG): what data can tell of a graph if causes may be hidden.

Two nodes are linked if no set of measured nodes separates them. An arrowhead at b says that b does
not cause a, a tail that it does, and a circle that graphs with the same independences disagree.
A sweep needs one for each row, and andrey-core's `marginal` takes 15 to 70 times as long as this.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations

from dagsim.core.errors import InputError
from dagsim.core.graphs.ends import CIRCLE, HEAD, TAIL, has_circles, marked_edges
from dagsim.core.graphs.equivalence import extension
from dagsim.core.graphs.graph import Graph, class_of

MAX_PAG_NODES = 200  # one cause of half the nodes links thousands of pairs, and takes seconds


def check_pag_size(n: int) -> None:
    if n > MAX_PAG_NODES:
        raise InputError(f"a PAG's limit is {MAX_PAG_NODES} nodes, and this graph has {n}")


def allows_hidden_causes(graph: Graph) -> bool:
    return bool(graph.hidden_causes or graph.bidirected) or has_circles(graph)


def pag_of(graph: Graph) -> Graph:
    """The PAG of a DAG, or of the DAGs of a class, with a hidden cause for each bidirected edge.

    A graph with circles is one already. One that stands for no DAG, as PC can return, keeps its
    arrowheads and its directed edges, and has circles on its undirected ones.
    """
    if has_circles(graph):
        return graph
    nodes = graph.nodes
    check_pag_size(n := len(nodes))
    numbered = graph.renamed({node: j for j, node in enumerate(nodes)})
    causes = [*numbered.hidden_causes, *map(list, numbered.bidirected)]
    edges = numbered.edges + [(n + k, j) for k, reached in enumerate(causes) for j in reached]
    whole = extension(Graph(n + len(causes), edges, undirected=numbered.undirected, is_class=True))
    if whole is None:
        return Graph(
            nodes,
            graph.edges,
            bidirected=graph.bidirected,
            nondirected=graph.undirected,
            is_class=True,
        )
    dag = Graph(n, [(a, b) for a, b in whole.edges if a < n])
    ancestors = _ancestors(dag)
    marks = _Marks(_neighbours(dag, causes, ancestors), ancestors).oriented()
    marked = ((a, b, marks[b][a], marks[a][b]) for a in range(n) for b in marks[a] if a < b)
    return class_of(n, marked).renamed(nodes)


def pag_shd(estimate: Graph, truth: Graph) -> int:
    """Between PAGs: 1 for an edge with a wrong mark, and 2 for one that is missing or extra.

    An undirected edge, which only selected rows can give, costs 1 in any case.
    """
    found, true = (
        {frozenset((a, b)): {a: at_a, b: at_b} for a, b, at_a, at_b in marked_edges(graph)}
        for graph in (estimate, truth)
    )
    errors = sum(found[pair] != true[pair] for pair in found.keys() & true.keys())
    for pair in found.keys() ^ true.keys():
        errors += 1 if set((found.get(pair) or true[pair]).values()) == {TAIL} else 2
    return errors


def _ancestors(dag: Graph) -> list[set[int]]:
    """Each node is among its own."""
    assert dag.order is not None
    ancestors = [{node} for node in dag.nodes]
    position = {node: i for i, node in enumerate(dag.order)}
    for parent, child in sorted(dag.edges, key=lambda edge: position[edge[1]]):
        ancestors[child] |= ancestors[parent]
    return ancestors


def _neighbours(
    dag: Graph, causes: Sequence[Sequence[int]], ancestors: list[set[int]]
) -> list[set[int]]:
    """Nothing separates two nodes that a path of colliders joins within their ancestors.

    With hidden causes that have no parents, such a path runs through shared causes, and only its
    first and last step can be an edge (Richardson and Spirtes 2002, theorem 4.2).
    """
    siblings: list[set[int]] = [set() for _ in dag.nodes]
    for reached in causes:
        for node in reached:
            siblings[node].update(reached)
    entered = [{node} for node in dag.nodes]  # a node and its children
    neighbours: list[set[int]] = [set() for _ in dag.nodes]
    for parent, child in dag.edges:
        entered[parent].add(child)
    for a, b in combinations(dag.nodes, 2):
        allowed = ancestors[a] | ancestors[b]
        frontier = entered[a] & allowed
        while frontier and not frontier & entered[b]:
            allowed -= frontier
            frontier = allowed & set().union(*(siblings[node] for node in frontier))
        if frontier:
            neighbours[a].add(b)
            neighbours[b].add(a)
    return neighbours


class _Marks:
    """Zhang's (2008) rules. `marks[a][b]` is the mark at b on its edge with a.

    The true ancestors answer what FCI asks of its separating sets. Rules 5 to 7 are for selected
    rows, and never apply.
    """

    def __init__(self, neighbours: list[set[int]], ancestors: list[set[int]]) -> None:
        self.neighbours, self.ancestors = neighbours, ancestors
        self.marks = [dict.fromkeys(sorted(own), CIRCLE) for own in neighbours]
        self.onward = cache(self._onward)

    def oriented(self) -> list[dict[int, str]]:
        for b, own in enumerate(self.neighbours):
            into = {a for a in own if b not in self.ancestors[a]}
            for a in into:
                if into - self.neighbours[a] - {a}:  # an unshielded collider
                    self.marks[a][b] = HEAD
        # The rules are sound, so each one only reveals a true mark. The last three need all heads.
        for rules in (self._by_rules_1_to_4, self._by_rules_8_to_10):
            while revealed := list(rules()):
                for a, b in revealed:
                    self.marks[a][b] = TAIL if b in self.ancestors[a] else HEAD
        return self.marks

    def _with(self, mark: str) -> list[set[int]]:
        """For each node, the neighbours whose edge has this mark at that node."""
        return [{a for a in own if self.marks[a][b] == mark} for b, own in enumerate(self.marks)]

    def _has_unlinked_pair(self, nodes: set[int]) -> bool:
        return any(nodes - self.neighbours[node] - {node} for node in nodes)

    def _parents(self) -> list[set[int]]:
        return [{a for a in own if own[a] == TAIL} for own in self.marks]

    def _by_rules_1_to_4(self) -> Iterator[tuple[int, int]]:
        """The (a, b) whose circle at b gives way."""
        heads, circles, parents = self._with(HEAD), self._with(CIRCLE), self._parents()
        children = self._with(TAIL)
        for b, open_to in enumerate(circles):
            for a in open_to:
                if heads[b] - self.neighbours[a]:  # 1: b is no collider, so b → a
                    yield from ((a, b), (b, a))
                if children[a] & heads[b] or any(a in heads[c] for c in parents[b]):  # 2
                    yield a, b
                if self._has_unlinked_pair(heads[b] & circles[a]):  # 3
                    yield a, b
                if self._is_discriminated(b, a, heads, parents[a]):  # 4
                    yield from ((a, b), (b, a))

    def _is_discriminated(self, b: int, a: int, heads: list[set[int]], parents: set[int]) -> bool:
        """Whether colliders that are all parents of a lead to b, from a node not linked to a."""
        colliders, seen = {c for c in parents if b in heads[c]}, {b}
        while colliders:
            if any(heads[c] - self.neighbours[a] - {a} for c in colliders):
                return True
            seen |= colliders
            colliders = {x for c in colliders for x in heads[c] & parents if c in heads[x]} - seen
        return False

    def _by_rules_8_to_10(self) -> Iterator[tuple[int, int]]:
        """The (b, a) for which a o→ b becomes a → b."""
        parents, children = self._parents(), self._with(TAIL)
        for a, own in enumerate(self.marks):
            starts = [c for c in own if self.marks[c][a] != HEAD]
            for b in (b for b in own if own[b] == HEAD and self.marks[b][a] == CIRCLE):
                targets = parents[b] | {b}
                leading = {c for c in starts if self.onward(a, c) & targets}
                # Of two unlinked neighbours a causes one, and so it causes b if both lead there.
                if children[a] & parents[b] or self._has_unlinked_pair(leading):
                    yield b, a

    def _onward(self, a: int, b: int) -> set[int]:
        """The nodes on uncovered paths that start with a, b and may be directed."""
        unshielded = self.neighbours[b] - self.neighbours[a] - {a}
        return {b}.union(*(self.onward(b, c) for c in unshielded if self.marks[c][b] != HEAD))
