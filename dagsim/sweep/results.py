"""Reading a results folder, finished or not, as a table."""

import io
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagsim.errors import InputError, listed
from dagsim.store.record import Record, damaged, read_record
from dagsim.store.setting import MODEL_KEYS, Setting
from dagsim.store.summary import COLUMNS, FIRST_COLUMNS, Summary, wilson
from dagsim.store.trials import read_rows
from dagsim.sweep.config import Config, expand, validate_config
from dagsim.sweep.families import stand_in
from dagsim.sweep.grid import settings_of
from dagsim.text.cells import unprotect
from dagsim.text.decoding import read_text

_TEXT_COLUMNS = ("family", "noise", "learner", "weights", "variance_range")
_MAX_BYTES = 10**9


class Results(NamedTuple):
    name: str
    summary: pd.DataFrame  # with `seconds` where the config asked for timings
    config: Config | None = None


def experiment_folders(folder: Path) -> list[Path]:
    """`folder` itself if it is an experiment's, else those inside it."""

    def holds_results(path: Path) -> bool:
        return (path / "summary.csv").is_file() or (path / "run.json").is_file()

    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder; give one that `dagsim run` wrote")
    if holds_results(folder):
        return [folder]
    if found := [path for path in sorted(folder.iterdir()) if holds_results(path)]:
        return found
    raise InputError(f"{folder}: holds no results (no summary.csv); `dagsim run` a config first")


def read_results(folder: Path) -> Results:
    record, path = read_record(folder), folder / "summary.csv"
    name, config = folder.resolve().name, None
    with suppress(InputError):
        config = validate_config(record["config"]) if record else None
    if record and not (record["complete"] and path.exists()) and (folder / "trials.csv").exists():
        summary = _empty_summary(record, folder)
        for line in read_rows(folder / "trials.csv", summary):
            summary.add(line.row)
        return Results(name, _table(summary.text(), path, COLUMNS), config)
    table = _table(read_text(path, _MAX_BYTES), path, COLUMNS)
    if (timings := folder / "timings.csv").exists():
        keys = (*MODEL_KEYS, "learner")
        seconds = _table(read_text(timings, _MAX_BYTES), timings, (*keys, "seconds"))
        table = table.merge(seconds, how="left", on=list(keys))
    return Results(name, table, config)


def _empty_summary(record: Record, folder: Path) -> Summary:
    """The grid of a stored sweep, without its config's other files."""
    try:
        config = validate_config(record["config"])
        families = {
            label: stand_in(record["graphs"].get(label) or {"name": label, "options": {}})
            for label in expand(config.family)
        }
        settings, labels = settings_of(config, families), list(expand(config.learners))
    except (InputError, KeyError, TypeError):
        raise damaged(folder / "run.json") from None
    return Summary(settings, labels or [""], config.trials)


def _table(text: str, path: Path, columns: tuple[str, ...]) -> pd.DataFrame:
    try:
        table = pd.read_csv(io.StringIO(text.strip()), dtype=str, keep_default_na=False)
        # Format 1 lacks the later columns.
        later = {
            name: Setting._field_defaults.get(name, "") for name in COLUMNS[len(FIRST_COLUMNS) :]
        }
        table = table.assign(**{name: text for name, text in later.items() if name not in table})
        if absent := [name for name in columns if name not in table]:
            raise ValueError(f"it lacks the columns {listed(absent)}")
        table = table[table["family"].str.strip() != ""].reset_index(drop=True)
        if table.empty:
            raise ValueError("it has no rows")
        for name in columns:
            cells = table[name].str.strip()
            if name in _TEXT_COLUMNS:
                table[name] = cells.map(unprotect)
            elif name == "standardize":
                table[name] = cells.str.lower() == "true"
            else:
                table[name] = pd.to_numeric(cells.mask(cells == ""))
    except ValueError as error:
        raise InputError(
            f"{path}: is not as dagsim wrote it ({str(error).strip()}); run its config again"
        ) from None
    return table[list(columns)]


def samples_needed(curve: pd.DataFrame, measure: str, level: float = 0.9) -> list[float]:
    """The m at which a curve first reaches `level`, and where its Wilson bounds do.

    Interpolates in log m. NaN where the level is not reached.
    """
    curve = curve.dropna(subset=measure).sort_values("m")
    sizes, shares = np.log(curve["m"].to_numpy(float)), curve[measure].to_numpy(float)
    low, high = wilson(shares, curve["trials"].to_numpy(float))
    crossings = []
    for values in (shares, high, low):
        reached = np.flatnonzero(values >= level)
        if not len(reached):
            crossings.append(np.nan)
            continue
        span = slice(max(reached[0] - 1, 0), reached[0] + 1)
        crossings.append(float(np.exp(np.interp(level, values[span], sizes[span]))))
    return crossings
