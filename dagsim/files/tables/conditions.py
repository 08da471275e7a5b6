"""The columns that say which site, batch, subject or experiment a row comes from."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from dagsim.core.errors import InputError, flag, listed, unknown
from dagsim.core.tables.conditions import Conditions
from dagsim.core.text.decoding import tidy_name
from dagsim.core.text.ordering import natural_key
from dagsim.files.tables.categories import label_of, warn_of_spellings


def split_conditions(
    table: pd.DataFrame, columns: Sequence[Hashable], allows_missing: bool = False
) -> tuple[pd.DataFrame, Conditions | None]:
    """The table without those columns, and the groups that they make."""
    if not columns:
        return table, None
    columns = condition_columns(table, columns)
    marks, labels = table[columns], table.attrs.get("labels", {})
    if len(columns) > 1 and marks.isin((0, 1)).all(axis=None) and marks.sum(axis=1).max() == 1:
        # Dummies of one category.
        chosen = marks.astype(float).idxmax(axis=1).where(marks.any(axis=1), "none")
        marks = chosen.to_frame(", ".join(map(str, columns)))
    else:
        marks = marks.apply(lambda x: x.map(labels[x.name]) if x.name in labels else x)
    return table.drop(columns=columns), conditions_of(marks, "condition", allows_missing)


def condition_columns(table: pd.DataFrame, given: Sequence[Hashable]) -> list[Hashable]:
    """As the table spells them, each once."""
    found = [tidy_name(x) if isinstance(x, str) and x not in table else x for x in given]
    for name in found:
        if name not in table:
            raise InputError(f"{flag('--condition')}: " + unknown("column", name, map(str, table)))
    return sorted(set(found), key=natural_key)


def conditions_of(
    marks: pd.DataFrame, noun: str = "condition", allows_missing: bool = False
) -> Conditions:
    """Groups are numbered in their labels' order, so that the rows' is moot. A gap gets −1."""
    codes, labels = [], []
    for name, column in marks.items():
        numbers, values = pd.factorize(column)
        if (numbers < 0).any() and not allows_missing:
            raise InputError(
                f"{(numbers < 0).sum():,} row(s) have no value in the {noun} {listed([name])}; "
                f"fill those in, or leave them out with {flag('--drop-missing')}"
            )
        texts = [label_of(value) for value in values]
        labels.append(sorted(set(texts), key=natural_key))
        warn_of_spellings(f"the {noun} {listed([name])}", "groups", labels[-1])
        place = {text: k for k, text in enumerate(labels[-1])}
        codes.append(np.array([*(place[text] for text in texts), -1])[numbers])
    return Conditions(np.column_stack(codes), [*map(str, marks.columns)], labels)
