"""Reading a results folder, finished or not, as a table."""

import io
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dagsim.core.errors import DagsimWarning, InputError, listed, unknown
from dagsim.core.text.cells import unprotect
from dagsim.core.text.decoding import read_text
from dagsim.experiments.store.columns import (
    ADDED_SUMMARY_COLUMNS,
    MEDIANS,
    OUTCOMES,
    SUMMARY_COLUMNS,
    TRIAL_COLUMNS,
    UNUSED_RANGE,
)
from dagsim.experiments.store.migrations import voided, with_corrections
from dagsim.experiments.store.record import Record, damaged, limits_in, read_record, unused_in
from dagsim.experiments.store.rows import Key, Row, row_line
from dagsim.experiments.store.search import new_summary
from dagsim.experiments.store.setting import (
    CELL_KEYS,
    MODEL_KEYS,
    TEXT_KEYS,
    Search,
    Setting,
    range_text,
)
from dagsim.experiments.store.summary import Summary
from dagsim.experiments.store.trials import HEADER, read_rows
from dagsim.experiments.sweep.plan.config import Config, expand, plain, validate_config
from dagsim.experiments.sweep.plan.family_sources import stand_in
from dagsim.experiments.sweep.plan.grid import grid_of, matching

_TEXT_COLUMNS = (*TEXT_KEYS, "learner", "status", "note", UNUSED_RANGE, OUTCOMES)
_MAX_BYTES = 10**9


class StoredSweep(NamedTuple):
    name: str
    summary: pd.DataFrame  # with `seconds` where the config asked for timings
    config: Config | None = None
    record: Record | None = None
    folder: Path | None = None
    tuning: str = ""  # how its grids' points were picked, if each grid has become one learner
    joined: tuple[str, ...] = ()  # the learners whose rows are dagsim's stored ones

    @property
    def search(self) -> Search | None:
        return self.config.search if self.config else None

    @property
    def has_learners(self) -> bool:
        return bool((self.summary["learner"] != "").any())

    @property
    def ceilings(self) -> set[str]:
        """The labels of `limit`, which is no rival of the learners."""
        entries = self.record["learners"].items() if self.record else ()
        return {label for label, stored in entries if stored["name"] == "limit"}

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
    record, config, planned_rows = read_record(folder), None, 0
    with suppress(InputError):
        if record:
            config = validate_config(record["config"])
            planned_rows = record.get("summary_rows", 0)
        if record and record["format_version"] < 5:
            grid = empty_summary(record, folder)
            record, planned_rows = with_corrections(record, folder, grid.settings), len(grid.cells)
    has_rows = bool(record) and (folder / "trials.csv").exists()
    is_finished = bool(record and record["complete"]) and (folder / "summary.csv").exists()
    table = _stored_summary(folder, record) if is_finished or not has_rows else None
    if table is not None and is_finished and (lost := planned_rows - len(table)) > 0:
        remedy = "so trials.csv is read instead" if has_rows else "so run its config again"
        message = f"{folder / 'summary.csv'}: has lost {lost:,} of its rows, {remedy}"
        warnings.warn(message, DagsimWarning, stacklevel=4)
        table = None if has_rows else table
    if table is None:
        assert record
        lines = read_rows(folder / "trials.csv", empty_summary(record, folder), record)
        table = summary_table((line.row for line in lines), record, folder)
    return StoredSweep(folder.resolve().name, table, config, record, folder.absolute())


def _stored_summary(folder: Path, record: Record | None) -> pd.DataFrame:
    path, timings = folder / "summary.csv", folder / "timings.csv"
    table = _table(read_text(path, _MAX_BYTES), path, SUMMARY_COLUMNS)
    table = table[table["planned"].notna() & (table["scenario"] != "")]  # less a torn line
    if timings.exists():
        seconds = _table(read_text(timings, _MAX_BYTES), timings, (*CELL_KEYS, "seconds"))
        table = table.merge(seconds, how="left", on=list(CELL_KEYS))
    return table if record and record["format_version"] >= 5 else _corrected(table, record)


