"""The family `data`: a fixed table with its true graph, and perhaps its rows' conditions."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dagsim.core.errors import DagsimWarning, InputError, about, listed, unknown
from dagsim.core.graphs.graph import Graph
from dagsim.core.text.ordering import natural_key
from dagsim.files.datasets import cached_dataset
from dagsim.files.graphs.formats import read_graph
from dagsim.files.tables.columns import columns_of, stated_kinds
from dagsim.files.tables.conditions import split_conditions
from dagsim.files.tables.reading import TableOptions, read_table
from dagsim.files.tables.refusals import check_cells
from dagsim.files.targets_file import read_targets
from dagsim.models.family import Family, digest_of_array, no_draw

SUMMARY = "a fixed table with its true graph; a trial draws m of its rows"
OPTIONS = ("table", "truth", "condition", "targets", "drop", "drop_missing", "category")


def dataset_family(name: str, options: Mapping[str, Any]) -> Family:
    """One that `dagsim fetch` has got."""
    if options:
        raise InputError("takes no options; the family data does")
    found = cached_dataset(name)
    files = {"table": str(found.table.path), "truth": str(found.truth.path)}
    return table_family(files | ({"category": "*"} if found.has_codes else {}), Path())


def table_family(options: Mapping[str, Any], folder: Path) -> Family:
    for key in options:
        if key not in OPTIONS:
            raise InputError(unknown("option", key, OPTIONS))
    if not all(isinstance(options.get(key), str) for key in ("table", "truth")):
        raise InputError("needs the options table and truth, each the name of a file")
    files = {
        k: folder / Path(str(options.get(k))).expanduser() for k in ("table", "truth", "targets")
    }
    drop, marked = (_names(options.get(key)) for key in ("drop", "condition"))
    drop_missing = bool(options.get("drop_missing"))
    frame = read_table(files["table"], TableOptions(drop, drop_missing, condition=marked))
    with about(files["table"]):
        frame, conditions = split_conditions(frame, marked)
        # By name, so that the order of the file's columns changes no trial.
        frame, codes = (
            frame[sorted(frame.columns, key=natural_key)],
            _names(options.get("category")),
        )
        stated = stated_kinds({"category": list(frame if codes == ("*",) else codes)})
        columns = columns_of(frame, stated)
        values, names = columns.values, columns.names
        check_cells(values, names, allows_missing=True)
    condition, labels = conditions.crossed() if conditions else (None, [])
    targets: list[list[int]] = [[] for _ in labels]
    if options.get("targets") is not None:
        if not conditions:
            raise InputError("targets: needs the option condition, the column that they refer to")
        targets = read_targets(files["targets"], labels, names, drop)
    truth = _read_truth(files["truth"], files["table"], names)
    circled = truth.partially_directed + truth.nondirected + truth.partially_undirected
    is_number = np.array([name not in columns.words for name in names])
    return Family(
        no_draw,
        SUMMARY,
        n=len(names),
        uses_d=False,
        nodes=tuple(names),
        digest=digest_of_array(np.append(truth.to_matrix(), [truth.is_class, *np.ravel(circled)])),
        table=np.ascontiguousarray(values - np.nanmean(values, axis=0) * is_number),
        kinds=None
        if is_number.all()
        else tuple(np.where(is_number, "number", "category").tolist()),
        truth=truth,
        condition=condition,
        targets=targets or None,
    )


def _names(value: Any) -> tuple[str, ...]:
    return () if value is None else tuple(map(str, value if isinstance(value, list) else [value]))


def _read_truth(path: Path, table: Path, names: Sequence[str]) -> Graph:
    truth = read_graph(path, names)
    if strays := [node for node in truth.nodes if node not in names]:
        raise InputError(f"{path} names {listed(strays)}, which {table} has no column for")
    if alone := [name for name in names if name not in truth.nodes]:
        message = f"{path} does not name {listed(alone)}; taken as without edges"
        warnings.warn(message, DagsimWarning, stacklevel=2)
    return truth.on_nodes(names).renamed({name: i for i, name in enumerate(names)})
