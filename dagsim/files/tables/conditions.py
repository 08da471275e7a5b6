"""The columns that say which site, batch, subject or experiment a row comes from."""

import unicodedata
import warnings
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from dagsim.errors import DagsimWarning, InputError, flag, listed, unknown
from dagsim.tables.conditions import Conditions
from dagsim.text.decoding import tidy_name
from dagsim.text.ordering import natural_key


def split_conditions(
    table: pd.DataFrame, columns: Sequence[Hashable]
) -> tuple[pd.DataFrame, Conditions | None]:
    """The table without those columns, and the groups that they make."""
    if not columns:
        return table, None
    columns = condition_columns(table, columns)
    marks = table[columns]
    if len(columns) > 1 and marks.isin((0, 1)).all(axis=None) and marks.sum(axis=1).max() == 1:
        # Dummies of one category.
        chosen = marks.astype(float).idxmax(axis=1).where(marks.any(axis=1), "none")
        marks = chosen.to_frame(", ".join(map(str, columns)))
    return table.drop(columns=columns), conditions_of(marks)


def condition_columns(table: pd.DataFrame, given: Sequence[Hashable]) -> list[Hashable]:
    """As the table spells them, each once."""
    found = [tidy_name(x) if isinstance(x, str) and x not in table else x for x in given]
    for name in found:
        if name not in table:
            raise InputError(f"{flag('--condition')}: " + unknown("column", name, map(str, table)))
    return sorted(set(found), key=natural_key)


def conditions_of(marks: pd.DataFrame) -> Conditions:
    """Groups are numbered in the order of their labels, so that the rows' order is moot."""
    codes, labels = [], []
    for name, column in marks.items():
        numbers, values = pd.factorize(column)
        if (numbers < 0).any():
            raise InputError(
                f"{(numbers < 0).sum():,} row(s) have no value in the condition {listed([name])}; "
                f"fill those in, or leave them out with {flag('--drop-missing')}"
            )
        texts = [_label(value) for value in values]
        labels.append(sorted(set(texts), key=natural_key))
        _warn_of_spellings(name, labels[-1])
        place = {text: k for k, text in enumerate(labels[-1])}
        codes.append(np.array([place[text] for text in texts])[numbers])
    return Conditions(np.column_stack(codes), [*map(str, marks.columns)], labels)


def _warn_of_spellings(name: Hashable, labels: list[str]) -> None:
    spellings: dict[str, str] = {}
    for label in labels:
        plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".,;")
        if (first := spellings.setdefault(plain, label)) != label:
            warnings.warn(
                f"the condition {listed([name])} has both {first!r} and {label!r}, which count as "
                "two groups. If they are one, spell them alike",
                DagsimWarning,
                stacklevel=2,
            )
            return


def _label(value: object) -> str:
    """A column of codes comes as 1 or as 1.0, depending on the file."""
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value)) if is_whole else tidy_name(str(value))  # type: ignore[call-overload]
