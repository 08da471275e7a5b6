"""Graph files: read by their content, written by their extension."""

import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from dagsim.core.errors import DagsimWarning, InputError, about
from dagsim.core.graphs.details import EdgeDetails
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.lagged_graphs import as_lagged, has_every_lag
from dagsim.core.graphs.lags import largest_lag, series_among
from dagsim.core.text.decoding import as_text
from dagsim.core.text.unpacking import read_unpacked
from dagsim.files.arrays import is_array, read_array
from dagsim.files.graphs.dot import dot_text, read_dot
from dagsim.files.graphs.edge_table import edge_list_text
from dagsim.files.graphs.edges import Reading, by_lag, links_of
from dagsim.files.graphs.graphml import graphml_text, read_graphml
from dagsim.files.graphs.json_graph import read_json
from dagsim.files.graphs.matrix import as_marks, bare_matrix
from dagsim.files.graphs.model_string import read_model_string
from dagsim.files.graphs.tabular import read_tabular
from dagsim.files.graphs.tetrad import read_tetrad, tetrad_text
from dagsim.files.workbook import is_workbook, workbook_text

MAX_BYTES = 100_000_000
_WRITERS = {".graphml": graphml_text, ".dot": dot_text, ".gv": dot_text, ".txt": tetrad_text}
EXTENSIONS = (".csv", *_WRITERS)
# Each gives None for text that is not its own.
_READERS = (read_graphml, read_dot, read_json, read_tetrad, read_model_string)


def graph_text(
    graph: Graph,
    extension: str,
    confidence: Mapping[tuple[str, Any], float] | None = None,
    all_nodes: bool = False,
    mark_open: bool = False,
    details: bool = False,
) -> str:
    """A CSV has one row an edge, and with `all_nodes` also one for each node without edges.

    With `mark_open`, the edges whose direction is open are undirected.
    """
    nodes, links = sorted(map(str, graph.nodes)), links_of(graph, confidence, mark_open, details)
    is_class = graph.is_class or (mark_open and bool(graph.open_edges))
    if extension != ".csv":
        return _WRITERS[extension](nodes, links, is_class)
    extras = ["lag"] if largest_lag(graph.nodes) else []
    if extras:
        nodes, links = sorted(map(str, series_among(graph.nodes))), by_lag(links)
    extras += [] if confidence is None else ["confidence"]
    extras += [] if graph.probabilities is None else ["probability", "reversed"]
    extras += [*EdgeDetails._fields, "settled"] if details else []
    linked = {end for link in links for end in link[:2]}
    lone = [node for node in nodes if all_nodes and node not in linked]
    return edge_list_text(links, extras, lone, is_class)


def readings_of(path: Path) -> list[Reading]:
    """The likeliest comes first."""
    with about(path):
        if is_workbook(path):
            return read_tabular(workbook_text(path))
        if is_array(raw := read_unpacked(path, MAX_BYTES)):
            return [bare_matrix(read_array(raw))]
        text = as_text(raw, path)
        return next(filter(None, (read(text) for read in _READERS)), None) or read_tabular(text)


def with_marks(readings: list[Reading], library: str | None) -> list[Reading]:
    """Those that can be a matrix of that library's marks are read so."""
    if not library:
        return readings
    marked = [as_marks(reading, library) for reading in readings]
    if not any(marked):
        raise InputError(f"--marks: no file is a matrix of {library}'s marks")
    return [new or old for new, old in zip(marked, readings, strict=True)]


def taken(reading: Reading, path: Path, allows_latent: bool = False) -> Graph:
    if reading.latent and not allows_latent:
        raise InputError(
            f"{path}: {reading.latent[0]!r} is a latent node; only `dagsim effect --graph` takes "
            "those"
        )
    if reading.remark:
        warnings.warn(f"{path}: {reading.remark}", DagsimWarning, stacklevel=3)
    return as_lagged(reading.graph) if has_every_lag(reading.graph) else reading.graph


def read_graph(path: Path, names: Collection[str] = (), by_id: bool = False) -> Graph:
    return taken(best_reading(path, names, by_id), path)


def best_reading(path: Path, names: Collection[str], by_id: bool = False) -> Reading:
    """The one whose nodes are most like `names`, if those are given."""
    known = set(names)

    def misfit(reading: Reading) -> tuple[int, bool]:
        return len(set(reading.graph.nodes) ^ known) if known else 0, reading.is_by_id != by_id

    return min(readings_of(path), key=misfit)
