"""An Excel sheet as CSV text, so that it is read like any other table."""

import io
import warnings
import zipfile
from itertools import islice
from pathlib import Path
from typing import Any

from dagsim.core.errors import DagsimWarning, InputError, listed, unknown
from dagsim.core.text.cells import csv_text
from dagsim.core.text.decoding import read_bytes

MAX_UNPACKED_BYTES = 1_000_000_000
_HEAD_ROWS = 20


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", ".xlsm")


def workbook_text(path: Path, sheet: str | None = None) -> str:
    """The named sheet, or else the one with the most cells."""
    from openpyxl import load_workbook

    raw = read_bytes(path, MAX_UNPACKED_BYTES)
    try:
        if (
            sum(i.file_size for i in zipfile.ZipFile(io.BytesIO(raw)).infolist())
            > MAX_UNPACKED_BYTES
        ):
            raise InputError("unpacks to more than the size limit of 1,000 MB; save it as CSV")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which are not read
            book = load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            titles = [page.title for page in book.worksheets]
            if sheet is not None and sheet not in titles:
                raise InputError("--sheet: " + unknown("sheet", sheet, titles))
            pages = {title: _rows(book[title]) for title in titles if sheet in (None, title)}
            sizes = {
                t: sum(c is not None for row in rows for c in row) for t, rows in pages.items()
            }
            title = max(sizes, key=sizes.__getitem__)
            # A name such as =1+1 is stored as a formula, often without a value.
            formulas = load_workbook(io.BytesIO(raw), read_only=True)[title]
            formulas.reset_dimensions()
            for row, typed in zip(pages[title], islice(formulas.values, _HEAD_ROWS), strict=False):
                row[:] = [
                    t if value is None else value for value, t in zip(row, typed, strict=True)
                ]
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own
        raise InputError(f"is not a readable .xlsx workbook ({error}); save it again") from None
    if others := [name for name, size in sizes.items() if size and name != title]:
        message = f"{path}: read the sheet {title!r}, not {listed(others)}; --sheet picks another"
        warnings.warn(message, DagsimWarning, stacklevel=2)
    width = max(map(len, pages[title]), default=0)
    return "sep=,\n" + csv_text(row + [None] * (width - len(row)) for row in pages[title])


def _rows(sheet: Any) -> list[list[Any]]:
    sheet.reset_dimensions()  # some programs store wrong ones
    return [list(row) for row in sheet.values]
