"""Records and rows of earlier formats, as this release would have written them."""

from collections.abc import Mapping
from copy import deepcopy

from dagsim.models.scenarios.registry import SCENARIOS
from dagsim.store.measures import OF_THE_COVARIANCE
from dagsim.store.record import Part, Record, steps_of
from dagsim.store.rows import Row
from dagsim.workers.fingerprint import Fingerprint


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


def migrated_row(row: Row, record: Record | None) -> Row:
    is_changed = changes_covariance(record, row.key.setting.scenario)
    return row.without(OF_THE_COVARIANCE) if is_changed else row
