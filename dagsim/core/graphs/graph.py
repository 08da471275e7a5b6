"""The one graph type: a DAG, or an equivalence class of DAGs."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dagsim.core.errors import CyclicGraph, InputError
from dagsim.core.findings import Finding
from dagsim.core.graphs import conversions
from dagsim.core.graphs.details import EdgeDetails
from dagsim.core.graphs.edges import Edge, Node, respects, topological_order, true_pairs
from dagsim.core.graphs.ends import (
    CIRCLE,
    ENDS,
    SYMMETRIC,
    TAIL,
    MarkedEdge,
    edges_by_kind,
    has_circles,
    kind_of,
    marked_edges,
)
from dagsim.core.graphs.lags import new_name
from dagsim.core.graphs.marks import are_marks, edges_from_marks


class Graph:
    """A DAG, or an equivalence class of DAGs. Every pair is (parent, child).

    Parameters
    ----------
    nodes
        A sequence of names, or a count for the nodes 0, 1, …
    edges
        The directed edges. A class may hold a cycle, since PC's output can; a DAG may not.
    order
        A topological order; one is found if none is given. It is None for a class.
    undirected, bidirected, is_class
        Any of these makes the graph a class.
    partially_directed, nondirected, partially_undirected
        The edges a o→ b, a o–o b and a o– b of a partial ancestral graph (PAG), which is a class
        that allows for hidden causes. A circle may be a tail or an arrowhead.
    weights
        Maps directed edges to numbers.
    probabilities
        A matrix whose `[i, j]` is a learner's belief in `nodes[i]` → `nodes[j]`.

    Attributes
    ----------
    nodes, edges, order, undirected, bidirected, is_class, weights, probabilities
        As given, with the edges sorted. So are the three kinds of edge with a circle. In the graph
        of a time series, the node "x@2" is the series x two steps earlier.
    open_edges
        In a graph from `learn`, the edges whose direction the data leave open.
    details
        From `learn`: each edge's `form`, `sign` and `strength`, and whether it is `sound`.
    hidden_causes
        For each hidden common cause, the list of the nodes that it reaches: those that `learn`
        found, or in a trial's truth those that its scenario added.
    notes
        What `dagsim learn` prints after its warnings: what was adjusted, and then the verdict.
    findings
        What `learn` did and found, as data. Each has a `name`, `columns`, `figures` and a `gravity`
        of "note", "warning" or "grave". The notes, warnings and verdict are made from them.
    verdict
        How far to trust a graph from `learn`, in a sentence or two.

    Examples
    --------
    >>> Graph(["wet", "rain"], [("rain", "wet")]).order
    ['rain', 'wet']
    """

    def __init__(
        self,
        nodes: int | Iterable[Hashable],
        edges: Iterable[Edge] = (),
        *,
        order: Iterable[Node] | None = None,
        undirected: Iterable[Edge] = (),
        bidirected: Iterable[Edge] = (),
        is_class: bool = False,
        weights: Mapping[Edge, float] | None = None,
        probabilities: ArrayLike | None = None,
        partially_directed: Iterable[Edge] = (),
        nondirected: Iterable[Edge] = (),
        partially_undirected: Iterable[Edge] = (),
    ) -> None:
        self.nodes: list[Node] = list(range(nodes) if isinstance(nodes, int) else nodes)
        self._index = {node: i for i, node in enumerate(self.nodes)}
        if len(self._index) < len(self.nodes):
            raise InputError("a graph's nodes must have distinct names")
        self.edges = self._tidy(edges, directed=True)
        self.undirected = self._tidy(undirected, directed=False)
        self.bidirected = self._tidy(bidirected, directed=False)
        self.partially_directed = self._tidy(partially_directed, directed=True)
        self.nondirected = self._tidy(nondirected, directed=False)
        self.partially_undirected = self._tidy(partially_undirected, directed=True)
        self.is_class = is_class or bool(self.undirected or self.bidirected) or has_circles(self)
        self.weights = dict(weights or {})
        self.noise_variances: dict[Node, float] = {}  # where a graph's file states them
        self.open_edges: list[Edge] = []  # those whose direction `learn` found to be arbitrary
        self.details: dict[Edge, EdgeDetails] = {}
        self.hidden_causes: list[list[Node]] = []
        self.notes: list[str] = []
        self.findings: list[Finding] = []
        self.verdict = ""
        self.probabilities = None if probabilities is None else self._checked(probabilities)
        self.order: list[Node] | None = None
        self._default_order: list[Node] | None = None
        if order is not None:
            self.order = list(order)
            if len(self.order) != len(self.nodes) or set(self.order) != self._index.keys():
                raise InputError("a graph's order must hold each node once")
            if not respects(self.order, self.edges):
                topological_order(self.nodes, self.edges)  # names the cycle, if that is the cause
                raise InputError("a graph's order must put each parent before its child")
        elif not self.is_class:
            self.order = self._default_order = topological_order(self.nodes, self.edges)

    @property
    def has_own_order(self) -> bool:
        """Whether `order` was given, and is not just one of those that the edges allow."""
        return self.order is not None and self.order is not self._default_order

    def _checked(self, probabilities: ArrayLike) -> NDArray[np.float64]:
        matrix, n = np.asarray(probabilities, dtype=float), len(self.nodes)
        if matrix.shape != (n, n) or not np.isfinite(matrix).all():
            raise InputError(
                f"a graph's probabilities must be a {n} × {n} matrix of finite numbers"
            )
        return matrix

    def _tidy(self, edges: Iterable[Edge], directed: bool) -> list[Edge]:
        index, nodes = self._index, self.nodes
        try:
            pairs = {(index[a], index[b]) for a, b in edges}
        except KeyError as error:
            raise InputError(f"an edge names {error.args[0]!r}, which is not a node") from None
        if not directed:
            pairs = {(min(pair), max(pair)) for pair in pairs}
        tidied = [(nodes[a], nodes[b]) for a, b in sorted(pairs)]
        for a, b in pairs:
            if a == b:
                raise CyclicGraph(f"the graph has a cycle: {nodes[a]} -> {nodes[a]}", tidied)
        return tidied

    @classmethod
    def from_matrix(cls, matrix: ArrayLike) -> "Graph":
        """The DAG with an edge wherever `matrix[parent, child]` is not zero."""
        weights = np.asarray(matrix, dtype=float)
        if weights.ndim != 2 or weights.shape[0] != weights.shape[1]:
            raise InputError(f"a graph's matrix must be square, not of shape {weights.shape}")
        if not np.isfinite(weights).all():
            raise InputError("a graph's matrix must not hold NaN or infinite values")
        edges = true_pairs(weights != 0)
        values = weights[weights != 0].tolist()
        return cls(len(weights), edges, weights=dict(zip(edges, values, strict=True)))

    def to_matrix(self) -> NDArray[np.int8]:
        """`[parent, child]` is 1 for a directed edge; both entries are 2 for any other edge."""
        matrix = np.zeros((len(self.nodes), len(self.nodes)), np.int8)
        index, plain = self._index, without_circles(self)
        for a, b in plain.edges:
            matrix[index[a], index[b]] = 1
        for a, b in plain.undirected + plain.bidirected:
            matrix[index[a], index[b]] = matrix[index[b], index[a]] = 2
        return matrix

    def to_numpy(self) -> NDArray[np.float64]:
        """`[parent, child]` holds the weight, or else 1. An undirected edge is 1 both ways.

        A matrix cannot hold a circle, which becomes a tail.

        >>> Graph("abc", [("a", "b")], undirected=[("b", "c")]).to_numpy().tolist()
        [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 1.0, 0.0]]
        """
        return conversions.to_numpy(self._arcs())

    def to_pandas(self) -> Any:
        """`to_numpy` as a DataFrame, with the parents' names on its rows."""
        return conversions.to_pandas(self._arcs())

    def to_networkx(self) -> Any:
        """A DiGraph with `weight` on its edges. An undirected edge is an arc each way."""
        return conversions.to_networkx(self._arcs())

    @classmethod
    def from_numpy(
        cls,
        matrix: ArrayLike,
        nodes: Iterable[Hashable] | None = None,
        probabilities: ArrayLike | None = None,
    ) -> "Graph":
        """The reverse of `to_numpy`: equal entries both ways are an undirected edge.

        Parameters
        ----------
        matrix
            Nonzero at `[parent, child]`; or causal-learn's marks, with −1 at a tail, 1 at an
            arrowhead and 2 at a circle.
        nodes
            Their names; by default 0, 1, …
        probabilities
            A score for every ordered pair, larger for likelier. `auroc` and `auprc` judge these.

        Examples
        --------
        >>> scores = np.array([[0, 0.9], [0.2, 0]])
        >>> Graph.from_numpy(scores > 0.5, probabilities=scores).edges
        [(0, 1)]
        >>> Graph.from_numpy([[0, 1], [-1, 0]], "ab").edges
        [('b', 'a')]
        """
        values, names = conversions.checked_matrix(matrix, nodes)
        if are_marks(values):
            graph = class_from_marks(values, names)
        else:
            graph = cls._from_arcs(conversions.from_numpy(values, names))
        graph.probabilities = None if probabilities is None else graph._checked(probabilities)
        return graph

    @classmethod
    def from_pandas(cls, table: Any) -> "Graph":
        """From a matrix with named rows and columns, or from the columns `parent` and `child`."""
        return cls._from_arcs(conversions.from_pandas(table))

    @classmethod
    def from_networkx(cls, network: Any) -> "Graph":
        """The reverse of `to_networkx`."""
        return cls._from_arcs(conversions.from_networkx(network))

    def _arcs(self) -> conversions.Arcs:
        plain = without_circles(self)
        mirrored = plain.undirected + plain.bidirected
        weights = {edge: self.weights.get(edge) for edge in plain.edges}
        weights |= dict.fromkeys([*mirrored, *((b, a) for a, b in mirrored)])
        return conversions.Arcs(self.nodes, weights, self.is_class)

    @classmethod
    def _from_arcs(cls, given: conversions.Arcs) -> "Graph":
        """Opposite arcs of one weight are an undirected edge. Of two weights, they are a cycle."""
        nodes, arcs, is_class = given
        mirrored = {(a, b) for (a, b), w in arcs.items() if a != b and arcs.get((b, a), "") == w}
        directed = [arc for arc in arcs if arc not in mirrored]
        weights = {arc: float(w) for arc in directed if (w := arcs[arc]) is not None}
        return cls(nodes, directed, undirected=mirrored, is_class=is_class, weights=weights)

    def effect(self, cause: Node, outcome: Node, **options: Any) -> Any:
        """What `dagsim.effect` gives for the table and the knowledge behind this graph.

        Parameters
        ----------
        cause, outcome
            Two nodes of a graph from the learner auto.
        options
            `cluster`, `randomised` and `contrast`, as for `dagsim.effect`.

        Returns
        -------
        Effect
            With `estimate`, a 95% interval from `low` to `high`, and the `probability` that there
            is any effect.

        Examples
        --------
        >>> import dagsim
        >>> data = dagsim.Model([[0, 0, 2], [0, 0, 1], [0, 0, 0]]).sample(5000, seed=0)
        >>> effect = dagsim.learn(data).effect(0, 2)
        >>> round(effect.estimate, 1), round(effect.probability, 2)
        (2.0, 1.0)
        """
        raise InputError("an effect needs a graph from the learner auto; or use dagsim.effect")

    def plot(self, path: str | os.PathLike[str], node: Node = None) -> None:
        """Draw the graph, with parents above their children.

        Parameters
        ----------
        path
            A file that ends in .png, .pdf or .svg. Missing folders are made.
        node
            In a graph from `learn`: draw this column against each of its parents instead, with the
            rows and the fitted curves.

        Examples
        --------
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     Graph(["rain", "wet"], [("rain", "wet")]).plot(f"{folder}/graph.png")
        ...     os.listdir(folder)
        ['graph.png']
        """
        from dagsim.core.graphs.picture import draw_graph  # matplotlib is slow to import

        if node is not None:
            raise InputError("to plot a column, the graph must be learned from a table's rows")
        draw_graph(self, Path(path))

    def renamed(self, names: Mapping[Node, Node] | Sequence[Node]) -> "Graph":
        """The same graph with each node replaced by `names[node]`. A lag follows its series."""
        new = {node: new_name(node, names) for node in self.nodes}

        def named(nodes: Iterable[Node]) -> list[Node]:
            return [new[node] if node in new else names[node] for node in nodes]

        def rename(edges: Iterable[Edge]) -> list[Edge]:
            return [(new[a], new[b]) for a, b in edges]

        graph = graph_of(
            named(self.nodes),
            {kind: rename(edges) for kind, edges in edges_by_kind(self).items()},
            order=None if self.order is None else named(self.order),
            is_class=self.is_class,
            weights=dict(zip(rename(self.weights), self.weights.values(), strict=True)),
            probabilities=self.probabilities,
        )
        graph._default_order = None if self.has_own_order else graph.order
        graph.open_edges, graph.notes = rename(self.open_edges), self.notes
        graph.verdict = self.verdict
        graph.findings = [replace(x, columns=tuple(named(x.columns))) for x in self.findings]
        graph.hidden_causes = [named(own) for own in self.hidden_causes]
        graph.details = dict(zip(rename(self.details), self.details.values(), strict=True))
        return graph

    def on_nodes(self, nodes: Sequence[Node]) -> "Graph":
        """The same edges on `nodes`, which lists this graph's nodes and perhaps more."""
        added = [node for node in nodes if node not in self._index]
        graph = graph_of(
            nodes,
            edges_by_kind(self),
            order=None if self.order is None else added + self.order,
            is_class=self.is_class,
            weights=self.weights,
        )
        graph._default_order = None if self.has_own_order else graph.order
        graph.noise_variances, graph.notes = self.noise_variances, self.notes
        graph.findings, graph.verdict = self.findings, self.verdict
        graph.hidden_causes = [sorted(x, key=graph._index.__getitem__) for x in self.hidden_causes]
        graph.details = self.details
        graph.open_edges = graph._tidy(self.open_edges, directed=True)
        if self.probabilities is not None:
            places = [graph._index[node] for node in self.nodes]
            graph.probabilities = np.zeros((len(nodes), len(nodes)))
            graph.probabilities[np.ix_(places, places)] = self._checked(self.probabilities)
        return graph

    def marks(self) -> set[tuple[str, Any]]:
        """Every edge with its kind, in a form that does not depend on the nodes' order."""
        return {
            (kind, frozenset(edge) if kind in SYMMETRIC else edge)
            for kind, edges in edges_by_kind(self).items()
            for edge in edges
        }

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        return self._index.keys() == other._index.keys() and self.marks() == other.marks()

    def __repr__(self) -> str:
        kind = "PAG" if has_circles(self) else "class" if self.is_class else "DAG"
        return f"<Graph: {kind}, {len(self.nodes)} nodes, {len(self.marks())} edges>"


