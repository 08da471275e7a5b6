"""The cells that a parser takes for missing, for truths or for numbers, and that are levels."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from dagsim.files.numbers import MISSING, parse_number
from dagsim.files.tables.categories import label_of
from dagsim.files.tables.options import TableOptions, note
from dagsim.files.tables.parsing import Body, has_words

# Among words, "none" is a level, as of a treatment; and so is "-" beside "+".
_LEVELS_TOO = frozenset(("None", "none", "NONE"))
_CODE = re.compile(r"[A-Z]{2,5}")  # as of a country or a region
_NEEDLESS_ZEROS = re.compile(r"(?<=\d)[.,]0*$")


def with_words(
    table: pd.DataFrame, body: Body, options: TableOptions
) -> tuple[pd.DataFrame, list[int]]:
    """With the words and truths as written; and the columns whose `NA` may have been a level."""
    gappy = [j for j in table if table[j].isna().any()]
    words = [j for j in gappy if has_words(table[j])]
    truths = [j for j in table if pd.api.types.infer_dtype(table[j]) == "boolean"]
    if not (words or truths):
        return table, []
    texts = body.texts(sorted({*gappy, *truths}))
    for j in (*words, *truths):
        levels = {*_LEVELS_TOO, *options.not_missing} if j in words else set()
        levels |= {"-"} if (texts[j] == "+").any() else set()
        table[j] = texts[j].mask(texts[j].isin(MISSING - levels))
    with_na = [j for j in gappy if ((texts[j] == "NA") & table[j].isna()).any()]
    # Where a column of numbers has it too, it is the file's word for a missing cell.
    return table, with_na if set(with_na) <= set(words) else []


def note_na(table: pd.DataFrame, names: Sequence[str], options: TableOptions, path: Path) -> None:
    for name in (x for x in names if x not in options.drop):
        levels = map(str, table[name].dropna().unique())
        if name in options.coded or all(map(_CODE.fullmatch, levels)):
            advice = "if it is a level, give --not-missing NA"
            note(path, f"took NA in {name!r} for a missing cell; {advice}")


def as_codes(
    numbers: pd.Series, texts: pd.Series, decimal: str, options: TableOptions
) -> pd.Series:
    """A column that the user calls codes: 1.1 and 1.10 are two, and 007 is not 7."""
    texts = texts.where(numbers.notna() | texts.isin(options.not_missing))
    labels = {x: _NEEDLESS_ZEROS.sub("", x.strip()) for x in texts.dropna().unique()}
    values = {label: parse_number(label, decimal) for label in labels.values()}
    if all(label.replace(decimal, ".") == label_of(value) for label, value in values.items()):
        return numbers
    order = pd.Series(values, dtype=float).sort_index().sort_values(kind="stable").index
    return texts.map(labels).astype(pd.CategoricalDtype(order))
