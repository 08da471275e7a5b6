"""The body of a text table, parsed by pandas."""

import codecs
import io
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from dagsim.core.errors import InputError
from dagsim.files.numbers import MISSING, TRUTHS, is_number

LARGE_BYTES = 10_000_000


@dataclass(frozen=True)
class Body:
    """The lines of `raw` after the `skipped` ones, in the columns 0 to `width` − 1."""

    raw: bytes
    path: Path
    skipped: list[bytes]
    separator: str
    width: int
    index_from: int  # the label of the first row
    index_name: str

    def values(self, decimal: str) -> pd.DataFrame:
        """As numbers where they can be, and with every spelling of a missing cell as NaN."""
        mark = "." if decimal == self.separator else decimal
        return self._read(decimal=mark, na_values=sorted(MISSING))

    def texts(self, columns: Sequence[int]) -> pd.DataFrame:
        """These columns as they are written. Only an empty cell is NaN."""
        # `usecols` would refuse a table whose rows all end before its last column.
        return self._read(dtype=dict.fromkeys(columns, str), na_values=[""])[list(columns)]

    def _read(self, **options: Any) -> pd.DataFrame:
        source: Path | io.BytesIO = self.path
        lines = len(self.skipped)
        # pandas is much faster on a path, but counts skipped lines by its own quoting rules.
        if not self._is_large_and_unchanged() or any(x.count(b'"') % 2 for x in self.skipped):
            source, lines = io.BytesIO(self.raw), 0
            source.seek(sum(map(len, self.skipped)))
        try:
            with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
                table = pd.read_csv(
                    source,
                    skiprows=lines,
                    sep=r"\s+" if self.separator == " " else self.separator,
                    names=range(self.width),
                    keep_default_na=False,
                    skipinitialspace=self.separator != " ",
                    skip_blank_lines=False,
                    compression=None,
                    **options,
                )
        except pd.errors.ParserError as error:
            line = re.search(r"(?:line|row) (\d+)", str(error))
            where = f"line {int(line[1]) + len(self.skipped) - lines}" if line else "a line"
            is_long = "fields" in str(error)
            problem = "has too many cells" if is_long else "opens a quote without end"
            raise InputError(f"{where} {problem}; correct that line") from None
        table.index = pd.RangeIndex(self.index_from, self.index_from + len(table))
        table.index.name = self.index_name
        return table

    def _is_large_and_unchanged(self) -> bool:
        """Decoding alters a file's length or its start, if it alters anything."""
        if len(self.raw) < LARGE_BYTES or not self.path.is_file():
            return False
        with self.path.open("rb") as file:
            head = file.read(1_000_000)
        mark = len(codecs.BOM_UTF8) if head.startswith(codecs.BOM_UTF8) else 0
        return self.path.stat().st_size == len(self.raw) + mark and self.raw.startswith(head[mark:])


def has_words(column: pd.Series) -> bool:
    head = column.dropna().head(100) if column.dtype.kind not in "fiub" else []
    return 2 * sum(not (is_number(x) or x.lower() in TRUTHS) for x in map(str, head)) > len(head)
