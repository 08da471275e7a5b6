"""A user's own graph, matched to a table's columns, and what it says to adjust for."""

import os
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from dagsim.core.errors import InputError, listed
from dagsim.core.findings import Finding
from dagsim.core.graphs.diagram import Diagram
from dagsim.core.graphs.edges import Node
from dagsim.core.graphs.ends import edges_by_kind
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.identification import Identification
from dagsim.core.graphs.lagged_graphs import refuse_effects

MOST_NODES = 500  # each pair of them is tested
_ALIKE = 0.85  # two names; with more likeness, one is probably misspelt


@dataclass(frozen=True)
class _Hidden:
    """The common cause that a bidirected edge stands for."""

    number: int

    def __repr__(self) -> str:
        return "(hidden)"


class Reasons(NamedTuple):
    """Why a set of columns is the one to adjust for."""

    columns: list[Node]
    closed_path: str  # one that is open without them; empty if there is none
    mediators: list[Node]  # measured nodes that carry the effect, or follow those that do
    colliders: list[Node]  # to adjust for one of these as well would open a path


def read_diagram(
    given: Any, columns: Sequence[Node], ends: Collection[Node]
) -> tuple[Diagram, list[Finding]]:
    """On the `columns`, and on whatever else the graph has, which is unmeasured."""
    graph, latent, has_open = _graph_of(given, columns)
    refuse_effects(node for node in graph.nodes if node not in columns)
    if len(graph.nodes) > MOST_NODES:
        raise InputError(f"the graph has {len(graph.nodes):,} nodes; the limit is {MOST_NODES}")
    by_text = {str(name): name for name in columns}
    graph = graph.renamed({x: x if x in latent else by_text.get(str(x), x) for x in graph.nodes})
    absent = [node for node in graph.nodes if node not in columns and node not in latent]
    unnamed = [name for name in columns if name not in graph.nodes]
    _check_spelling(absent, unnamed)
    for name in ends:
        if name not in graph.nodes or name in latent:
            raise InputError(f"the graph has no measured node {name!r}")
    hidden = [*graph.bidirected, *graph.hidden_causes]
    edges = graph.edges + [(_Hidden(k), node) for k, own in enumerate(hidden) for node in own]
    causes = [*map(_Hidden, range(len(hidden)))]
    diagram = Diagram([*graph.nodes, *causes], edges, [*latent, *absent, *causes])
    findings = [Finding("own-graph", (), {"absent": absent, "unnamed": unnamed})]
    near = diagram.ancestors(ends)
    if has_open or any(near.intersection(edge) for edge in graph.open_edges):
        findings.append(Finding("open-directions", gravity="warning"))
    return _without_undirected(diagram, graph, near), findings


def _graph_of(given: Any, columns: Sequence[Node]) -> tuple[Graph, Collection[Node], bool]:
    """With its latent nodes, and whether its file marks some directions as open."""
    if isinstance(given, Graph):
        return given, (), False
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"graph must be a Graph or a file's path, not {type(given).__name__}")
    from dagsim.files.graphs.formats import best_reading, taken

    reading = best_reading(Path(given), [*map(str, columns)])
    return taken(reading, Path(given), allows_latent=True), reading.latent, reading.has_open


def _check_spelling(absent: Sequence[Node], unnamed: Sequence[Node]) -> None:
    def plain(name: Node) -> str:
        return re.sub(r"[\W_]", "", str(name).casefold())

    spellings = {plain(name): name for name in unnamed}
    for node in absent:
        if near := get_close_matches(plain(node), spellings, 1, _ALIKE):
            raise InputError(
                f"the graph's node {node!r} is no column; did you mean {spellings[near[0]]!r}? If "
                "it is unmeasured, mark it as latent, or give it another name"
            )


def _without_undirected(diagram: Diagram, graph: Graph, near: Collection[Node]) -> Diagram:
    """Edges without a direction do no harm after both ends of the effect, and those nodes go."""
    kinds = edges_by_kind(graph)
    loose = [x for kind in kinds.keys() - {"directed", "bidirected"} for x in kinds[kind]]
    if deciding := sorted(f"{a} – {b}" for a, b in loose if a in near or b in near):
        raise InputError(
            f"the graph leaves the direction of {', '.join(deciding[:6])} open, and the effect may "
            "depend on that. Direct each, or make it bidirected for a hidden common cause"
        )
    later = diagram.descendants(node for edge in loose for node in edge)
    edges = [edge for edge in diagram.edges if edge[1] not in later]
    return Diagram([x for x in diagram.order if x not in later], edges, diagram.latent)


def reasons_for(ways: Identification) -> Reasons:
    """Refuses an effect that no adjustment can give."""
    diagram = ways.diagram
    if later := diagram.in_order(ways.fixed & ways.forbidden):
        raise InputError(
            f"by your graph {listed(later)} follows from {ways.cause!r}, so it is no condition"
        )
    if (chosen := ways.best_set()) is None:
        raise InputError(_no_set(ways))
    others = [
        x for x in diagram.measured if x not in {*chosen, *ways.fixed, ways.cause, ways.outcome}
    ]
    return Reasons(
        diagram.in_order(chosen),
        _drawn(diagram, ways.open_path(()) or []),
        [node for node in others if node in ways.on_paths],
        [x for x in others if x not in ways.forbidden and ways.open_path({*chosen, x})],
    )


def _no_set(ways: Identification) -> str:
    path = _drawn(ways.diagram, ways.open_path(ways.canonical) or [])
    text = (
        f"by your graph, no set of measured columns adjusts for the effect of {ways.cause!r} on "
        f"{ways.outcome!r}: the path {path} stays open. "
    )
    if instruments := ways.instruments():
        name, given = min(instruments.items(), key=lambda pair: len(pair[1]))
        rest = [other for other in instruments if other != name]
        text += f"{name!r} is an instrument" + (f", given {listed(given)}" if given else "")
        text += f" (also: {listed(rest, 4)})" if rest else ""
        return f"{text}: use two-stage least squares, as in R's ivreg or Python's linearmodels"
    if doors := ways.front_doors():
        return (
            f"{text}{doors[0]!r} carries the whole effect: use the front-door formula, as in DoWhy"
        )
    return f"{text}No column is an instrument either; measure a node on that path"


def _drawn(diagram: Diagram, path: Sequence[Node]) -> str:
    steps = (f" {'->' if b in diagram.children[a] else '<-'} {b}" for a, b in pairwise(path))
    return f"{path[0]}{''.join(steps)}" if path else ""
