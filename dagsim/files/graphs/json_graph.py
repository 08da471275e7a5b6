"""JSON: bnlearn's networks as pgmpy ships them, networkx's node-link data, or a bare matrix."""

import contextlib
import json
import re
from typing import Any

import numpy as np

from dagsim.core.errors import InputError
from dagsim.core.text.decoding import tidy_name
from dagsim.files.graphs.edge_table import KIND_COLUMNS
from dagsim.files.graphs.edges import (
    DIRECTED,
    UNDIRECTED,
    Link,
    Reading,
    marked_link,
    reading_of,
    weight_of,
    with_labels,
)
from dagsim.files.graphs.matrix import bare_matrix


def read_json(text: str) -> list[Reading] | None:
    if not re.match(r"\s*(\{|\[\s*\[)", text):
        return None
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not readable JSON: {error}") from None
    try:
        if isinstance(content, list):
            return [bare_matrix(np.array(content, float))]
        edges = content[next(key for key in ("arcs", "edges", "links") if key in content)]
        nodes = content.get("nodes", [])
        if any(isinstance(item, dict) for item in nodes + edges):
            return _node_link(content, nodes, edges)
        if not all(isinstance(pair, list) for pair in edges):
            raise TypeError
        return [
            _network(content, [*map(_name, nodes)], [Link(_name(a), _name(b)) for a, b in edges])
        ]
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, StopIteration, OverflowError):
        raise InputError(
            'is JSON, but has neither "arcs" as [parent, child] pairs, nor "nodes" with an "id" '
            'and "links" with a "source" and a "target"'
        ) from None


def _name(value: Any) -> str:
    return tidy_name(str(value))


def _node_link(content: dict[str, Any], nodes: list[Any], edges: list[Any]) -> list[Reading]:
    ids = [_name(node["id"] if "id" in node else node["name"]) for node in nodes]
    known, usual = set(ids), DIRECTED if content.get("directed", True) else UNDIRECTED

    def end(value: Any) -> str:  # networkx 1 gave positions
        is_position = type(value) is int and str(value) not in known and 0 <= value < len(ids)
        return ids[value] if is_position else _name(value)

    links = []
    for number, edge in enumerate(edges, start=1):
        mark = next((edge[key] for key in KIND_COLUMNS if key in edge), usual)
        try:
            ends = end(edge["source"]), end(edge["target"])
            links.append(marked_link(*ends, mark, number, weight_of(edge.get("weight"))))
        except InputError as error:
            raise InputError(str(error).replace("line", "edge", 1)) from None
    labels = {
        i: _name(n.get("name") or n.get("label") or "") for i, n in zip(ids, nodes, strict=True)
    }
    about = content.get("graph")
    is_class = isinstance(about, dict) and bool(about.get("is_class"))
    return with_labels(reading_of(ids, links, is_class), labels)


def _network(content: dict[str, Any], nodes: list[str], links: list[Link]) -> Reading:
    graph = (reading := reading_of(nodes, links)).graph
    # A Gaussian network has each node's regression. Discrete ones have tables here instead.
    with contextlib.suppress(AttributeError, IndexError, KeyError, TypeError, ValueError):
        fits = {tidy_name(name): fit for name, fit in content["cpds"].items()}
        graph.weights, graph.noise_variances = (
            {(a, b): float(fits[b]["coefficients"][a][0]) for a, b in graph.edges},
            {node: float(fits[node]["variance"][0]) for node in graph.nodes},
        )
    return reading
