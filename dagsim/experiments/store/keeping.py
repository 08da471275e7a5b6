"""A stored result that a run would replace with less is first copied into a folder of its own."""

import csv
import shutil
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from dagsim.core.text.cells import protect
from dagsim.experiments.store.rows import setting_cells, with_range
from dagsim.experiments.store.setting import CELL_KEYS, Setting
from dagsim.experiments.store.summary import Summary


def stored_trials(folder: Path) -> dict[tuple[str, ...], int]:
    """For each row of the folder's summary, its key as text and its number of trials.

    A row whose trials all failed holds no result, and is left out.
    """
    path = folder / "summary.csv"
    if not path.is_file():
        return {}
    lines = path.read_text("utf-8-sig", errors="replace").splitlines()
    found = {}
    for row in csv.DictReader(lines, restval=""):
        cells = Setting._field_defaults | row  # earlier formats lack the later keys
        with suppress(ValueError):
            cells |= with_range(cells)
        trials = row.get("trials", "")
        if row.get("failed") == trials:
            continue
        key = tuple(cells.get(name, "") for name in CELL_KEYS)
        found[key] = int(trials) if trials.isdecimal() else 0
    return found


def covers(plan: Summary, stored: dict[tuple[str, ...], int]) -> bool:
    """Whether the planned summary has each stored row, from at least as many trials."""
    planned = {(*setting_cells(setting).values(), protect(label)) for setting, label in plan.cells}
    wanted = set(stored)
    if plan.search:  # its rungs are not known yet
        planned, wanted = set(map(_without_m, planned)), set(map(_without_m, wanted))
    return wanted <= planned and max(stored.values(), default=0) <= plan.trials


def _without_m(key: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(cell for name, cell in zip(CELL_KEYS, key, strict=True) if name != "m")


def keep(folder: Path, files: Iterable[Path], trials: int) -> Path:
    """Copy `files` to a subfolder, unless one has this summary already, and return it."""
    summary, name = (folder / "summary.csv").read_bytes(), f"kept-{trials}-trials"
    for number in count(1):
        place = folder / (name if number == 1 else f"{name}-{number}")
        if not place.exists():
            break
        if (copy := place / "summary.csv").is_file() and copy.read_bytes() == summary:
            return place
    draft = folder / ".kept"  # so that an interrupted copy never passes for a whole one
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir()
    for path in files:
        shutil.copy2(path, draft)
    return draft.rename(place)
