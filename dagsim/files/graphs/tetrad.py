"""Tetrad's text format for graphs."""

import json
import re
from collections.abc import Sequence

from dagsim.errors import InputError
from dagsim.files.graphs.edges import BIDIRECTED, CLASS_MARK, DIRECTED, UNDIRECTED, Link, graph_of
from dagsim.graphs.graph import Graph
from dagsim.text.decoding import tidy_name

_ARROWS = {DIRECTED: "-->", UNDIRECTED: "---", BIDIRECTED: "<->"}
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_MARK = r"[-<o]-[->o]"
_EDGE = re.compile(rf"(?:\d+[.)]\s+)?({_QUOTED}|.+?)\s+({_MARK})\s+({_QUOTED}|.+)(?:\s.*)?")


def _quoted(name: str) -> str:
    """Tetrad has no quoting, so a name that it could not hold anyway is written as in JSON."""
    plain = name.isprintable() and not re.search(
        rf'[;,]|^"|(^|\s){_MARK}(\s|$)|^graph ', name.lower()
    )
    return name if plain else json.dumps(name, ensure_ascii=False)


def _unquoted(name: str) -> str:
    name = name.strip()
    try:
        return tidy_name(json.loads(name) if re.fullmatch(_QUOTED, name) else name)
    except ValueError:
        return name[1:-1]


def tetrad_text(nodes: Sequence[str], links: Sequence[Link], is_class: bool) -> str:
    edges = "".join(
        f"{number}. {_quoted(link.parent)} {_ARROWS[link.kind]} {_quoted(link.child)}\n"
        for number, link in enumerate(links, start=1)
    )
    edges += f"\nGraph Attributes:\nKind: {CLASS_MARK}\n" if is_class else ""
    return f"Graph Nodes:\n{';'.join(map(_quoted, nodes))}\n\nGraph Edges:\n{edges}"


def is_tetrad(text: str) -> bool:
    return bool(re.search(r"(?im)^\s*graph\s+nodes\s*:", text))


def read_tetrad(text: str) -> Graph:
    nodes: dict[str, None] = {}
    links, section = [], None
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if title := re.match(r"(?i)graph\s+(\w+)(?:\s+\w+)*\s*:\s*", line):
            section, line = title[1].lower(), line[title.end() :]
        elif line.endswith(":") and section == "edges" and not _EDGE.fullmatch(line):
            section = None  # triples and other lists that follow the edges
        if not line or (line.startswith(("#", "//")) and (nodes or " " in line[:3])):
            continue
        if section == "nodes":
            separator = ";" if ";" in line else ","
            cells = re.findall(rf"\s*({_QUOTED}|[^{separator}]+)", line)
            nodes |= dict.fromkeys(filter(None, map(_unquoted, cells)))
        elif section == "edges":
            links.append(_link(line, number, nodes))
    return graph_of(nodes, links, f"\nKind: {CLASS_MARK}" in text)


def _link(line: str, number: int, nodes: dict[str, None]) -> Link:
    if not (match := _EDGE.fullmatch(line)):
        raise InputError(f"line {number} is not an edge such as '1. A --> B': {line[:60]!r}")
    first, arrow, second = _unquoted(match[1]), match[2], _unquoted(match[3])
    while second not in nodes and " " in second:  # properties may follow the name
        second = second.rpartition(" ")[0].rstrip()
    for end in (first, second):
        if end not in nodes:
            raise InputError(f"line {number} names {end!r}, which is not under 'Graph Nodes:'")
    if arrow == "<--":
        return Link(second, first)
    kinds = {mark: kind for kind, mark in _ARROWS.items()}
    if arrow not in kinds:
        raise InputError(
            f"line {number} has the edge {arrow}; only DAGs and their classes are read"
        )
    return Link(first, second, kinds[arrow])
