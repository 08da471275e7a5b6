"""From a table's cells to numbers and words, less the columns and rows that the user leaves out."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from math import isnan
from pathlib import Path
from typing import Any

import pandas as pd

from dagsim.core.errors import InputError, flag, listed, unknown, wording
from dagsim.core.tables.kinds import FEW_VALUES
from dagsim.core.text.decoding import tidy_name
from dagsim.files.numbers import TRUTHS, decimal_mark, parse_number
from dagsim.files.tables.options import TableOptions, note

_TRUTH_LABELS = {0.0: "false", 1.0: "true"}
_WITH_UNIT = re.compile(r"\s*(-?[$€£¥<>]\s?-?[\d.,]+|-?[\d.,]+\s?(%|[$€£]|°?[a-zA-Zµ/]{1,5}))\s*")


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
        wanted |= _found("--time", options.times, places)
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
    """With the columns that hold numbers or truths as numbers. Columns of words stay as they are.

    The `spared` columns may mix numbers and words.
    """
    table, labels, strays = table.copy(deep=False), dict(table.attrs.get("labels", {})), {}
    for name in [x for x in table if table[x].dtype.kind not in "fiu" and x not in spared]:
        if isinstance(table[name].dtype, pd.CategoricalDtype):
            continue
        cells = table[name].dropna()
        counts = cells.value_counts(sort=False)
        truths: dict[Any, Any] = {
            cell: TRUTHS.get(str(cell).strip().lower()) for cell in counts.index
        }
        mark = decimal or decimal_mark([x for x in counts.index if isinstance(x, str)], "") or "."
        values = {
            x: parse_number(str(x), mark if isinstance(x, str) else ".") for x in counts.index
        }
        if truths and None not in truths.values():
            table[name] = table[name].map(truths).astype(float)
            written = {x: cell.strip() for cell, x in truths.items() if isinstance(cell, str)}
            labels[name] = _TRUTH_LABELS | written
        elif None not in values.values():
            table[name] = table[name].map(values).astype(float)
        elif _are_amounts(counts, values):
            word = next(cell for cell, value in values.items() if value is None)
            place = f"{table.index.name or 'row'} {cells.index[cells == word][0]}"
            strays[name] = f"{str(word)[:40]!r} on {place}"
    if strays:
        name, example = next(iter(strays.items()))
        drop, category = (
            wording(f"--{x} {_quoted(str(name))}", flag(f"--{x}")) for x in ("drop", "category")
        )
        raise InputError(
            f"text, not numbers, in the column(s) {listed(strays)}, such as {example}. Correct the "
            f"cells, or leave the column out with {drop}; if its cells are levels, give {category}"
        )
    table.attrs["labels"] = labels
    return table


def _are_amounts(counts: pd.Series, values: Mapping[object, float | None]) -> bool:
    """Whether a column that has words is one of numbers: mostly, or too many for levels."""
    numbers = [x for x, value in values.items() if value is not None and not isnan(value)]
    with_units = [x for x in values if isinstance(x, str) and _WITH_UNIT.fullmatch(x)]
    return 2 * counts.loc[numbers].sum() >= counts.sum() or len(numbers + with_units) > FEW_VALUES


def _quoted(name: str) -> str:
    return name if re.fullmatch(r"\w+(#\d)?", name) else repr(name)


def drop_rows(table: pd.DataFrame, drop_missing: bool, path: Path) -> pd.DataFrame:
    gaps = table.isna().to_numpy()
    if not gaps.any():
        return table
    empty = gaps.all(axis=1)
    incomplete = gaps.any(axis=1) & ~empty & drop_missing
    if blank := list(table.columns[gaps.all(axis=0)]):
        raise InputError(f"every cell is missing in {listed(blank)}; leave that out with --drop")
    if incomplete.any():
        names = listed(table.columns[gaps[incomplete].any(axis=0)])
        note(
            path,
            f"left out {incomplete.sum()} of {(~empty).sum()} rows, for missing cells in {names}",
        )
    return table[~(empty | incomplete)] if (empty | incomplete).any() else table
