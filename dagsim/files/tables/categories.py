"""Columns of words as codes, with a label for each."""

import re
import unicodedata
import warnings
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagsim.core.array_types import Floats
from dagsim.core.errors import DagsimWarning, InputError, listed
from dagsim.core.text.decoding import tidy_name
from dagsim.core.text.ordering import natural_key
from dagsim.files.numbers import decimal_evidence, is_number, parse_number

_YES = frozenset(("yes", "true", "y", "t", "ja", "oui", "si", "sí", "+"))
_LEADING_NUMBER = re.compile(r"(\d(?:[\d.,]*\d)?)(.*)", re.DOTALL)


class Coded(NamedTuple):
    values: Floats
    labels: dict[float, str]
    is_text: bool  # the values stand for words, and mean nothing themselves
    has_order: bool  # the column says in which order its levels come


def words_among(table: pd.DataFrame, names: Collection[Hashable]) -> list[Hashable]:
    """Those of the named columns that have a cell which is no number."""
    texts = [x for x in table if x in names and table[x].dtype.kind not in "fiub"]
    return [
        x for x in texts if not all(is_number(str(cell)) for cell in table[x].dropna().unique())
    ]


def coded(column: pd.Series, order: Sequence[object] = ()) -> Coded:
    """Levels come in the `order` given, else in the column's own, else sorted with yes last."""
    is_categorical = isinstance(column.dtype, pd.CategoricalDtype)
    if is_categorical and column.cat.categories.dtype.kind in "fiu" and not order:
        values = column.astype(float).to_numpy()
        return Coded(values, {float(x): label_of(x) for x in column.cat.categories}, False, True)
    numbers, cells = pd.factorize(column)
    texts = [label_of(cell) for cell in cells]
    warn_of_spellings(f"the column {column.name!r}", "levels", map(str, cells))
    levels = sorted(set(texts) - {""}, key=natural_key)
    by_number = _by_number(levels)
    if order or is_categorical:
        given = _rejoined([*map(label_of, order or column.cat.categories)], levels)
        own = [*dict.fromkeys(given)]
        if absent := [level for level in levels if level not in own]:
            raise InputError(f"the order given for {column.name!r} lacks {listed(absent)}")
        levels = [level for level in own if level in levels]
    elif by_number:
        levels = by_number
    elif len(levels) == 2:
        levels.sort(key=lambda level: level.casefold() in _YES)
    place: Mapping[str, float] = {level: float(k) for k, level in enumerate(levels)}
    values = np.array([*(place.get(text, np.nan) for text in texts), np.nan])[numbers]
    has_order = bool(order or is_categorical or by_number)
    return Coded(values, {code: level for level, code in place.items()}, True, has_order)


def _by_number(levels: list[str]) -> list[str] | None:
    """In the order of their leading numbers, where those share a unit or count the levels."""
    matches = [match for level in levels if (match := _LEADING_NUMBER.fullmatch(level))]
    mark, doubtful = decimal_evidence(match[1] for match in matches)
    if len(matches) < len(levels) or (not mark and "." in (doubtful or "")):
        return None
    values = [parse_number(match[1], mark or ".") for match in matches]
    numbers = sorted({value for value in values if value is not None})
    units = {re.sub(r"[\W\d_]", "", match[2]).removesuffix("s") for match in matches} - {""}
    counts_them = numbers in ([*range(len(levels))], [*range(1, len(levels) + 1)])
    if len(numbers) < len(levels) or (len(units) > 1 and not counts_them):
        return None
    return [levels[values.index(number)] for number in numbers]


def _rejoined(parts: list[str], levels: Collection[str]) -> list[str]:
    """A list that was cut at its commas, with the levels that hold commas whole again."""
    whole = {tuple(map(tidy_name, level.split(","))): level for level in levels if "," in level}
    longest, joined = max(map(len, whole), default=1), []
    while parts:
        size = next((k for k in range(longest, 1, -1) if tuple(parts[:k]) in whole), 1)
        joined.append(whole.get(tuple(parts[:size]), parts[0]))
        parts = parts[size:]
    return joined


def label_of(value: object) -> str:
    """A column of codes comes as 1 or as 1.0, depending on the file."""
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value)) if is_whole else tidy_name(str(value))  # type: ignore[call-overload]


def warn_of_spellings(owner: str, noun: str, labels: Iterable[str]) -> None:
    """Of the first two that differ only in case, blanks, their letters' width or a final stop."""
    spellings: dict[str, str] = {}
    for label in sorted(labels):
        plain = "".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".,;")
        if (first := spellings.setdefault(plain, label)) != label:
            outcome = f"count as two {noun}. If they are one, spell them alike"
            if tidy_name(first) == tidy_name(label):
                outcome = "were taken as one"
            message = f"{owner} has both {first!r} and {label!r}, which {outcome}"
            warnings.warn(message, DagsimWarning, stacklevel=2)
            return
