"""The columns of trials.csv, and a row's text."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from dagsim.graphs.adjustment import DISTANCES
from dagsim.sweep.grid import MODEL_KEYS, Setting
from dagsim.sweep.trial import Unit
from dagsim.text.cells import protect

RECOVERIES = ("exact", "class_exact", "skeleton_exact", "order_valid")
MEASURES = (
    *RECOVERIES,
    *("false_positives", "false_negatives", "shd", "kappa", "tau", "max_variance"),
    *("varsortability", "r2_sortability", *DISTANCES),
)
COLUMNS = (*MODEL_KEYS, "trial", "learner", "status", *MEASURES, "seconds", "note")
TRIAL, LEARNER, STATUS, SECONDS, NOTE = (
    COLUMNS.index(name) for name in ("trial", "learner", "status", "seconds", "note")
)
MEASURED = slice(STATUS + 1, SECONDS)
STATUSES = ("ok", "stalled", "timeout", "error")
RETRIED = ("timeout", "error")
_NOTE_LENGTH = 400


@lru_cache(maxsize=4096)
def setting_cells(setting: Setting) -> tuple[str, ...]:
    return (protect(setting.family), *("" if v is None else str(v) for v in setting[1:]))


def row_cells(unit: Unit, fields: Mapping[str, Any], returns_class: bool) -> list[str]:
    """A row is always one line, so that a torn one can be told from a whole one."""
    if fields["status"] != "ok":
        missed = RECOVERIES[1:3] if returns_class else RECOVERIES
        fields = {**fields, **dict.fromkeys(missed if unit.label else (), 0)}
    note = "".join(c if c.isprintable() else " " for c in fields.get("note", "")[:_NOTE_LENGTH])
    return [
        *setting_cells(unit.setting),
        str(unit.trial),
        protect(unit.label),
        fields["status"],
        *("" if (value := fields.get(name)) is None else str(value + 0) for name in MEASURES),
        f"{fields['seconds']:.6g}" if "seconds" in fields else "",
        protect(" ".join(note.split())),
    ]


def is_whole(cells: list[str]) -> bool:
    if len(cells) != len(COLUMNS) or cells[STATUS] not in STATUSES or not cells[TRIAL].isdecimal():
        return False
    try:
        for cell in cells[STATUS + 1 : NOTE]:
            float(cell or 0)
    except ValueError:
        return False
    return True
