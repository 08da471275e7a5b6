"""Adjacency matrices, with the parents in the rows."""

from collections import Counter

import numpy as np

from dagsim.core.errors import CyclicGraph, InputError, listed
from dagsim.core.graphs.edges import true_pairs
from dagsim.core.graphs.graph import class_from_marks
from dagsim.core.graphs.marks import are_marks, from_pcalg
from dagsim.files.graphs.edges import (
    DIRECTED,
    UNDIRECTED,
    Link,
    Reading,
    at_line,
    links_of,
    node_name,
    reading_of,
    weight_of,
)
from dagsim.files.layout import Row, default_names

_CAUSAL_LEARNS = (
    "is read as causal-learn's marks: 2 is a circle at the row's node, and 1 a head. If it is "
    "pcalg's, give --marks pcalg"
)
_PCALGS = "is read as pcalg's marks: 1 is a circle at the column's node, 2 a head and 3 a tail"
_MARKS = {"causal-learn": (0, -1, 1, 2), "pcalg": (0, 1, 2, 3)}


def _value(cell: str) -> float | None:
    return 0.0 if cell in ("0", "") else weight_of(cell)


def _numeric_share(cells: list[str]) -> float:
    values = [_value(cell) for cell in cells[:50]]
    return sum(v is not None and v == v for v in values) / max(len(cells[:50]), 1)


def read_matrix(rows: list[Row]) -> Reading | None:
    """n rows of n numbers, perhaps under a header and each led by its name. None if it is none."""
    if len(rows) > 1 and (found := _with_header(rows[0], rows[1:])):
        return found
    cells = [row.cells for row in rows]
    if (
        not cells
        or {len(row) for row in cells} != {len(cells)}
        or not all(row[i] and _value(row[i]) == 0 for i, row in enumerate(cells))
    ):
        return None
    # Two or three lines may also be edges between numbered nodes.
    if (
        len(cells) < 4
        and all(
            r[0].isdecimal() and r[1:2] != r[:1] and r[1].isdecimal() for r in cells if len(r) > 1
        )
        and len(cells) > 1
    ):
        return None
    return bare_matrix(_numbers(rows, len(rows)))


def _with_header(header: Row, body: list[Row]) -> Reading | None:
    n, widths = len(body), {len(row.cells) for row in body}
    if len(header.cells) not in (n, n + 1) or widths not in ({n}, {n + 1}):
        return None
    names = [node_name(cell) for cell in header.cells[-n:]]
    names[0] = names[0].removeprefix("# ")
    labels = [node_name(row.cells[0]) for row in body] if widths == {n + 1} else names
    is_named = widths == {n + 1} and sorted(labels) == sorted(names)
    if not is_named and n < 3 and any(_value(c) is None for row in body for c in row.cells[-n:]):
        return None
    diagonal = [_value(row.cells[i - n]) for i, row in enumerate(body)]
    if not is_named and (
        sum(value == 0 for value in diagonal) < max(n - 1, 1) or (n < 4 and any(diagonal))
    ):
        return None
    if len(set(names)) < n:
        if _numeric_share(names) == 1 or names.count("") > 1:  # or a title, padded with empty cells
            return None
        raise at_line(header.start + 1, f"repeats the name {Counter(names).most_common(1)[0][0]!r}")
    matrix = _numbers(body, n)
    if is_named:
        place = {label: i for i, label in enumerate(labels)}
        matrix = matrix[[place[name] for name in names]]
    elif labels != names and labels not in ([str(i + k) for i in range(n)] for k in (0, 1)):
        odd = [label for label in labels if label not in names] or labels
        raise InputError(f"the matrix's rows {listed(odd)} do not match its header")
    reading = _reading(matrix, names)
    cells = {cell for i, row in enumerate(body) for j, cell in enumerate(row.cells[-n:]) if i != j}
    if {"", "0"} <= cells:
        remark = "has both zeros and empty cells; the empty ones are read as no edge too"
        return reading._replace(remark="; ".join(filter(None, [remark, reading.remark])))
    return reading