def _corrected(table: pd.DataFrame, record: Record | None) -> pd.DataFrame:
    """A summary of an earlier format, without the cells that were not true."""
    void = [voided(record, *pair) for pair in zip(table["scenario"], table["learner"], strict=True)]
    for name in set().union(*void):
        is_void = np.array([name in own for own in void])
        table = table.assign(**{x: table[x].mask(is_void) for x in (name, f"{name}_se")})
    for family, keys in unused_in(record).items() if record else ():
        own = table["family"] == family
        ends = [range_text(x) for x in zip(table["b_min"], table["b_max"], strict=True)]
        if fixed := [key for key in keys if table.loc[own, key].nunique() == 1]:
            table = table.assign(**{key: table[key].mask(own) for key in fixed})
            table[UNUSED_RANGE] = table[UNUSED_RANGE].mask(own, pd.Series(ends, table.index))
    return table


def keyed(table: pd.DataFrame) -> pd.DataFrame:
    """The model keys as the config gave them, also where they are reported as empty."""
    keys = table[list(MODEL_KEYS)]
    if not (table[UNUSED_RANGE] != "").any():
        return keys
    ends = table[UNUSED_RANGE].str.split(" to ", expand=True).apply(pd.to_numeric, errors="coerce")
    return keys.fillna({"b_min": ends[0], "b_max": ends[1]})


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
    record = with_corrections(record, folder, grid.settings)
    rows: dict[Key, Row] = {}
    for line in read_rows(path, grid, record):
        if grid.covers(line.row.key):
            rows.setdefault(line.row.key, line.row)
    if grid.search:
        _tally(rows.values(), grid)
        rows = {key: row for key, row in rows.items() if grid.is_planned(key)}
    if any(row.format_version >= 3 for row in rows.values()):
        rows = {key: row.without_old_distances() for key, row in rows.items()}
    return [rows[key] for key in sorted(rows)]


def trials_table(rows: Iterable[Row], record: Record, folder: Path) -> pd.DataFrame:
    grid = empty_summary(record, folder)
    lines = (row_line(row, grid.cells_of(row.key.setting)) for row in rows)
    text = b"".join([HEADER, *lines]).decode()
    return _table(text, folder / "trials.csv", TRIAL_COLUMNS)


def joined_table(text: str, path: Path) -> pd.DataFrame:
    return _table(text, path, TRIAL_COLUMNS)


def summary_table(rows: Iterable[Row], record: Record, folder: Path) -> pd.DataFrame:
    summary = empty_summary(record, folder)
    _tally(rows, summary)
    return _table(summary.text(), folder / "summary.csv", SUMMARY_COLUMNS)


def _tally(rows: Iterable[Row], summary: Summary) -> None:
    for row in rows:
        summary.add(row)
    summary.plan_round()


def with_medians(results: StoredSweep) -> pd.DataFrame:
    """The summary. One of a format before 5 gets its medians from trials.csv, if that is there."""
    summary, record, folder = results.summary, results.record, results.folder
    if not (record and folder and record["format_version"] < 5):
        return summary
    if (folder / "trials.csv").exists():
        medians = summary_table(stored_rows(folder), record, folder)[
            [*CELL_KEYS, *MEDIANS.values()]
        ]
        return summary.drop(columns=list(MEDIANS.values())).merge(medians, "left")
    # Where a quantity has no scatter its mean is its median.
    is_fixed = {name: summary[f"{name}_se"].fillna(0) <= 1e-9 * summary[name] for name in MEDIANS}
    return summary.assign(
        **{MEDIANS[name]: summary[name].where(is_fixed[name]) for name in MEDIANS}
    )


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
    """With the scenarios and each family's grid as the config lists them, not by the alphabet."""
    if not config:
        return table
    families = sorted(config.family, key=lambda entry: entry.label)
    ranked = table[list(MODEL_KEYS)].reset_index(drop=True)
    for key, labels in (("family", expand(families)), ("scenario", expand(config.scenario))):
        ranked[key] = ranked[key].map({label: place for place, label in enumerate(labels)})
    return table.iloc[ranked.sort_values(list(MODEL_KEYS), kind="stable").index]


def empty_summary(record: Record, folder: Path) -> Summary:
    """The grid of a stored sweep, without its config's other files."""
    try:
        config = validate_config(record["config"])
        families = {
            label: stand_in(record["graphs"].get(label) or {"name": label, "options": {}})
            for label in expand(config.family)
        }
        grid = replace(grid_of(config, families), limits=limits_in(record))
        summary = new_summary(grid, config.trials)
    except (InputError, KeyError, TypeError):
        raise damaged(folder / "run.json") from None
    summary.note_unused(unused_in(record))
    return summary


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
