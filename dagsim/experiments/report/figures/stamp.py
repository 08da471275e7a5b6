"""Each standard figure names what it was drawn from, in its file's metadata.

So a figure is known to be current by its content, which a clone keeps, and not by its time.
"""

import hashlib
import json
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dagsim.experiments.store.estimates import FILE_NAME
from dagsim.experiments.store.folder import drawn_figures
from dagsim.experiments.sweep.stored import StoredSweep

# Raise this when a change alters how a standard figure looks: stored ones then go out of date.
FIGURE_REVISION = 4
_STAMP = re.compile(rb"dagsim figure from (\w+); (\d+) so far(, the last)?")
_ENDINGS = (b"IEND\xaeB`\x82", b"%%EOF", b"</svg>")
_UNDRAWN = ("versions", "complete", "config_folder", "summary_rows", "invented_orders")


def has_edge_scores(results: StoredSweep) -> bool:
    """A summary holds only the areas. The curves need the stored estimates."""
    folder = results.folder
    are_stored = folder and all((folder / name).exists() for name in (FILE_NAME, "trials.csv"))
    are_stored = are_stored and not (results.tuning or results.joined)  # of the folder's own rows
    return bool(are_stored and results.record and results.summary["auroc"].notna().any())


class Stamp(NamedTuple):
    source: str  # a digest of the sweep
    number: int  # among the sweep's figures, from 1
    is_last: bool

    def __str__(self) -> str:
        ending = ", the last" if self.is_last else ""
        return f"dagsim figure from {self.source}; {self.number} so far{ending}"


def source_of(results: StoredSweep) -> str:
    """A digest of all that the figures show. Columns without values draw nothing."""
    record = {key: value for key, value in (results.record or {}).items() if key not in _UNDRAWN}
    table = results.summary.dropna(axis="columns", how="all")
    words = table.select_dtypes(exclude="number").to_numpy().tolist()
    text = json.dumps([FIGURE_REVISION, results.name, record, list(table), words], sort_keys=True)
    # Single precision hides the last bit, in which readers of a CSV may differ.
    numbers = table.select_dtypes("number").to_numpy(float).clip(-1e38, 1e38)
    cells = np.nan_to_num(numbers, nan=-1).astype("<f4").tobytes()
    return hashlib.sha256(text.encode() + cells).hexdigest()[:16]


def stamps_in(folder: Path, extension: str) -> dict[Path, Stamp]:
    """Those of the standard figures that are whole."""
    stamps = {}
    for path in sorted(drawn_figures(folder)):
        if path.suffix == f".{extension}" and path.is_file():
            content = path.read_bytes()
            if (found := _STAMP.search(content)) and content.rstrip().endswith(_ENDINGS):
                stamps[path] = Stamp(found[1].decode(), int(found[2]), bool(found[3]))
    return stamps


def current_figures(results: StoredSweep, folder: Path, extension: str) -> list[Path] | None:
    """All of the sweep's figures, or None if any is missing or out of date."""
    source = source_of(results)
    current = {path: x for path, x in stamps_in(folder, extension).items() if x.source == source}
    if has_edge_scores(results) and not any(path.stem == "roc" for path in current):
        return None  # they were drawn where the estimates were absent
    numbers = {stamp.number for stamp in current.values()}
    is_whole = any(stamp.is_last and stamp.number == len(numbers) for stamp in current.values())
    return sorted(current, key=current.__getitem__) if is_whole else None
