"""The edges of a graph file, between the format that holds them and a Graph."""

import re
from collections.abc import Iterable, Mapping
from math import isfinite
from typing import Any, NamedTuple

from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError
from dagsim.core.graphs.details import EdgeDetails
from dagsim.core.graphs.ends import SYMMETRIC, edges_by_kind, kind_of
from dagsim.core.graphs.graph import Graph, find_cycle, graph_of
from dagsim.core.graphs.lags import marked_lag
from dagsim.core.graphs.probabilities import edge_chances
from dagsim.core.text.cells import unprotect
from dagsim.core.text.decoding import tidy_name
from dagsim.files.numbers import TRUTHS, parse_number

# The values of the `directed` column.
DIRECTED, UNDIRECTED, BIDIRECTED = "true", "false", "both"
PARTIALLY_DIRECTED, NONDIRECTED, PARTIALLY_UNDIRECTED = "o->", "o-o", "o--"
LINK_KINDS = {
    "directed": DIRECTED,
    "undirected": UNDIRECTED,
    "bidirected": BIDIRECTED,
    "partially_directed": PARTIALLY_DIRECTED,
    "nondirected": NONDIRECTED,
    "partially_undirected": PARTIALLY_UNDIRECTED,
}

# How formats with room for it say that a graph is a class, even if all its edges are directed.
CLASS_MARK = "equivalence class"
MAX_EDGES = 1_000_000

_ARROWS = str.maketrans({"→": "->", "←": "<-", "↔": "<->", "⟶": "->", "⟵": "<-"})
_ENDS = {"": "-", "<": ">", ">": ">", "o": "o", "@": "o"}
_WORDS = {
    (DIRECTED, "", "1", "1.0", "yes", "y", "t", "directed", "wahr", "vrai", "forward"): ("-", ">"),
    (UNDIRECTED, "0", "0.0", "no", "n", "f", "undirected", "falsch", "faux", "none"): ("-", "-"),
    (BIDIRECTED, "bidirected"): (">", ">"),
    ("back",): (">", "-"),
}


class Link(NamedTuple):
    parent: str
    child: str
    kind: str = DIRECTED
    weight: float | None = None
    confidence: float | None = None
    probability: float | None = None
    reversed: float | None = None  # the probability of the opposite direction
    lag: int | None = None  # where the parent is named by its series
    is_open: bool = False  # the data leave its direction open
    details: EdgeDetails | None = None


def links_of(
    graph: Graph,
    confidence: Mapping[tuple[str, Any], float] | None = None,
    undirect_open: bool = False,
    with_details: bool = False,
) -> list[Link]:
    """Sorted by parent and child. An edge without a direction starts at its lower name."""
    links, chances, is_open = [], edge_chances(graph), set(graph.open_edges)
    for mark, edges in edges_by_kind(graph).items():
        for edge in edges:
            kind, key = LINK_KINDS[mark], (mark, frozenset(edge) if mark in SYMMETRIC else edge)
            # An open edge's weight holds for one direction only.
            shown = UNDIRECTED if undirect_open and edge in is_open else kind
            weight = graph.weights.get(edge) if shown == kind else None
            is_symmetric = mark in SYMMETRIC or shown == UNDIRECTED
            parent, child = sorted(map(str, edge)) if is_symmetric else map(str, edge)
            share = None if confidence is None else confidence.get(key, 0.0)
            odds = chances.get(edge, (None, None))[:: 1 if parent == str(edge[0]) else -1]
            details = graph.details.get(edge) if with_details else None
            link = Link(parent, child, shown, weight, share, odds[0], odds[1])
            links.append(link._replace(is_open=edge in is_open, details=details))
    return sorted(links, key=lambda link: link[:2])


def by_lag(links: Iterable[Link]) -> list[Link]:
    """Of a graph with lags: each parent as its series and its lag."""
    split = []
    for link in links:
        parent, lag = marked_lag(link.parent) or (link.parent, 0)
        split.append(link._replace(parent=parent, lag=lag))
    return sorted(split, key=lambda link: (link.parent, link.child, link.lag))


def attributes_of(link: Link) -> dict[str, float | str]:
    """Its numbers and details, where it has them."""
    values: dict[str, Any] = dict(zip(link._fields[3:-2], link[3:-2], strict=True))
    if link.details:
        values |= link.details._asdict() | {"settled": not link.is_open}
        if link.details.sound is None:  # the directions were not judged either
            del values["settled"]
    return {key: _plain(value) for key, value in values.items() if value is not None}


def _plain(value: Any) -> float | str:
    return str(value).lower() if isinstance(value, str | bool) else float(f"{value:.6g}")


