"""Tetrad's text format for graphs."""

import json
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress

from dagsim.core.errors import DagsimWarning
from dagsim.core.text.decoding import tidy_name
from dagsim.files.graphs.edges import (
    BIDIRECTED,
    CLASS_MARK,
    DIRECTED,
    UNDIRECTED,
    Link,
    Reading,
    at_line,
    marked_link,
    reading_of,
    with_labels,
)

_ARROWS = {DIRECTED: "-->", UNDIRECTED: "---", BIDIRECTED: "<->"}
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_MARK = r"[-<o]-[->o]"
_EDGE = re.compile(rf"(?:\d+[.)]\s+)?({_QUOTED}|.+?)\s+({_MARK})\s+({_QUOTED}|.+)(?:\s.*)?")
_NO_EDGE = re.compile(r"[^\[]+?\s\.\.\.\s")  # a pair that most resamples left unlinked
# What Tetrad says of an edge after its ends: kinds of path, and a bootstrap's shares.
_PROPERTIES = re.compile(r"(\s+(dd|nl|pd|pl))*(\s+\[.*)?$")
_LONGEST_EDGE = 1000


def _plain_names(nodes: Sequence[str]) -> dict[str, str]:
    """Tetrad splits at blanks, commas and semicolons, reads (a) as latent, and cannot quote."""
    plain = {node: re.sub(r'[\s;,"]+|^\((?=.*\)$)|^//|^#|^graph(?=:)', "_", node) for node in nodes}
    taken = {node for node in nodes if plain[node] == node}
    for node in (node for node in nodes if plain[node] != node):
        while plain[node] in taken:
            plain[node] += "_"
        taken.add(plain[node])
    return plain


def _unquoted(name: str) -> str:
    """Earlier releases put awkward names in quotes."""
    name = name.strip()
    try:
        return tidy_name(json.loads(name) if re.fullmatch(_QUOTED, name) else name)
    except ValueError:
        return name[1:-1]


def tetrad_text(nodes: Sequence[str], links: Sequence[Link], is_class: bool) -> str:
    names = _plain_names(nodes)
    lines = ["Graph Nodes:", ";".join(names.values()), "", "Graph Edges:"]
    for number, link in enumerate(links, start=1):
        arrow = _ARROWS.get(link.kind, link.kind)  # a kind with a circle is spelled as Tetrad does
        lines.append(f"{number}. {names[link.parent]} {arrow} {names[link.child]}")
    attributes = [f"Kind: {CLASS_MARK}"] if is_class else []
    if changed := {name: node for node, name in names.items() if name != node}:
        attributes.append(f"Names: {json.dumps(changed)}")
        examples = ", ".join(f"{node!r} as {name}" for name, node in list(changed.items())[:3])
        message = f"Tetrad cannot hold {len(changed)} of the names, so the file has {examples}"
        warnings.warn(message, DagsimWarning, stacklevel=2)
    return "\n".join(lines + (["", "Graph Attributes:", *attributes] if attributes else [])) + "\n"


def read_tetrad(text: str) -> list[Reading] | None:
    if not re.search(r"(?im)^[ \t]*graph\s+nodes\s*:", text):
        return None
    nodes: dict[str, None] = {}
    latent: list[str] = []
    links, section, names = [], None, {}
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if title := re.match(r"(?i)graph\s+(\w+)(?:\s+\w+)*\s*:\s*", line):
            section, line = title[1].lower(), line[title.end() :]
        elif (
            line.endswith(":") and section == "edges" and not _EDGE.fullmatch(line[:_LONGEST_EDGE])
        ):
            section = None  # triples and other lists that follow the edges
        if not line or (line.startswith(("#", "//")) and (nodes or " " in line[:3])):
            continue
        if section == "nodes":
            separator = ";" if ";" in line else ","
            cells = re.findall(rf"\s*({_QUOTED}|[^{separator}]+)", line)
            for cell in map(str.strip, cells):
                if is_latent := cell.startswith("(") and cell.endswith(")") and len(cell) > 2:
                    latent.append(_unquoted(cell[1:-1]))
                nodes[latent[-1] if is_latent else _unquoted(cell)] = None
            nodes.pop("", None)
        elif section == "edges" and not _NO_EDGE.match(line[:_LONGEST_EDGE]):
            links.append(_link(line[:_LONGEST_EDGE], number, nodes))
        elif section == "attributes" and line.startswith("Names: {"):
            with suppress(ValueError, RecursionError):
                names = {name: str(node) for name, node in json.loads(line[6:]).items()}
    reading = reading_of(nodes, links, f"Kind: {CLASS_MARK}" in text)
    return with_labels(reading._replace(latent=tuple(latent)), names)


def _link(line: str, number: int, nodes: dict[str, None]) -> Link:
    if not (match := _EDGE.fullmatch(line)):
        raise at_line(number, f"is not an edge such as '1. A --> B': {line[:60]!r}")
    first, second = _unquoted(match[1]), _unquoted(match[3])
    if second not in nodes:
        second = _PROPERTIES.sub("", second)
    first, second = (x[1:-1] if x not in nodes and x[0] == "(" else x for x in (first, second))
    for end in (first, second):
        if end not in nodes:
            raise at_line(number, f"names {end!r}, which is not under 'Graph Nodes:'")
    return marked_link(first, second, match[2], number)
