"""GraphML, as networkx, igraph, Gephi and yEd write it."""

import io
from collections.abc import Sequence
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from dagsim.core.errors import InputError
from dagsim.core.text.decoding import tidy_name
from dagsim.files.graphs.edge_table import KIND_COLUMNS, column_key
from dagsim.files.graphs.edges import (
    CLASS_MARK,
    DIRECTED,
    UNDIRECTED,
    Link,
    Reading,
    at_line,
    attributes_of,
    link_between,
    marked_link,
    reading_of,
    weight_of,
    with_labels,
)

_YED_ENDS = {"none": "-", "circle": "o", "transparent_circle": "o"} | dict.fromkeys(
    ("standard", "delta", "white_delta", "plain", "short", "concave", "convex"), ">"
)


def graphml_text(nodes: Sequence[str], links: Sequence[Link], is_class: bool) -> str:
    import networkx as nx

    graph = nx.DiGraph(kind=CLASS_MARK if is_class else "DAG")
    graph.add_nodes_from(nodes)
    has_open = any(link.is_open for link in links)
    for link in links:
        marks = {"directed": link.kind} | ({"open": link.is_open} if has_open else {})
        graph.add_edge(link.parent, link.child, **attributes_of(link), **marks)
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer)
    return buffer.getvalue().decode()


def read_graphml(text: str) -> list[Reading] | None:
    if not text.lstrip().startswith("<") or "<graphml" not in text[:5000]:
        return None
    root = _parse(text)
    if len(graphs := root.findall("graph")) != 1:
        raise InputError(f"is GraphML with {len(graphs)} graphs; expected one")
    for other in root.iter("hyperedge"):
        raise at_line(_line(other), "has a hyperedge")
    keys = {key.get("id"): key for key in root.findall("key")}

    def data(element: Element) -> dict[str, str]:
        cells = [(k, k.find("default")) for k in keys.values() if k.get("for") == element.tag]
        cells += [(keys.get(cell.get("key"), cell), cell) for cell in element.findall("data")]
        return {
            column_key(key.get("attr.name") or key.get("id") or key.get("key") or ""): cell.text
            or ""
            for key, cell in cells
            if cell is not None
        }

    labels = {}
    for node in root.iter("node"):
        if node.find("graph") is None:  # otherwise a group, which is only drawn
            own = data(node)
            label = own.get("name") or own.get("label") or node.findtext(".//NodeLabel") or ""
            labels[_end(node, "id")] = tidy_name(label)
    usual = UNDIRECTED if graphs[0].get("edgedefault") == "undirected" else DIRECTED
    links = [_link(edge, data(edge), usual) for edge in root.iter("edge")]
    is_class = data(graphs[0]).get("kind") == CLASS_MARK
    return with_labels(reading_of(labels, links, is_class), labels)


def _parse(text: str) -> Element:
    """Tags lose their prefixes, and each element learns its line."""
    parser, builder = expat.ParserCreate("utf-8"), TreeBuilder()
    skipped = text[: len(text) - len(text.lstrip())].count("\n")

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = str(parser.CurrentLineNumber + skipped)
        builder.start(tag.rpartition(":")[2], attributes | {" line": line})

    def refuse_entity(*_: object) -> None:
        raise at_line(parser.CurrentLineNumber + skipped, "declares an entity; GraphML needs none")

    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entity
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text.strip().encode(), True)
    except expat.ExpatError as error:
        raise InputError(f"is not readable GraphML: {error}") from None
    return builder.close()


def _line(element: Element) -> int:
    return int(element.attrib[" line"])


def _end(element: Element, key: str) -> str:
    if not (name := tidy_name(element.get(key, ""))):
        raise at_line(_line(element), f"has a <{element.tag}> without its {key}")
    return name


def _link(edge: Element, data: dict[str, str], usual: str) -> Link:
    a, b, line = _end(edge, "source"), _end(edge, "target"), _line(edge)
    weight = weight_of(data.get("weight"))
    if (arrows := edge.find(".//Arrows")) is not None:
        shapes = [arrows.get(end, "none") for end in ("source", "target")]
        if odd := [shape for shape in shapes if shape not in _YED_ENDS]:
            raise at_line(
                _line(arrows), f"ends an edge in {odd[0]!r}, which is no tail, arrow or circle"
            )
        return link_between(a, b, _YED_ENDS[shapes[0]], _YED_ENDS[shapes[1]], weight)
    marks = [data[key] for key in KIND_COLUMNS if data.get(key, "").strip()]
    link = marked_link(a, b, marks[0] if marks else edge.get("directed", usual), line, weight)
    return link._replace(is_open=data.get("open", "").strip().lower() == "true")
