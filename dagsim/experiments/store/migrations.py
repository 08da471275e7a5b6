"""Records and rows of earlier formats, as this release would have written them."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np

from dagsim.core.graphs.edges import topological_order
from dagsim.experiments.store.estimates import Estimates
from dagsim.experiments.store.measures import OF_THE_COVARIANCE
from dagsim.experiments.store.record import Part, Record, steps_of
from dagsim.experiments.store.rows import Key, Row
from dagsim.experiments.store.setting import Setting
from dagsim.experiments.workers.fingerprint import Fingerprint
from dagsim.models.scenarios.registry import SCENARIOS

# The built-in learners of format 4 that returned a DAG without an order.
_WITHOUT_ORDER = ("cam", "command", "dagma", "gies", "gnies", "golem", "notears")


def migrated(record: Record, fingerprints: Mapping[Part, Fingerprint]) -> Record:
    """Where an earlier format noted less, today's `fingerprints` fill in what it implied."""
    record = deepcopy(record)
    for (section, label), now in fingerprints.items():
        stored = record[section].get(label, {})
        if files := now.format1.get(stored.get("source", "")):
            stored["files"] = now.stored_files(files)  # any of them may have run
        if section == "graphs":
            # Format 1 noted graph files alone. A file's weights count only once they are used.
            weights = {key: now.values[key] for key in {"weights"} & now.values.keys()}
            record[section][label] = {"name": label, "options": {}, **weights} | stored
    return record


def changes_covariance(record: Record | None, label: str) -> bool:
    """Whether that scenario does. Before format 4 its rows had the model's κ all the same."""
    names = steps_of(record, label)
    return not all(name in SCENARIOS and "covariance" in SCENARIOS[name].keeps for name in names)


def with_corrections(record: Record, folder: Path, settings: Iterable[Setting]) -> Record:
    """With what the stored estimates and models show to be wrong in a format before 5.

    `invented_orders` are the learners that gave no order, and were scored on our default one.
    """
    if record["format_version"] >= 5:
        return record
    record, estimates = deepcopy(record), Estimates(folder)
    record["invented_orders"] = [
        label for label, x in record["learners"].items() if _gave_no_order(label, x, estimates)
    ]
    for setting in settings:
        stored = record["graphs"].get(setting.family, {})
        is_function = "uses_d" in stored and "digest" not in stored
        if is_function and _has_other_weights(setting, estimates):
            stored["unused"] = ["b_min", "b_max"]
    return record


def _gave_no_order(label: str, stored: Mapping[str, Any], estimates: Estimates) -> bool:
    """A plug-in's own order may happen to be the default one, but hardly in every trial."""
    if "revision" in stored:
        return stored["name"] in _WITHOUT_ORDER
    has_dags = False
    for graph in estimates.graphs_of(label):
        if graph.order and graph.order != topological_order(graph.nodes, graph.edges):
            return False
        has_dags |= not graph.is_class
    return has_dags


def _has_other_weights(setting: Setting, estimates: Estimates) -> bool:
    model = estimates.model(Key(setting, 0, ""))
    if not model or setting.weights != "uniform":
        return False
    sizes = np.abs(model.weights[model.weights != 0])
    return bool(((sizes < setting.b_min) | (sizes > setting.b_max)).any())


def voided(record: Record | None, scenario: str, learner: str) -> list[str]:
    """The measures that an earlier format stored for such a row, and that were not true of it."""
    names = list(OF_THE_COVARIANCE) if changes_covariance(record, scenario) else []
    if record and learner in record.get("invented_orders", ()):
        names.append("order_valid")
    return names


def migrated_row(row: Row, record: Record | None) -> Row:
    return row.without(voided(record, row.key.setting.scenario, row.key.learner))
