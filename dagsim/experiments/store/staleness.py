"""Why a folder's rows cannot be mixed with new ones, and what the user can do about it."""

import shlex
from collections.abc import Collection, Mapping
from typing import TypeAlias

from dagsim.core.errors import flag, wording
from dagsim.experiments.store.record import Part, Record
from dagsim.experiments.store.rows import is_point_of
from dagsim.experiments.workers.fingerprint import Fingerprint

# A reason for each stale learner or family, and for each change that makes all rows stale.
Reasons: TypeAlias = dict[Part | str, str]
_CHANGES = {
    "revision": "{}: this release of dagsim changes its results",
    "programs": "{}: a file of its command has changed",
    "code": "{}: the function has changed",
    "bound": "{}: the keywords that its partial fixes have changed, or were overridden before",
    "digest": "the graph in {} has changed",
    "weights": "the weights in {} have changed",
    "table": "the table of {} has changed",
    "conditions": "the conditions or targets of {} have changed",
}


def reasons_for(old: Record, new: Record, fingerprints: Mapping[Part, Fingerprint]) -> Reasons:
    """`fingerprints` are those of the learners and families that have rows."""
    found: Reasons = {}
    if old["config"]["seed"] != new["config"]["seed"]:
        found["seed"] = f"seed was {old['config']['seed']} and is now {new['config']['seed']}"
    if old["trial_revision"] != new["trial_revision"]:
        found["trials"] = "this release of dagsim draws or scores trials differently"
    for (section, label), now in sorted(fingerprints.items()):
        before = old[section].get(label, {})
        if (key := now.changed_value(before)) in _CHANGES:
            found[section, label] = _CHANGES[key].format(label)
        elif key:
            was, value = before.get(key), now.stored()[key]
            found[section, label] = f"{label}: {key} went from {was} to {value}"
        elif file := now.changed_file(before):
            found[section, label] = (
                f"{label}: the source of the plug-in {now.values['name']} has changed ({file})"
            )
    return found


def redo_words(labels: list[str]) -> str:
    flags = " ".join(f"--redo {shlex.quote(label)}" for label in labels)
    return wording(flags, f"redo={labels[0] if len(labels) == 1 else labels!r}")


def ways_out(stale: Collection[Part | str], record: Record) -> str:
    keep = f"Keep both with another name or {flag('--out')}"
    labels = [part[1] for part in stale if part[0] == "learners"]
    if len(labels) < len(stale):
        return f"{keep}, or discard them with {flag('--fresh')}"
    # A grid goes by its entry's label, where all of its points are stale.
    for entry in (learner["label"] for learner in record["config"]["learners"]):
        points = [x for x in record["learners"] if is_point_of(x, entry)]
        if set(points) <= set(labels):
            labels = [x for x in labels if x not in points] + [entry]
    again = f"Compute those rows again with {redo_words(labels)}"
    return f"{again}. {keep}, or discard all with {flag('--fresh')}"
