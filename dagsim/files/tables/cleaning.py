"""From a table's cells to numbers, less the columns and rows that the user leaves out."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from dagsim.errors import InputError, listed, unknown
from dagsim.files.numbers import TRUTHS, decimal_mark, parse_number
from dagsim.files.tables.options import TableOptions, note
from dagsim.text.decoding import tidy_name


def chosen_columns(table: pd.DataFrame, options: TableOptions) -> pd.DataFrame:
    """Those to keep, less those to drop. Of the columns that share a name, `b#2` is the second."""
    names = list(table.columns)
    places: dict[str, list[int]] = {}
    for i, name in enumerate(names):
        places.setdefault(name, []).append(i)
    places = {
        f"{name}#{k}": [i]
        for name, at in places.items()
        for k, i in enumerate(at, 1)
        if len(at) > 1
    } | places
    dropped, wanted = _found("--drop", options.drop, places), _found("--keep", options.keep, places)
    if wanted:
        wanted |= _found("--condition", options.condition, places)
        dropped |= set(range(len(names))) - wanted
    kept = [i for i in range(len(names)) if i not in dropped]
    if repeated := [name for name, count in Counter(names[i] for i in kept).items() if count > 1]:
        raise InputError(
            f"the column name {listed(repeated)} is repeated; rename one, or leave the second out "
            f"with --drop {_quoted(repeated[0] + '#2')}"
        )
    return table.iloc[:, kept] if dropped else table


def _found(flag: str, given: Sequence[str], places: dict[str, list[int]]) -> set[int]:
    """One value of the flag may list several names, with commas between them."""
    found = set()
    for value in map(tidy_name, given):
        for name in [value] if value in places else map(tidy_name, value.split(",")):
            if name not in places:
                raise InputError(f"{flag}: " + unknown("column", name, places))
            found.update(places[name])
    return found


def as_numbers(
    table: pd.DataFrame, decimal: str | None, spared: Collection[object]
) -> pd.DataFrame:
    text, example = [], ""
    for name in [x for x in table if table[x].dtype.kind not in "fiu" and x not in spared]:
        cells = table[name].dropna()
        if (truths := cells.astype(str).str.strip().str.lower()).isin(TRUTHS).all():
            table[name] = truths.map(TRUTHS).astype(float)
            continue
        strings = [cell for cell in cells.unique() if isinstance(cell, str)]
        mark = decimal or decimal_mark(strings, "") or "."
        values = {}
        for cell in cells.unique():
            values[cell] = parse_number(str(cell), mark if isinstance(cell, str) else ".")
            if values[cell] is None:
                place = f"{table.index.name} {cells.index[cells == cell][0]}"
                example = example or f"{str(cell)[:40]!r} on {place}"
                text.append(name)
                break
        else:
            table[name] = table[name].map(values).astype(float)
    if text:
        flags = " ".join(f"--drop {_quoted(name)}" for name in text[:8])
        message = (
            f"text, not numbers, in the column(s) {listed(text)}, such as {example}. Correct the "
            f"cells, or leave the columns out: {flags}"
        )
        if repeating := [name for name in text if 2 * table[name].nunique() <= len(table)]:
            marks = _quoted(repeating[0])
            message += f"; if it marks groups of rows, such as sites, give --condition {marks}"
        if text == [table.columns[0]] and table[text[0]].is_unique:
            message += "; if that column names the variables, use --transpose"
        raise InputError(message)
    return table


def _quoted(name: str) -> str:
    return name if re.fullmatch(r"\w+(#\d)?", name) else repr(name)


def drop_rows(table: pd.DataFrame, drop_missing: bool, path: Path) -> pd.DataFrame:
    gaps = table.isna().to_numpy()
    if not gaps.any():
        return table
    empty = gaps.all(axis=1)
    holed = gaps.any(axis=1) & ~empty & drop_missing
    if blank := list(table.columns[gaps.all(axis=0)]):
        raise InputError(f"every cell is missing in {listed(blank)}; leave that out with --drop")
    if holed.any():
        names = listed(table.columns[gaps[holed].any(axis=0)])
        note(path, f"left out {holed.sum()} of {(~empty).sum()} rows, for missing cells in {names}")
    return table[~(empty | holed)] if (empty | holed).any() else table
