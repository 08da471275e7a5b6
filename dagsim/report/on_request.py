"""`pag_shd` for the rows that a sweep did not score so, from their stored estimates."""

import warnings
from collections.abc import Collection, Sequence
from pathlib import Path

from dagsim.errors import DagsimWarning
from dagsim.graphs.ancestral import MAX_PAG_NODES, pag_of, pag_shd
from dagsim.store.record import Record
from dagsim.store.rows import Row
from dagsim.sweep.replay import scored_graphs
from dagsim.text.progress import progress_bar

_MANY_ROWS = 500  # take a few seconds


def with_pag_shd(
    folder: Path, record: Record, rows: Sequence[Row], wanted: Collection[int]
) -> list[Row]:
    """`wanted` are the places of the rows that need it. Nothing is stored."""
    lacking = [rows[k] for k in wanted if rows[k].status == "ok" and rows[k].format_version < 4]
    due, found = [row for row in lacking if row.key.setting.n <= MAX_PAG_NODES], {}
    with progress_bar("scoring PAGs", len(due), is_shown=len(due) > _MANY_ROWS) as advance:
        for row, graph, truth in scored_graphs(folder, record, due):
            errors = pag_shd(pag_of(graph), pag_of(truth))
            found[row.key] = row._replace(measures={**row.measures, "pag_shd": errors})
            advance()
    if count := len(lacking) - len(found):
        message = (
            f"{count:,} row(s) get no pag_shd: it needs their stored estimates and true graphs, of "
            f"at most {MAX_PAG_NODES} nodes"
        )
        warnings.warn(message, DagsimWarning, stacklevel=4)
    return [found.get(row.key, row) for row in rows]
