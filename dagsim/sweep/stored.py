"""Reading a results folder, finished or not, as a table."""

import io
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dagsim.errors import DagsimWarning, InputError, listed, unknown
from dagsim.store.columns import ADDED_SUMMARY_COLUMNS, SUMMARY_COLUMNS, TRIAL_COLUMNS
from dagsim.store.measures import OF_THE_COVARIANCE
from dagsim.store.migrations import changes_covariance
from dagsim.store.record import Record, damaged, read_record
from dagsim.store.rows import Key, Row, row_line
from dagsim.store.setting import CELL_KEYS, MODEL_KEYS, TEXT_KEYS, Setting
from dagsim.store.summary import Summary, wilson
from dagsim.store.trials import HEADER, read_rows
from dagsim.sweep.plan.config import Config, expand, plain, validate_config
from dagsim.sweep.plan.family_sources import stand_in
from dagsim.sweep.plan.grid import grid_of, matching
from dagsim.text.cells import unprotect
from dagsim.text.decoding import read_text

_TEXT_COLUMNS = (*TEXT_KEYS, "learner", "status", "note")
_MAX_BYTES = 10**9


class StoredSweep(NamedTuple):
    name: str
    summary: pd.DataFrame  # with `seconds` where the config asked for timings
    config: Config | None = None
    record: Record | None = None
    folder: Path | None = None

    @property
    def users_learners(self) -> set[str]:
        """The labels of plug-ins and commands, and of their grids."""
        entries = self.record["learners"].items() if self.record else ()
        own = {k for k, x in entries if "revision" not in x or x["name"] == "command"}
        return own | {label.partition("[")[0] for label in own}


def sweep_folders(folder: Path) -> list[Path]:
    """`folder` itself if it is a sweep's, else those inside it."""

    def holds_results(path: Path) -> bool:
        return (path / "summary.csv").is_file() or (path / "run.json").is_file()

    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder; give one that `dagsim run` wrote")
    if holds_results(folder):
        return [folder]
    if found := [path for path in sorted(folder.iterdir()) if holds_results(path)]:
        return found
    raise InputError(f"{folder}: holds no results (no summary.csv); `dagsim run` a config first")


def read_results(folder: Path) -> StoredSweep:
    record, path = read_record(folder), folder / "summary.csv"
    name, config = folder.resolve().name, None
    with suppress(InputError):
        config = validate_config(record["config"]) if record else None
    if record and not (record["complete"] and path.exists()) and (folder / "trials.csv").exists():
        lines = read_rows(folder / "trials.csv", empty_summary(record, folder), record)
        summary = summary_table((line.row for line in lines), record, folder)
        return StoredSweep(name, summary, config, record, folder.absolute())
    table = _table(read_text(path, _MAX_BYTES), path, SUMMARY_COLUMNS)
    is_changed = table["scenario"].map(partial(changes_covariance, record))
    if is_changed.any():  # formats before 4 had the model's values there
        of_the_model = [x for name in OF_THE_COVARIANCE for x in (name, f"{name}_se")]
        table[of_the_model] = table[of_the_model].mask(is_changed, axis=0)
    if (timings := folder / "timings.csv").exists():
        keys = CELL_KEYS
        seconds = _table(read_text(timings, _MAX_BYTES), timings, (*keys, "seconds"))
        table = table.merge(seconds, how="left", on=list(keys))
    return StoredSweep(name, table, config, record, folder.absolute())


def warn_if_partial(folder: Path, results: StoredSweep) -> None:
    done, planned = results.summary[["trials", "planned"]].sum()
    if done < planned:
        message = f"{folder}: the sweep is partial, with {done:,} of {planned:,} rows done"
        warnings.warn(message, DagsimWarning, stacklevel=4)


