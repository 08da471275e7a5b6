"""A first column that only labels or numbers the rows, as pandas, R and spreadsheets leave one."""

import re
import warnings

import numpy as np
import pandas as pd

from dagsim.core.errors import DagsimWarning, flag

_INDEX_NAME = re.compile(r"|unnamed: 0(\.\d+)?|\.\.\.1", re.IGNORECASE)
_COUNTER_NAME = re.compile(r"index|level_0|id|row|row\.?names?|obs|no\.?|#|x", re.IGNORECASE)


def index_remark(name: str | None, column: pd.Series) -> str | None:
    """None if this first column is data. Otherwise what to tell the user, if anything."""
    if name is not None and _INDEX_NAME.fullmatch(name) and _is_row_label(column):
        first = column.dropna().head(1).tolist()
        if not first or not isinstance(first[0], str) or first[0].isdecimal():
            return ""
        return (
            f"left out the rows' labels, such as {first[0][:40]!r}. Each row is taken as a sample; "
            f"if the rows are the variables, use {flag('--transpose')}"
        )
    if _COUNTER_NAME.fullmatch(name or "id") and _counts_rows(column):
        return f"left out {repr(name) if name else 'the first column'}, which numbers the rows"
    return None


def without_index(table: pd.DataFrame) -> pd.DataFrame:
    """A DataFrame without what its file would lose: such columns, and empty ones and rows."""
    while table.shape[1] > 1 and isinstance(name := table.columns[0], str):
        if (remark := index_remark(name, table.iloc[:, 0])) is None:
            break
        remark = remark or f"left out {name!r}, which numbers the rows"
        warnings.warn(remark, DagsimWarning, stacklevel=2)
        table = table.iloc[:, 1:]
    if (gaps := table.isna().to_numpy()).any():
        is_unnamed = [bool(re.fullmatch(r"(Unnamed: \d+)?", str(name))) for name in table.columns]
        table = table.loc[~gaps.all(axis=1), ~(gaps.all(axis=0) & is_unnamed)]
    return table


def _is_row_label(column: pd.Series) -> bool:
    values = column.dropna()
    if values.dtype.kind == "f":
        return bool((values % 1 == 0).all())
    return not any(re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", str(value)) for value in values.head(50))


def _counts_rows(column: pd.Series) -> bool:
    values = pd.to_numeric(column.dropna(), errors="coerce").to_numpy(float)
    return len(values) > 4 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