def _numbers(rows: list[Row], n: int) -> np.ndarray:
    values = {cell: _value(cell) for row in rows for cell in set(row.cells[-n:])}
    for row in rows:
        for cell in set(row.cells[-n:]):
            if (value := values[cell]) is None or not np.isfinite(value):
                what = "no number" if value is None else "missing or infinite"
                raise at_line(
                    row.start + 1,
                    f"has the cell {cell[:40]!r}, which is {what}; write 0 for no edge",
                )
    return np.array([[values[cell] for cell in row.cells[-n:]] for row in rows])


def matrix_problem(rows: list[Row]) -> InputError | None:
    """Why rows that are mostly numbers, over two a line, are no matrix."""
    body = [row for row in rows if _numeric_share(row.cells[1:]) > 0.5 and len(row.cells) > 1]
    if not body or 2 * len(body) < len(rows):
        return None
    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    has_header = rows[0] is not body[0]
    is_labelled = _numeric_share([r.cells[0] for r in body]) < 0.5
    if (n := width - is_labelled) < 3:
        return None
    for row in rows[has_header:]:
        if len(row.cells) != width:
            return at_line(
                row.start + 1, f"has {len(row.cells)} cells, and the matrix's other rows {width}"
            )
    if has_header and len(rows[0].cells) not in (n, n + 1):
        return at_line(rows[0].start + 1, f"has {len(rows[0].cells)} names for {n} columns")
    for row in rows[has_header:]:
        for cell in (cell for cell in row.cells[-n:] if _numeric_share([cell]) < 1):
            return at_line(row.start + 1, f"has the cell {cell[:40]!r}, which is no number")
    if len(body) != n:
        is_long = len(body) > n + 2
        hint = "; if these are samples, `dagsim learn` makes a graph of them" if is_long else ""
        return InputError(
            f"is not a graph: it has {len(body)} rows of {n} numbers, and an adjacency matrix is "
            f"square{hint}"
        )
    return InputError("the matrix's diagonal is not 0, and no node is its own parent")


def bare_matrix(matrix: np.ndarray) -> Reading:
    if matrix.ndim != 2 or len(matrix) != matrix.shape[1] or matrix.dtype.kind not in "fiub":
        raise InputError(
            f"holds {matrix.dtype} of shape {matrix.shape}; an adjacency matrix is square"
        )
    if not np.isfinite(matrix).all():
        raise InputError("the matrix has a missing or infinite cell; write 0 for no edge")
    return _reading(matrix.astype(float), default_names(len(matrix)))


def as_marks(reading: Reading, library: str) -> Reading | None:
    """As that library's matrix of marks at the edges' ends. None if it can be no such thing."""
    if reading.matrix is None or not _fits(reading.matrix, library):
        return None
    marks = from_pcalg(reading.matrix) if library == "pcalg" else reading.matrix
    names = reading.graph.nodes
    return reading_of(names, links_of(class_from_marks(marks, names)))


def _fits(matrix: np.ndarray, library: str) -> bool:
    present = matrix != 0
    return bool((present == present.T).all() and np.isin(matrix, _MARKS[library]).all())


def _reading(matrix: np.ndarray, names: list[str]) -> Reading:
    return _likeliest(matrix, names)._replace(matrix=matrix)


def _likeliest(matrix: np.ndarray, names: list[str]) -> Reading:
    present = matrix != 0
    if present.diagonal().any():
        node = names[present.diagonal().argmax()]
        raise CyclicGraph(
            f"the matrix's diagonal is not 0, which is a cycle: {node} -> {node}. Its rows and its "
            "columns must be in one order",
            [(names[a], names[b]) for a, b in true_pairs(present)],
        )
    if are_marks(matrix):
        graph = class_from_marks(matrix, names)
        remark = "" if (matrix < 0).any() else _CAUSAL_LEARNS
        return reading_of(names, links_of(graph), remark=remark)
    if _fits(matrix, "pcalg") and 3 in matrix:
        graph = class_from_marks(from_pcalg(matrix), names)
        return reading_of(names, links_of(graph), remark=_PCALGS)
    both_ways = (matrix == matrix.T) & np.isin(matrix, (1, 2))
    links = [
        Link(names[a], names[b], UNDIRECTED if both_ways[a, b] else DIRECTED, float(matrix[a, b]))
        for a, b in true_pairs(present)
    ]
    return reading_of(names, links)
