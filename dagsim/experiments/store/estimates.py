"""estimates.txt: each row's graph and traceback, and what a user's function drew.

A line is a key and a compressed record. It is appended before its row, and the last line with a key
is the one that counts. So a kill can leave a record without a row, but never a row with another's.
"""

import base64
import hashlib
import json
import zlib
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dagsim.core.graphs.ancestral import allows_hidden_causes
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.lagged_graphs import numbered
from dagsim.core.graphs.lags import largest_lag, series_among, with_lags
from dagsim.core.text.writing import replacing
from dagsim.experiments.store.rows import Key, setting_cells
from dagsim.models.model import Model

FILE_NAME = "estimates.txt"
MAX_STORED_CELLS = 250_000  # of the samples that a user's scenario drew
_LABEL_LENGTH, _KEY_LENGTH = 8, 24


class Estimate(NamedTuple):
    graph: Graph | None
    traceback: str


def _pack(head: object, *arrays: np.ndarray) -> bytes:
    sizes = [(array.dtype.str, array.size) for array in arrays]
    parts = [json.dumps([head, sizes], separators=(",", ":")).encode(), b"\n"]
    return base64.b64encode(
        zlib.compress(b"".join(parts + [array.tobytes() for array in arrays]), 1)
    )


def _unpack(record: bytes) -> tuple[list, list[np.ndarray]]:
    text, _, body = zlib.decompress(base64.b64decode(record)).partition(b"\n")
    head, sizes = json.loads(text)
    arrays, start = [], 0
    for kind, size in sizes:
        arrays.append(np.frombuffer(body, kind, size, start))
        start += arrays[-1].nbytes
    return head, arrays


def pack_estimate(graph: Graph | None, traceback: str = "") -> bytes:
    """`graph` is on the nodes 0, 1, …, and perhaps on those at each lag."""
    if graph is None:
        return _pack([traceback])
    size: int | list[int] = len(graph.nodes)
    if lags := largest_lag(graph.nodes):
        n = len(series_among(graph.nodes))
        size, graph = [n, lags], numbered(graph.on_nodes(with_lags(range(n), lags)))
    lists = [graph.edges, graph.undirected, graph.bidirected, list(graph.weights)]
    if allows_hidden_causes(graph):  # earlier formats end before these
        lists += [graph.partially_directed, graph.nondirected, graph.partially_undirected]
        lists.append([(k, node) for k, own in enumerate(graph.hidden_causes) for node in own])
    nodes = [node for edges in lists for edge in edges for node in edge]
    if graph.order and graph.has_own_order:
        nodes += graph.order
    numbers = np.fromiter(graph.weights.values(), "<f8")
    if graph.probabilities is not None:
        numbers = np.append(numbers, graph.probabilities)
    head = [traceback, size, graph.is_class, *map(len, lists)]
    return _pack(head, np.array(nodes, "<u2"), numbers)


def _estimate(record: bytes) -> Estimate:
    (traceback, *head), arrays = _unpack(record)
    if not head:
        return Estimate(None, traceback)
    size, is_class, *counts = head
    names = with_lags(range(size[0]), size[1]) if isinstance(size, list) else None
    n = len(names) if names else size
    nodes, numbers = arrays
    *parts, order = np.split(nodes, 2 * np.cumsum(counts))
    edges, undirected, bidirected, weighted, *later = (
        [*map(tuple, p.reshape(-1, 2).tolist())] for p in parts
    )
    partially_directed, nondirected, partially_undirected, reached = later or [[]] * 4
    weights, chances = np.split(numbers, [len(weighted)])
    graph = Graph(
        n,
        edges,
        order=order.tolist() or None,
        undirected=undirected,
        bidirected=bidirected,
        is_class=is_class,
        weights=dict(zip(weighted, weights.tolist(), strict=True)),
        probabilities=chances.reshape(n, n).copy() if len(chances) else None,
        partially_directed=partially_directed,
        nondirected=nondirected,
        partially_undirected=partially_undirected,
    )
    graph.hidden_causes = [[j for _, j in own] for _, own in groupby(reached, itemgetter(0))]
    return Estimate(graph.renamed(names) if names else graph, traceback)


