"""What every reader of tables shares: the user's choices, the size limit, and how to remark."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from dagsim.core.errors import DagsimWarning
from dagsim.core.text.decoding import tidy_name

MAX_BYTES = 2_000_000_000


@dataclass(frozen=True)
class TableOptions:
    """None leaves a matter to detection."""

    drop: Sequence[str] = ()
    drop_missing: bool = False
    encoding: str | None = None
    decimal: str | None = None
    header: bool | None = None
    sheet: str | None = None
    transpose: bool = False
    condition: Sequence[str] = ()  # columns of labels, which may be text
    is_matrix: bool = False  # a covariance or correlation matrix, with a sample size from elsewhere
    keep: Sequence[str] = ()  # if any: the only columns to use, besides the conditions
    knowledge: object = None  # where the knowledge comes from, which may be this very file
    levelled: Sequence[str] = ()  # columns of levels, which may mix numbers and words
    is_raw: bool = False  # leave the cells unchecked, for a caller that needs some columns only
    codes: Sequence[str] = ()  # besides the conditions, columns whose numbers are only names
    not_missing: Sequence[str] = ()  # spellings of a missing cell that are levels here
    time: str | None = None  # the column that orders a time series

    @property
    def times(self) -> list[str]:
        return [] if self.time is None else [tidy_name(self.time)]

    @property
    def coded(self) -> set[str]:
        return {tidy_name(str(name)) for name in (*self.condition, *self.codes)}


def note(path: Path, message: str) -> None:
    warnings.warn(f"{path}: {message}", DagsimWarning, stacklevel=3)
