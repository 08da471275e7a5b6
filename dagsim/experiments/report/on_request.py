"""Measures that a sweep leaves out where they are costly or idle, from the stored estimates."""

import warnings
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from dagsim.core.errors import DagsimWarning
from dagsim.core.graphs.adjustment import adjustment_distances
from dagsim.core.graphs.ancestral import MAX_PAG_NODES, pag_of, pag_shd
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.lags import largest_lag
from dagsim.core.text.progress import progress_bar
from dagsim.experiments.store.record import Record
from dagsim.experiments.store.rows import Row
from dagsim.experiments.sweep.replay import scored_graphs
from dagsim.models.family import MAX_NODES

_MANY_NODES = 5000  # in all the rows together; they take a few seconds


class OnRequest(NamedTuple):
    score: Callable[[Graph, Graph], float]  # of an estimate and the truth
    beside: str  # a measure that a row has just if it can have this one
    most_nodes: int
    where: str  # it is left out


ON_REQUEST = {
    "pag_shd": OnRequest(
        lambda graph, truth: pag_shd(pag_of(graph), pag_of(truth)),
        "shd",
        MAX_PAG_NODES,
        "where nothing is hidden",
    ),
    "oset_aid": OnRequest(
        lambda graph, truth: adjustment_distances(graph, truth)["oset_aid"],
        "parent_aid",
        MAX_NODES,
        "on so many nodes",
    ),
}


def with_measure(
    name: str, folder: Path, record: Record, rows: Sequence[Row], wanted: Collection[int]
) -> list[Row]:
    """`wanted` are the places of the rows that need it. Nothing is stored."""
    score, beside, most_nodes, _ = ON_REQUEST[name]
    scored = (rows[k] for k in wanted if rows[k].status == "ok" and beside in rows[k].measures)
    lacking = [row for row in scored if name not in row.measures]
    due, found = [row for row in lacking if row.key.setting.n <= most_nodes], {}
    is_slow = sum(row.key.setting.n for row in due) > _MANY_NODES
    with progress_bar(f"computing {name}", len(due), is_shown=is_slow) as advance:
        for row, graph, truth in scored_graphs(folder, record, due):
            if not largest_lag([*graph.nodes, *truth.nodes]):
                found[row.key] = row._replace(measures={**row.measures, name: score(graph, truth)})
            advance()
    if count := len(lacking) - len(found):
        message = (
            f"{count:,} row(s) get no {name}: it needs their stored estimates and true graphs, of "
            f"at most {most_nodes:,} nodes and without lags"
        )
        warnings.warn(message, DagsimWarning, stacklevel=4)
    return [found.get(row.key, row) for row in rows]