class Reading(NamedTuple):
    """One way to take a file. Some have two, as when nodes have both ids and labels."""

    graph: Graph
    remark: str = ""  # what the user should hear if this one is taken
    is_by_id: bool = False
    latent: tuple[str, ...] = ()  # the nodes that the file marks as unmeasured
    matrix: Floats | None = None  # if the file is one
    has_open: bool = False  # some edges are marked as open


def reading_of(
    nodes: Iterable[str], links: Iterable[Link], is_class: bool = False, remark: str = ""
) -> Reading:
    """Nodes that only an edge names are added. Arcs both ways of one weight are undirected."""
    links = list(links)
    names = dict.fromkeys([*nodes, *(end for link in links for end in link[:2])])
    arcs = {link[:2]: link.weight for link in links if link.kind == DIRECTED}
    mirrored = [
        (a, b) for (a, b), w in arcs.items() if a < b and (b, a) in arcs and arcs[b, a] == w
    ]
    pairs: dict[str, set[tuple[str, str]]] = {kind: set() for kind in LINK_KINDS.values()}
    kinds = dict.fromkeys(map(frozenset, mirrored), UNDIRECTED)
    both_ways = set(kinds)
    for a, b, kind, *_ in links:
        kind = UNDIRECTED if kind == DIRECTED and frozenset((a, b)) in both_ways else kind
        is_turned = kind in (PARTIALLY_DIRECTED, PARTIALLY_UNDIRECTED) and (b, a) in pairs[kind]
        if kinds.setdefault(frozenset((a, b)), kind) != kind or is_turned:
            raise InputError(f"{a} and {b} are joined by edges of two kinds")
        pairs[kind].add((a, b))
    by_kind = {mark: pairs[kind] for mark, kind in LINK_KINDS.items()}
    graph = graph_of(names, by_kind, is_class=is_class)
    graph.weights = {
        edge: w for edge in graph.edges if (w := arcs[edge]) is not None and isfinite(w)
    }
    remarks = [remark]
    if mirrored:
        a, b = mirrored[0]
        remarks.append(
            f"{len(mirrored)} pair(s) with an arc each way, such as {a} and {b}, are read as "
            "undirected"
        )
    if count := sum(link.is_open and link.kind == DIRECTED for link in links):
        remarks.append(
            f"{count} edge(s) are marked as open, which is ignored: they count with the direction "
            "that they were written in. `dagsim learn --mark-open` writes them as undirected"
        )
    if cycle := find_cycle(graph):  # PC can return one, so it is scored as it stands
        remarks.append(f"{cycle}; it is no DAG's class")
    return Reading(graph, "; ".join(filter(None, remarks)), has_open=count > 0)


def with_labels(by_id: Reading, labels: Mapping[str, str]) -> list[Reading]:
    """By label first, unless labels are absent or repeat. A node without one keeps its id."""
    names = {node: labels.get(node) or node for node in by_id.graph.nodes}
    if len(set(names.values())) < len(names) or list(names) == list(names.values()):
        return [by_id]
    latent = tuple(names[node] for node in by_id.latent)
    by_label = by_id._replace(graph=by_id.graph.renamed(names), latent=latent)
    return [by_label, by_id._replace(is_by_id=True)]


def at_line(line: int, problem: str) -> InputError:
    return InputError(f"line {line} {problem}")


def link_between(a: str, b: str, at_a: str, at_b: str, weight: float | None = None) -> Link:
    """Each end is "-" for a tail, ">" for an arrowhead or "o" for a circle."""
    kind, (first, second) = kind_of(a, b, at_a, at_b)
    return Link(first, second, LINK_KINDS[kind], weight)


def ends_of(mark: object) -> tuple[str, str] | None:
    """The two ends of a drawn edge such as <-o, or of a word for its kind."""
    word = str(mark).strip().lower()
    if match := re.fullmatch(r"([<o@]?)[-=–—]+([>o@]?)", word.translate(_ARROWS)):
        return _ENDS[match[1]], _ENDS[match[2]]
    return next((ends for words, ends in _WORDS.items() if word in words), None)


def marked_link(a: str, b: str, mark: object, line: int, weight: float | None = None) -> Link:
    if not (ends := ends_of(mark)):
        raise at_line(
            line, f"has the edge kind {mark!r}; expected true, false, both, or the like of o->"
        )
    return link_between(a, b, *ends, weight)


def weight_of(cell: object) -> float | None:
    """None for text, and NaN for a missing cell."""
    text = str(cell).strip()
    if (truth := TRUTHS.get(text.lower())) is not None:
        return truth
    value = parse_number(text, ".")
    return parse_number(text, ",") if value is None or re.match(r"-?0,", text) else value


def node_name(cell: str) -> str:
    return unprotect(tidy_name(cell))