def graph_of(
    nodes: int | Iterable[Node], by_kind: Mapping[str, Iterable[Edge]], **options: Any
) -> Graph:
    """The reverse of `edges_by_kind`. The options are Graph's."""
    others: dict[str, Any] = {kind: edges for kind, edges in by_kind.items() if kind != "directed"}
    return Graph(nodes, by_kind.get("directed", ()), **others, **options)


def class_of(nodes: int | Iterable[Node], edges: Iterable[MarkedEdge]) -> Graph:
    by_kind: dict[str, list[Edge]] = {kind: [] for kind in ENDS}
    for kind, edge in (kind_of(*marked) for marked in edges):
        by_kind[kind].append(edge)
    return graph_of(nodes, by_kind, is_class=True)


def class_from_marks(marks: NDArray, nodes: Sequence[Node] | None = None) -> Graph:
    """From causal-learn's matrix."""
    nodes = range(len(marks)) if nodes is None else nodes
    return class_of(nodes, edges_from_marks(marks, nodes))


def without_circles(graph: Graph) -> Graph:
    """With tails in their place. That turns the PAG of a DAG into the DAG's equivalence class."""
    if not has_circles(graph):
        return graph
    plain = {CIRCLE: TAIL}
    edges = ((a, b, plain.get(x, x), plain.get(y, y)) for a, b, x, y in marked_edges(graph))
    return class_of(graph.nodes, edges)


def find_cycle(graph: Graph) -> str | None:
    """A directed cycle in words. Only a class can have one."""
    try:
        if graph.order is None:
            topological_order(graph.nodes, graph.edges)
    except InputError as cycle:
        return str(cycle)
    return None


def annotated(graph: Graph, **attributes: Any) -> Graph:
    """A copy with these attributes, which must leave its nodes and edges as they are."""
    result = copy(graph)
    vars(result).update(attributes)
    return result
