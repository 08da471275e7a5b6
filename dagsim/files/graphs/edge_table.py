"""Graphs as tables: edge lists, in and out, and adjacency matrices."""

import re
from collections.abc import Sequence

import numpy as np

from dagsim.errors import InputError, listed
from dagsim.files.graphs.edges import DIRECTED, UNDIRECTED, Link, edge_kind, graph_of, links_of
from dagsim.files.layout import SEPARATORS, Row, declared_separator, split_rows
from dagsim.files.numbers import is_number, parse_number
from dagsim.graphs.graph import Graph, find_cycle, true_pairs
from dagsim.graphs.marks import class_from_marks
from dagsim.text.cells import csv_text, protect, unprotect
from dagsim.text.decoding import tidy_name

_ENDS = (
    ("parent", "child"),
    ("source", "target"),
    ("from", "to"),
    ("cause", "effect"),
    ("src", "dst"),
    ("tail", "head"),
    ("node1", "node2"),
)
_ARROW_LINE = re.compile(r"(.+?)\s*(--?>|→|\s--?-\s)\s*(.+?);?")


def edge_list_text(links: Sequence[Link], extras: Sequence[str] = ()) -> str:
    """`extras` names the fields of a Link that follow the four usual columns."""
    rows = [("parent", "child", "weight", "directed", *extras)]
    for link in links:
        values = (getattr(link, field) for field in ("weight", *extras))
        weight, *rest = ("" if value is None else f"{value:.6g}" for value in values)
        rows.append((protect(link.parent), protect(link.child), weight, link.kind, *rest))
    return csv_text(rows)


def read_graph_table(text: str) -> Graph:
    lines = text.splitlines(keepends=True) if "\u2028" not in text else text.split("\n")
    declared = declared_separator(lines)
    if declared:
        lines[0] = "\n"
    tables = [list(split_rows(lines, separator)) for separator in declared or SEPARATORS]
    for reader in (_with_edge_header, _matrix):
        for rows in tables:
            if (graph := reader(rows)) is not None:
                return graph
    bare = [line.strip() for line in lines if line.strip() and not line.startswith("#")]
    arrows = [_ARROW_LINE.fullmatch(line) for line in bare]
    if bare and all(arrows):
        kinds = {True: DIRECTED, False: UNDIRECTED}
        found = filter(None, arrows)
        return graph_of(
            [], [Link(_name(m[1]), _name(m[3]), kinds[m[2].strip()[-1] != "-"]) for m in found]
        )
    for rows in tables:
        if (graph := _bare_pairs(rows)) is not None:
            return graph
    raise InputError(
        "is not a graph that dagsim reads: expected an edge list with the header parent,child, an "
        "adjacency matrix with a header of names, Tetrad text, GraphML or DOT"
    )


def _name(cell: str) -> str:
    return unprotect(tidy_name(cell))


def _number(cell: str) -> float | None:
    value = parse_number(cell, ".")
    return parse_number(cell, ",") if value is None else value


def _with_edge_header(rows: list[Row]) -> Graph | None:
    for start, row in enumerate(rows[:20]):
        header = [tidy_name(cell).lower().removeprefix("# ") for cell in row.cells]
        if ends := next((ends for ends in _ENDS if set(ends) <= set(header)), None):
            return _edge_list(header, ends, rows[start + 1 :])
    return None


