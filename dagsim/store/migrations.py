"""Records of earlier formats, as this release would have written them for the same rows."""

from collections.abc import Mapping
from copy import deepcopy

from dagsim.store.record import Part, Record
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
