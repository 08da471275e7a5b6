"""Text in rows and columns: which separator it has, and whether it is edges or a matrix."""

from dagsim.core.errors import InputError
from dagsim.files.graphs.arrows import read_arrows
from dagsim.files.graphs.edge_table import read_other_table, read_with_known_header
from dagsim.files.graphs.edges import Reading, weight_of
from dagsim.files.graphs.matrix import matrix_problem, read_matrix
from dagsim.files.layout import SEPARATORS, Row, declared_separator, split_rows


def read_tabular(text: str) -> list[Reading]:
    if not text.strip():
        raise InputError("is empty, so not a graph")
    lines = [f"{line}\n" for line in text.split("\n")]
    if declared := declared_separator(lines):
        lines[0] = "\n"
    present = [mark for mark in declared or SEPARATORS if mark in text] or [","]
    tables = {separator: _trimmed(list(split_rows(lines, separator))) for separator in present}
    for rows in tables.values():
        if reading := read_with_known_header(rows):
            return [reading]
    # The first separator that splits most lines.
    separator = next(
        (s for s, rows in tables.items() if 2 * sum(len(r.cells) > 1 for r in rows) > len(rows)),
        present[-1],
    )
    rows = tables[separator]
    bodies = [(table, "") for table in tables.values()] + [*map(_without_notes, tables.values())]
    for body, remark in bodies:
        if reading := read_matrix(body):
            return [reading._replace(remark="; ".join(filter(None, [remark, reading.remark])))]
    has_columns = separator != " " and any(len(row.cells) > 2 for row in rows)
    if not has_columns and (readings := read_arrows(text)):
        return readings
    if len(rows) == 1 and len(rows[0].cells) > 3 and all(map(str.isidentifier, rows[0].cells)):
        raise InputError("is not a graph: it has one line of names, and no rows under them")
    problem = matrix_problem(_without_notes(rows)[0])
    try:
        is_wide = problem and len(rows[len(rows) // 2].cells) > 3
        if not is_wide and (readings := read_other_table(rows)):
            return readings
    except InputError as error:
        raise problem or error from None
    raise problem or InputError(
        "is not a graph that dagsim reads: expected an edge list, an adjacency matrix, lines such "
        "as a -> b, Tetrad text, GraphML, DOT, DAGitty, a model string or JSON"
    )


def _trimmed(rows: list[Row]) -> list[Row]:
    """Without the empty columns that a spreadsheet leaves on either side."""
    filled = [[i for i, cell in enumerate(row.cells) if cell] for row in rows]
    start, end = min((f[0] for f in filled), default=0), max((f[-1] for f in filled), default=0)
    return [Row(row.start, row.cells[start : end + 1]) for row in rows]


def _without_notes(rows: list[Row]) -> tuple[list[Row], str]:
    """A matrix's rows without titles, footers and repeats of its header, and a word on those."""
    numeric = [i for i, row in enumerate(rows) if _is_numeric(row)]
    if not numeric:
        return rows, ""
    first, width = numeric[0], len(rows[numeric[0]].cells)
    above = [row for row in rows[:first] if sum(map(bool, row.cells)) in (width - 1, width)]
    header = above[:1]  # a second such row holds units
    last = max(
        i for i, row in enumerate(rows) if i == numeric[-1] or (i > first and _fills(row, width))
    )
    kept = header + [
        row for row in rows[first : last + 1] if not header or row.cells != header[0].cells
    ]
    starts = {row.start for row in kept}
    skipped = [row.start + 1 for row in rows if row.start not in starts]
    return (
        kept,
        f"skipped {len(skipped)} line(s) of text, from line {skipped[0]}" if skipped else "",
    )


def _is_numeric(row: Row) -> bool:
    values = [weight_of(cell) for cell in row.cells[:50] if cell]
    return 2 * sum(value is not None for value in values) > len(values) and len(row.cells) > 1


def _fills(row: Row, width: int) -> bool:
    return len(row.cells) == width and any(
        weight_of(cell) is not None for cell in row.cells[1:] if cell
    )