def stored_rows(folder: Path) -> list[Row]:
    """The rows of today's grid, sorted."""
    record, path = read_record(folder), folder / "trials.csv"
    if not (record and path.exists()):
        raise InputError(f"{folder}: has no trials.csv, which this needs; run its config again")
    grid = empty_summary(record, folder)
    rows: dict[Key, Row] = {}
    for line in read_rows(path, grid, record):
        if grid.covers(line.row.key):
            rows.setdefault(line.row.key, line.row)
    if any(row.format_version >= 3 for row in rows.values()):
        rows = {key: row.without_old_distances() for key, row in rows.items()}
    return [rows[key] for key in sorted(rows)]


def trials_table(rows: Iterable[Row], folder: Path) -> pd.DataFrame:
    text = b"".join([HEADER, *map(row_line, rows)]).decode()
    return _table(text, folder / "trials.csv", TRIAL_COLUMNS)


def summary_table(rows: Iterable[Row], record: Record, folder: Path) -> pd.DataFrame:
    summary = empty_summary(record, folder)
    for row in rows:
        summary.add(row)
    return _table(summary.text(), folder / "summary.csv", SUMMARY_COLUMNS)


def select(table: pd.DataFrame, where: Mapping[str, Any]) -> pd.DataFrame:
    """The rows with these values of model keys or `learner`. A list allows any of its values.

    A grid's label stands for all its points.
    """
    for key, wanted in plain(where).items():
        if key not in CELL_KEYS:
            raise InputError(unknown("key", key, CELL_KEYS))
        values = wanted if isinstance(wanted, list) else [wanted]
        present = table[key].dropna().unique().tolist()
        kept = matching(key, values, present)
        for value in [values] if key == "variance_range" and kept else [[x] for x in values]:
            if not matching(key, value, present):
                raise InputError(
                    f"no rows have {key} = {value[0]!r}; there are {listed(present, 12) or 'none'}"
                )
        table = table[table[key].isin(kept)]
    return table


def in_config_order(table: pd.DataFrame, config: Config | None) -> pd.DataFrame:
    """With each setting's scenarios as the config lists them, and not by the alphabet."""
    places = {label: i for i, label in enumerate(expand(config.scenario) if config else ())}
    if len(places) < 2:
        return table
    ranked = table.assign(scenario=table["scenario"].map(places)).reset_index(drop=True)
    return table.iloc[ranked.sort_values(list(MODEL_KEYS), kind="stable").index]


def empty_summary(record: Record, folder: Path) -> Summary:
    """The grid of a stored sweep, without its config's other files."""
    try:
        config = validate_config(record["config"])
        families = {
            label: stand_in(record["graphs"].get(label) or {"name": label, "options": {}})
            for label in expand(config.family)
        }
        return Summary(grid_of(config, families), config.trials)
    except (InputError, KeyError, TypeError):
        raise damaged(folder / "run.json") from None


def _table(text: str, path: Path, columns: tuple[str, ...]) -> pd.DataFrame:
    try:
        read = pd.read_csv(io.StringIO(text.strip()), dtype=object, keep_default_na=False)
        # Earlier formats lack the later columns.
        if absent := [x for x in columns if x not in read and x not in ADDED_SUMMARY_COLUMNS]:
            raise ValueError(f"it lacks the columns {listed(absent)}")
        rows = read[read["family"].str.strip() != ""].fillna("").to_numpy()
        if not len(rows):
            raise ValueError("it has no rows")
        # Column by column, pandas would spend most of its time on its own bookkeeping.
        cells = dict(zip(read.columns, rows.T.tolist(), strict=True))
        for name in set(columns) - cells.keys():
            cells[name] = [Setting._field_defaults.get(name, "")] * len(rows)
        return pd.DataFrame({name: _column(name, cells[name]) for name in columns})
    except ValueError as error:
        raise InputError(
            f"{path}: is not as dagsim wrote it ({str(error).strip()}); run its config again"
        ) from None


def _column(name: str, cells: list[str]) -> Any:
    texts = [cell.strip() for cell in cells]
    if name in _TEXT_COLUMNS:
        return [*map(unprotect, texts)]
    if name == "standardize":
        return [text.lower() == "true" for text in texts]
    return pd.to_numeric(np.array([text or np.nan for text in texts], object))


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