def pack_model(model: Model) -> bytes:
    places = np.flatnonzero(model.weights)
    return _pack([model.noise], model.sigmas, places.astype("<u4"), model.weights.flat[places])


def _model(record: bytes) -> Model:
    (noise,), (sigmas, places, values) = _unpack(record)
    weights = np.zeros((len(sigmas),) * 2)
    weights.flat[places] = values
    return Model(weights, sigmas, noise)


def pack_data(data: np.ndarray) -> bytes:
    return _pack([len(data)], data) if data.size <= MAX_STORED_CELLS else b""


def model_key(key: Key) -> Key:
    return Key(key.setting.model, key.trial, "")


def data_key(key: Key) -> Key:
    return key._replace(learner="")


def _digest(text: str, length: int) -> bytes:
    return hashlib.sha256(text.encode()).hexdigest()[:length].encode()


def _key_text(key: Key) -> bytes:
    cells = [*setting_cells(key.setting).values()]
    if key.setting.scenario == "ideal":  # format 2 had no such key
        cells.pop()
    place = f"{cells}{key.trial}"
    return _digest(key.learner, _LABEL_LENGTH) + _digest(place, _KEY_LENGTH - _LABEL_LENGTH)


def estimate_line(key: Key, record: bytes) -> bytes:
    return b"%b %b\n" % (_key_text(key), record)


def prepare_file(path: Path, is_kept: bool, dropped: Collection[str]) -> None:
    """Make the file ready to append to, without the records of the `dropped` labels."""
    if not (is_kept and path.exists()):
        path.write_bytes(b"")
    elif starts := tuple(_digest(label, _LABEL_LENGTH) for label in dropped):
        with replacing(path) as new, path.open("rb") as old:  # Windows replaces no open file
            new.writelines(line for line in old if not line.startswith(starts))
    with path.open("r+b") as file:
        file.seek(max(0, file.seek(0, 2) - 1))
        if file.read() not in (b"", b"\n"):  # a torn line
            file.write(b"\n")


class Estimates:
    """Reads records by key. Each method gives None for one that is absent or damaged."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / FILE_NAME

    @cached_property
    def _places(self) -> dict[bytes, int]:
        places, start = {}, 0
        if self._path.exists():
            with self._path.open("rb") as file:
                for line in file:
                    places[line[:_KEY_LENGTH]] = start
                    start += len(line)
        return places

    def _record(self, key: Key) -> bytes:
        return self._record_at(_key_text(key))

    def _record_at(self, text: bytes) -> bytes:
        if (place := self._places.get(text)) is None:
            return b""
        with self._path.open("rb") as file:
            file.seek(place)
            line = file.readline()
        return line[_KEY_LENGTH:] if line.startswith(text) else b""  # a later run may have moved it

    def estimate(self, key: Key) -> Estimate | None:
        try:
            return _estimate(self._record(key))
        except (zlib.error, ValueError):
            return None

    def graphs_of(self, label: str) -> Iterator[Graph]:
        """All of one learner's, in no order."""
        start = _digest(label, _LABEL_LENGTH)
        for text in (text for text in self._places if text.startswith(start)):
            with suppress(zlib.error, ValueError):
                if graph := _estimate(self._record_at(text)).graph:
                    yield graph

    def model(self, key: Key) -> Model | None:
        try:
            return _model(self._record(model_key(key)))
        except (zlib.error, ValueError):
            return None

    def data(self, key: Key) -> np.ndarray | None:
        try:
            (m,), (cells,) = _unpack(self._record(data_key(key)))
        except (zlib.error, ValueError):
            return None
        return cells.reshape(m, -1).copy()
