"""Edge lists: a row for each edge, with a header or without."""

import ast
import re
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from dagsim.core.errors import CyclicGraph, listed
from dagsim.core.graphs.lagged_graphs import check_lagged_width
from dagsim.core.graphs.lags import at_lag, largest_lag, with_lags
from dagsim.core.text.cells import csv_text, protect
from dagsim.files.graphs.edges import (
    DIRECTED,
    Link,
    Reading,
    at_line,
    attributes_of,
    ends_of,
    link_between,
    marked_link,
    node_name,
    reading_of,
    weight_of,
)
from dagsim.files.layout import Row

_ENDS = (
    *(
        ("parent", "child"),
        ("source", "target"),
        ("from", "to"),
        ("cause", "effect"),
        ("src", "dst"),
    ),
    *(("tail", "head"), ("node1", "node2"), ("regulator", "target"), ("tf", "target")),
)
# As in source_name. Where a file has both names and ids, the names are what other files share.
_SUFFIXES = ("", "name", "label", "node", "id", "index")
_END_KEYS = [(a + suffix, b + suffix) for suffix in _SUFFIXES for a, b in _ENDS]
KIND_COLUMNS = ("directed", "type", "interaction", "edgetype", "kind", "mark", "marks", "arrow")
_WEIGHTS = (
    "weight",
    "edgeweight",
    "coefficient",
    "coef",
    "beta",
    "value",
    "strength",
    "score",
    "edge",
)
_ENDPOINTS = {"tail": "-", "arrow": ">", "circle": "o"}
_BYSTANDERS = (
    "",
    "id",
    "label",
    "index",
    "unnamed0",
    "timeset",
    "confidence",
    "probability",
    "reversed",
)


def edge_list_text(
    links: Sequence[Link], extras: Sequence[str], lone: Sequence[str], is_class: bool
) -> str:
    """`extras` names the attributes that follow the four usual columns."""
    rows = [["parent", "child", "weight", "directed", *extras]]
    for link in links:
        values = [attributes_of(link).get(field, "") for field in ("weight", *extras)]
        weight, *rest = (x if isinstance(x, str) else f"{x:.6g}" for x in values)
        rows.append([protect(link.parent), protect(link.child), weight, link.kind, *rest])
    rows += [[protect(node)] + [""] * (len(rows[0]) - 1) for node in lone]
    if is_class and all(link.kind == DIRECTED for link in links):  # or it would pass for a DAG
        rows = [[*row, "true" if number else "class"] for number, row in enumerate(rows)]
    return csv_text(rows)


def column_key(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())


class _Columns(NamedTuple):
    """Where in a row each part of an edge stands."""

    parent: int
    child: int
    weight: int | None = None
    kind: int | None = None
    endpoints: tuple[int, int] | None = None
    lag: int | None = None


def read_with_known_header(rows: list[Row]) -> Reading | None:
    for start, row in enumerate(rows[:20]):
        keys = [column_key(cell) for cell in row.cells]
        if ends := next((ends for ends in _END_KEYS if set(ends) <= set(keys)), None):
            body = [r for r in rows[start + 1 :] if r.cells != row.cells and r.cells[0][:2] != "# "]
            if body and all(len(r.cells) == 1 for r in body):
                return None  # the header splits at this separator, but no row does
            if (
                keys[0] == ""
                and row.cells[0] == "#"
                and all(len(r.cells) < len(keys) for r in body)
            ):
                row, keys = Row(row.start, row.cells[1:]), keys[1:]
            if body and all(
                len(r.cells) > len(keys) and r.cells[0].isdecimal() and r.cells[-1] for r in body
            ):
                row, keys = Row(row.start, ["", *row.cells]), ["", *keys]  # R's row names
            return _under_header(row, body, keys.index(ends[0]), keys.index(ends[1]))
    return None


def _cell(row: Row, column: int | None) -> str:
    return row.cells[column] if column is not None and column < len(row.cells) else ""


