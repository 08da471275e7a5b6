"""The body of a text table, parsed by pandas."""

import codecs
import io
import re
import warnings
from collections.abc import Set
from pathlib import Path

import pandas as pd

from dagsim.core.errors import InputError
from dagsim.files.numbers import MISSING, TRUTHS, is_number

LARGE_BYTES = 10_000_000
# Among words, "none" is a level, as of a treatment; and so is "-" beside "+".
_LEVELS_TOO = frozenset(("None", "none", "NONE", "-"))


def parse_body(
    raw: bytes, path: Path, skipped: list[bytes], separator: str, decimal: str, width: int
) -> pd.DataFrame:
    """A row for each line of `raw` after the `skipped` ones, in the columns 0 to `width` − 1."""
    source: Path | io.BytesIO = path
    # pandas is much faster on a path, but counts skipped lines by its own quoting rules.
    if not _is_large_and_unchanged(raw, path) or any(line.count(b'"') % 2 for line in skipped):
        source = io.BytesIO(raw)
        source.seek(sum(map(len, skipped)))
    lines = len(skipped) if source is path else 0
    try:
        table = _read(source, lines, separator, decimal, width, MISSING)
        if incomplete := [j for j in table if has_words(table[j]) and table[j].isna().any()]:
            if isinstance(source, io.BytesIO):
                source.seek(sum(map(len, skipped)))
            again = _read(source, lines, separator, decimal, width, MISSING - _LEVELS_TOO)
            for j in incomplete:
                is_dash = (again[j] == "-") & ~(again[j] == "+").any()
                table[j] = again[j].mask(is_dash)
        return table
    except pd.errors.ParserError as error:
        line = re.search(r"(?:line|row) (\d+)", str(error))
        where = f"line {int(line[1]) + len(skipped) - lines}" if line else "a line"
        problem = "has too many cells" if "fields" in str(error) else "opens a quote without end"
        raise InputError(f"{where} {problem}; correct that line") from None


def has_words(column: pd.Series) -> bool:
    head = column.dropna().head(100) if column.dtype.kind not in "fiub" else []
    return 2 * sum(not (is_number(x) or x.lower() in TRUTHS) for x in map(str, head)) > len(head)


def _read(
    source: Path | io.BytesIO,
    lines: int,
    separator: str,
    decimal: str,
    width: int,
    missing: Set[str],
) -> pd.DataFrame:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        return pd.read_csv(
            source,
            skiprows=lines,
            sep=r"\s+" if separator == " " else separator,
            names=range(width),
            decimal="." if decimal == separator else decimal,
            na_values=sorted(missing),
            keep_default_na=False,
            skipinitialspace=separator != " ",
            skip_blank_lines=False,
            compression=None,
        )


def _is_large_and_unchanged(raw: bytes, path: Path) -> bool:
    """Decoding alters a file's length or its start, if it alters anything."""
    if len(raw) < LARGE_BYTES or not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(1_000_000)
    mark = len(codecs.BOM_UTF8) if head.startswith(codecs.BOM_UTF8) else 0
    return path.stat().st_size == len(raw) + mark and raw.startswith(head[mark:])