def _edge_list(header: list[str], ends: tuple[str, str], rows: list[Row]) -> Graph | None:
    if rows and all(
        len(r.cells) > len(header) and r.cells[0].isdecimal() and r.cells[-1] for r in rows
    ):
        header = ["", *header]  # R's row names
    if rows and all(len(row.cells) == 1 for row in rows):
        return None  # the header splits at this separator, but no row does
    nodes: list[str] = []
    links = []
    for row in rows:
        if row.cells[0].startswith("# "):
            continue
        if any(row.cells[len(header) :]):
            raise InputError(f"line {row.start + 1} has more cells than the header")
        cells = dict(zip(header, row.cells, strict=False))
        parent, child = (_name(cells.get(end, "")) for end in ends)
        if (parent.lower(), child.lower()) == ends:  # the header again
            continue
        if not (parent and child) and len(row.cells) < len(header):
            raise InputError(f"line {row.start + 1} is no edge: {listed(row.cells)}")
        nodes += filter(None, (parent, child))
        if parent and child and (weight := _number(cells.get("weight", ""))) != 0:
            kind = edge_kind(cells.get("directed", cells.get("type", "")))
            links.append(Link(parent, child, kind, weight))
    # PC's output can be directed throughout and hold a cycle; `learn` then writes no weights.
    unweighted = header[2:4] == ["weight", "directed"] and not any(
        "".join(r.cells[2:3]) for r in rows
    )
    cyclic = unweighted and find_cycle(Graph(set(nodes), [e[:2] for e in links], is_class=True))
    return graph_of(nodes, links, is_class=bool(cyclic))


def _matrix(rows: list[Row]) -> Graph | None:
    """A header of n names over n rows of n numbers, each row perhaps led by its name."""
    table = [row.cells for row in rows]
    while table and not any(cells[-1] for cells in table[-2:]) and len(table[-1]) > 1:
        width = len(table[-1]) - 1
        table = [cells[:width] for cells in table]
    for start in range(min(len(table) - 2, 10)):
        header, body = table[start], table[start + 1 :]
        n = len(body)
        if len(header) not in (n, n + 1) or {len(cells) for cells in body} not in ({n}, {n + 1}):
            continue
        truths = {"true": "1", "false": "0", "": "0"}
        cells = [[truths.get(cell.lower(), cell) for cell in row[-n:]] for row in body]
        values = {cell: _number(cell) for row in cells for cell in set(row)}
        if None in values.values():
            continue
        names = [_name(cell) for cell in header[-n:]]
        if len(set(header)) < len(header) and all(map(is_number, header)):
            continue
        if len(set(names)) < n:
            raise InputError("the matrix's header repeats a name")
        labels = [_name(row[0]) for row in body] if len(body[0]) > n else names
        matrix = np.array([[values[cell] for cell in row] for row in cells])
        if sorted(labels) == sorted(names):
            matrix = matrix[[labels.index(name) for name in names]]
        elif labels not in ([str(i + k) for i in range(n)] for k in (0, 1)):
            raise InputError(f"the matrix's rows {listed(labels)} do not match its header")
        return _from_matrix(matrix, names)
    return None


def _from_matrix(matrix: np.ndarray, names: list[str]) -> Graph:
    if not np.isfinite(matrix).all():
        raise InputError("the matrix has a missing or infinite cell; write 0 for no edge")
    present = matrix != 0
    if (present == present.T).all() and np.isin(matrix, (-1, 0, 1)).all() and (matrix < 0).any():
        return graph_of(names, links_of(class_from_marks(matrix).renamed(names)))
    both_ways = (matrix == matrix.T) & np.isin(matrix, (1, 2))
    kinds = np.where(both_ways, UNDIRECTED, DIRECTED).tolist()
    pairs = true_pairs(present)
    return graph_of(
        names, [Link(names[a], names[b], kinds[a][b], float(matrix[a, b])) for a, b in pairs]
    )


def _bare_pairs(rows: list[Row]) -> Graph | None:
    """Lines of a parent, a child and perhaps a weight, without a header."""
    table = [row.cells for row in rows if not row.cells[0].startswith("#")]
    if not table or not all(
        len(cells) in (2, 3) and all(cells) and all(c == "{}" or is_number(c) for c in cells[2:])
        for cells in table
    ):
        return None
    if len(table) == len(table[0]) and all(c in ("0", "1", "-1") for row in table for c in row):
        return None  # a small matrix without its header
    return graph_of(
        [], [Link(_name(a), _name(b), DIRECTED, _number("".join(w))) for a, b, *w in table]
    )