def _is_drawn(cell: str) -> bool:
    """Whether it can only be a kind of edge, as o-> is and 1 is not."""
    is_arrow = bool(ends_of(cell)) and len(cell) > 1 and not cell.replace(".", "").isalnum()
    return is_arrow or cell.lower().endswith("directed")


def _under_header(
    header: Row, body: list[Row], parent: int, child: int, remark: str = ""
) -> Reading:
    keys, columns, unread = [column_key(cell) for cell in header.cells], _Columns(parent, child), []
    for row in body:
        if any(row.cells[len(keys) :]):
            raise at_line(row.start + 1, "has more cells than the header")
        if not (_cell(row, parent) and _cell(row, child)) and len(row.cells) < len(keys):
            raise at_line(row.start + 1, f"is no edge: {listed(row.cells)}")
    if {"endpoint1", "endpoint2"} <= set(keys):
        columns = columns._replace(endpoints=(keys.index("endpoint1"), keys.index("endpoint2")))
    if "lag" in keys:
        columns = columns._replace(lag=keys.index("lag"))
    for i in sorted(range(len(keys)), key=lambda i: keys[i] not in ("weight", "directed")):
        cells = {_cell(row, i) for row in body} - {""}
        if (
            i in (parent, child, columns.lag, *(columns.endpoints or ()))
            or keys[i] in (*_BYSTANDERS, "class")
            or keys[i] in ("edgeid", "rowid", *chain(*_END_KEYS))
            or not cells
        ):
            continue
        values = [weight_of(cell) for cell in cells]
        is_drawn = any(map(_is_drawn, cells))
        if columns.kind is None and (keys[i] in KIND_COLUMNS or is_drawn):
            columns = columns._replace(kind=i)
        elif columns.weight is None and keys[i] in _WEIGHTS:
            columns = columns._replace(weight=i)
        elif keys[i] == "direction" or (
            0 in values and None not in values and columns.weight is None
        ):
            raise at_line(
                header.start + 1,
                f"has the column {header.cells[i]!r}, which may say which rows are edges. Keep "
                "only those rows and delete it, or name it weight if 0 or false means no edge",
            )
        else:
            unread.append(header.cells[i])
    if unread:
        remark = "; ".join(filter(None, [remark, f"the column(s) {listed(unread)} are not read"]))
    nodes, links = _links(body, columns)
    is_class = "class" in keys and any(
        weight_of(_cell(row, keys.index("class"))) == 1 for row in body
    )
    try:
        return reading_of(nodes, links, is_class, remark)
    except CyclicGraph:
        # Earlier releases wrote PC's output so: directed throughout, with a cycle and no weights.
        if keys[2:4] != ["weight", "directed"] or columns.weight is not None:
            raise
        return reading_of(nodes, links, True, remark)


def _links(rows: list[Row], columns: _Columns) -> tuple[list[str], list[Link]]:
    nodes, links = [], []
    for row in rows:
        line = row.start + 1
        a, b = (node_name(_cell(row, i)) for i in columns[:2])
        nodes += [name for name in (a, b) if name]
        if (weight := weight_of(cell := _cell(row, columns.weight))) is None:
            raise at_line(line, f"has the weight {cell[:40]!r}, which is no number")
        if cell and abs(weight) > 0 and not (a and b):
            raise at_line(line, f"has a weight, but not both ends of an edge: {listed(row.cells)}")
        if not (a and b and weight):
            continue
        weight = weight if weight == weight else None
        a = at_lag(a, _lag(row, columns.lag))
        if not columns.endpoints:
            links.append(marked_link(a, b, _cell(row, columns.kind), line, weight))
            continue
        ends = [_cell(row, i).lower().rpartition(".")[2] for i in columns.endpoints]
        if not set(ends) <= _ENDPOINTS.keys():
            raise at_line(line, f"has the ends {listed(ends)}; expected tail, arrow or circle")
        links.append(link_between(a, b, _ENDPOINTS[ends[0]], _ENDPOINTS[ends[1]], weight))
    if columns.lag is None:
        return nodes, links
    series = list(dict.fromkeys(nodes))
    lags = max(largest_lag(end for link in links for end in link[:2]), 1)
    check_lagged_width(len(series), lags)
    return with_lags(series, lags), links


