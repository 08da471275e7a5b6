"""Graph files: read by their content, written by their extension."""

import contextlib
import io
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dagsim.errors import InputError, about
from dagsim.files.graphs.edge_table import edge_list_text, read_graph_table
from dagsim.files.graphs.edges import (
    BIDIRECTED,
    CLASS_MARK,
    DIRECTED,
    UNDIRECTED,
    Link,
    edge_kind,
    graph_of,
    links_of,
)
from dagsim.files.graphs.tetrad import is_tetrad, read_tetrad, tetrad_text
from dagsim.files.numbers import parse_number
from dagsim.files.workbook import is_workbook, workbook_text
from dagsim.graphs.graph import Graph
from dagsim.text.decoding import read_text, tidy_name

MAX_BYTES = 100_000_000
EXTENSIONS = (".csv", ".graphml", ".dot", ".gv", ".txt")
_DOT_DIRECTIONS = {DIRECTED: "forward", UNDIRECTED: "none", BIDIRECTED: "both"}


def graph_text(
    graph: Graph, extension: str, confidence: Mapping[tuple[str, Any], float] | None = None
) -> str:
    nodes, links = sorted(map(str, graph.nodes)), links_of(graph, confidence)
    if extension == ".csv":
        extras = [] if confidence is None else ["confidence"]
        extras += [] if graph.probabilities is None else ["probability", "reversed"]
        return edge_list_text(links, extras)
    writers = {".graphml": _graphml_text, ".dot": _dot_text, ".gv": _dot_text, ".txt": tetrad_text}
    return writers[extension](nodes, links, graph.is_class)


def read_graph(path: Path) -> Graph:
    with about(path):
        if is_workbook(path):
            return read_graph_table(workbook_text(path))
        text = read_text(path, MAX_BYTES)
        if "<graphml" in text[:2000]:
            return _read_graphml(text)
        if re.search(r"(?im)^\s*(strict\s+)?(di)?graph\b[^{,;:]*\{", text):
            return _read_dot(text)
        if text.lstrip().startswith("{"):
            return _read_json(text)
        return read_tetrad(text) if is_tetrad(text) else read_graph_table(text)


def _numbers(link: Link) -> dict[str, float]:
    values = dict(zip(link._fields[3:], link[3:], strict=True))
    return {key: float(f"{value:.6g}") for key, value in values.items() if value is not None}


def _weight(value: object) -> float | None:
    return parse_number(str(value).strip('"'), ".")


def _graphml_text(nodes: Sequence[str], links: Sequence[Link], is_class: bool) -> str:
    import networkx as nx

    graph = nx.DiGraph(kind=CLASS_MARK if is_class else "DAG")
    graph.add_nodes_from(nodes)
    for link in links:
        graph.add_edge(link.parent, link.child, **_numbers(link), directed=link.kind)
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer)
    return buffer.getvalue().decode()


def _read_graphml(text: str) -> Graph:
    import networkx as nx

    try:
        graph = nx.parse_graphml(text.strip())
    except (nx.NetworkXError, SyntaxError, ValueError, KeyError) as error:
        raise InputError(f"is not readable GraphML: {error}") from None
    usual = DIRECTED if graph.is_directed() else UNDIRECTED
    links = [
        Link(
            tidy_name(a),
            tidy_name(b),
            edge_kind(data.get("directed", usual)),
            _weight(data.get("weight")),
        )
        for a, b, data in graph.edges(data=True)
    ]
    return graph_of(map(tidy_name, graph.nodes), links, graph.graph.get("kind") == CLASS_MARK)


def _dot_text(nodes: Sequence[str], links: Sequence[Link], is_class: bool) -> str:
    def quoted(name: str) -> str:
        return '"' + name.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'

    lines = [f'  comment="{CLASS_MARK}";'] if is_class else []
    lines += [f"  {quoted(node)};" for node in nodes]
    for link in links:
        # Graphviz keeps `weight` for its layout, and refuses negative ones.
        marks = {"label" if k == "weight" else k: f'"{v}"' for k, v in _numbers(link).items()}
        marks |= {} if link.kind == DIRECTED else {"dir": _DOT_DIRECTIONS[link.kind]}
        attributes = ", ".join(f"{key}={value}" for key, value in marks.items())
        lines.append(f"  {quoted(link.parent)} -> {quoted(link.child)} [{attributes}];")
    return "\n".join(["digraph {", *lines, "}", ""])


def _read_dot(text: str) -> Graph:
    import pydot

    def plain(name: Any) -> str:
        if not isinstance(name, str):
            raise InputError("an edge to a group in braces is not read; list the edges one by one")
        if name.startswith('"') and name.endswith('"'):
            name = re.sub(r'\\([\\"n])', lambda m: m[1].replace("n", "\n"), name[1:-1])
        return tidy_name(name)

    with contextlib.redirect_stdout(io.StringIO()) as complaint:  # where pydot reports errors
        graphs: Any = pydot.graph_from_dot_data(text)
    if not graphs:
        raise InputError("is not readable DOT: " + complaint.getvalue().strip().split("\n")[-1])
    usual = "forward" if graphs[0].get_type() == "digraph" else "none"
    kinds = {direction: kind for kind, direction in _DOT_DIRECTIONS.items()}
    nodes, links = [], []
    for part in graphs:
        graphs += part.get_subgraph_list()
        names = [node.get_name() for node in part.get_node_list()]
        nodes += [plain(name) for name in names if name not in ("node", "edge", "graph")]
        for edge in part.get_edge_list():
            ends = plain(edge.get_source()), plain(edge.get_destination())
            direction = plain(edge.get("dir") or usual)
            first, second = ends[::-1] if direction == "back" else ends
            weight = _weight(edge.get("label") or edge.get("weight"))
            links.append(Link(first, second, kinds.get(direction, DIRECTED), weight))
    return graph_of(filter(None, nodes), links, f'comment="{CLASS_MARK}"' in text)


def _read_json(text: str) -> Graph:
    """bnlearn's networks as pgmpy ships them: `nodes`, and `arcs` as [parent, child]."""
    try:
        content = json.loads(text)
        pairs = content["arcs"] if "arcs" in content else content["edges"]
        if not all(isinstance(pair, list) for pair in pairs):
            raise TypeError
        links = [Link(tidy_name(str(a)), tidy_name(str(b))) for a, b in pairs]
        nodes = [tidy_name(str(node)) for node in content.get("nodes", [])]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError('is not JSON with "nodes", and "arcs" as [parent, child] pairs') from None
    graph = graph_of(nodes, links)
    # A Gaussian network has each node's regression. Discrete ones have tables here instead.
    with contextlib.suppress(AttributeError, IndexError, KeyError, TypeError, ValueError):
        fits = {tidy_name(name): fit for name, fit in content["cpds"].items()}
        graph.weights, graph.noise_variances = (
            {(a, b): float(fits[b]["coefficients"][a][0]) for a, b in graph.edges},
            {node: float(fits[node]["variance"][0]) for node in graph.nodes},
        )
    return graph