def _lag(row: Row, column: int | None) -> int:
    """Some programs count the past as negative."""
    cell = _cell(row, column).strip()
    if cell and not (match := re.fullmatch(r"[-−]?([0-9]{1,9})([.,]0*)?", cell)):
        raise at_line(row.start + 1, f"has the lag {cell[:40]!r}, which is no whole number")
    return int(match[1]) if cell and match else 0


def read_other_table(rows: list[Row]) -> list[Reading] | None:
    """Without a known header, the parents are the first column."""
    rows = [_without_dict(row) for row in rows if not row.cells[0].startswith("#")]
    if not rows or 2 * sum(len(row.cells) > 1 for row in rows) <= len(rows):
        return None
    first, *rest = rows
    last = rows[-1].cells
    is_marked = len(last) > 2 and bool(ends_of(last[1])) and not last[1].isalnum() and last[1] != ""
    child = 1 + is_marked
    names = [_cell(first, 0), _cell(first, child)]
    elsewhere = {_cell(row, i) for row in rest for i in (0, child)}
    if len(first.cells) <= child or not rest or elsewhere & set(names) or not all(names):
        return [_bare(rows, child)]
    remark = f"line {first.start + 1} is read as a header, with the parents under {names[0]!r}"
    if ((cell := _cell(first, child + 1)) and weight_of(cell) is None and not ends_of(cell)) or (
        is_marked and not ends_of(first.cells[1])
    ):
        return [_under_header(first, rest, 0, child, remark)]
    # A header or a lone edge: names such as Gene1 and Gene2 suggest the first.
    stems = {re.sub(r"[\W_]*(\d+|(?<=\w\w)[AB])$", "", name) for name in names}
    is_pair = len(stems) == 1 and not any(name.startswith(min(stems)) for name in elsewhere)
    is_header = len(first.cells) == 2 and (
        is_pair or (all(map(str.isdecimal, elsewhere)) and not names[0].isdecimal())
    )
    readings = [_bare(rows, child), _bare(rest, child, remark)]
    return readings[::-1] if is_header else readings


def _without_dict(row: Row) -> Row:
    """networkx ends a line with the edge's attributes, as in `a b {'weight': 0.5}`."""
    if not _cell(row, 2).startswith("{"):
        return row
    for glue in " ,":
        try:
            attributes = ast.literal_eval(glue.join(row.cells[2:])[:10_000])
            kind = next((str(attributes[key]) for key in KIND_COLUMNS if key in attributes), "")
            return Row(row.start, [*row.cells[:2], str(attributes.get("weight", "")), kind])
        except (ValueError, SyntaxError, TypeError, AttributeError, MemoryError, RecursionError):
            if weight := re.fullmatch(
                r"\{'weight': np\.\w+\(([^)]*)\)\}", glue.join(row.cells[2:])
            ):
                return Row(row.start, [*row.cells[:2], weight[1]])
    raise at_line(row.start + 1, "has attributes in braces that cannot be read")


def _bare(rows: list[Row], child: int, remark: str = "") -> Reading:
    columns = _Columns(0, child, weight=child + 1, kind=1 if child == 2 else 3)
    if child == 1 and all(
        weight_of(_cell(row, 2)) is None and ends_of(_cell(row, 2)) for row in rows
    ):
        columns = _Columns(0, 1, kind=2)
    for row in rows:
        if (
            len(row.cells) <= child
            or any(row.cells[4:])
            or weight_of(_cell(row, columns.weight)) is None
        ):
            raise at_line(
                row.start + 1,
                f"is not a parent, a child and perhaps a weight: {listed(row.cells, 5)}",
            )
    return reading_of(*_links(rows, columns), remark=remark)
