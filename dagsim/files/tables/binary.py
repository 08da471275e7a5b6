"""Tables in binary formats."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from dagsim.core.errors import InputError, missing_extra
from dagsim.core.text.decoding import tidy_name
from dagsim.files.layout import (
    default_names,
)
from dagsim.files.tables.options import MAX_BYTES, TableOptions
from dagsim.files.tables.row_labels import without_index
from dagsim.models.family import MAX_NODES

_OLD_STATA = re.compile(rb"[\x66-\x73][\0-\x02]\x01")
_SAS = bytes(12) + b"\xc2\xea\x81\x60"
_SAS_TRANSPORT = b"HEADER RECORD*******LIB"
_RECORD = 80  # bytes; a transport file is padded to whole records
_FOREIGN = {
    (b"$FL2", b"$FL3"): ("an SPSS file", "in SPSS, choose File > Export > CSV Data"),
    (b"X\n\0\0\0", b"B\n\2\0\0", b"B\n\3\0\0"): (
        "an RDS file of R",
        'write.csv(readRDS(FILE), "data.csv")',
    ),
    (b"RDX2\n", b"RDX3\n"): ("an RData file of R", 'load(FILE), then write.csv(TABLE, "data.csv")'),
    (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"): (
        "a MATLAB file",
        "load(FILE), then writetable or writematrix",
    ),
    (b"ARROW1\0", b"\x89HDF\r\n"): ("a Feather or HDF5 file", "read it in pandas, and use to_csv"),
}


def from_array(array: np.ndarray, transpose: bool) -> pd.DataFrame:
    array = array.T if transpose else array
    if array.dtype.names and array.ndim == 1 and not transpose:
        table = pd.DataFrame({name: array[name].tolist() for name in array.dtype.names})
    elif array.ndim == 2 and array.dtype.kind in "fiub" and array.shape[1] <= MAX_NODES:
        table = pd.DataFrame(array.astype(float), columns=default_names(array.shape[1]))
    else:
        raise InputError(
            f"holds {array.dtype} of shape {array.shape}; expected rows of real numbers, within "
            f"the limit of {MAX_NODES} columns"
        )
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="column" if transpose else "row"))


def refuse_foreign(raw: bytes) -> None:
    for starts, (kind, way_out) in _FOREIGN.items():
        if raw.startswith(starts):
            raise InputError(f"is {kind}, which dagsim does not read. Save it as CSV: {way_out}")


def from_other_program(raw: bytes, path: Path, options: TableOptions) -> pd.DataFrame | None:
    """Parquet, Stata or SAS; None for anything else."""
    if raw.startswith(b"PAR1") and raw.endswith(b"PAR1"):
        table = _from_parquet(raw)
    elif raw.startswith(b"<stata_dta>") or (_OLD_STATA.match(raw) and ".dta" in path.name.lower()):
        table = _read("Stata", _read_stata, raw)
    elif raw.startswith(_SAS):
        table = _read("SAS", pd.read_sas, raw, format="sas7bdat", encoding="latin-1")
    elif raw.startswith(_SAS_TRANSPORT):
        table = _read("SAS", _read_transport, raw, encoding=options.encoding)
    else:
        return None
    if transpose := options.transpose:
        is_labelled = table.dtypes.iloc[0].kind not in "fiub"
        table = (table.set_index(table.columns[0]) if is_labelled else table).T
    table = without_index(table).rename(columns=lambda name: tidy_name(str(name)))
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="column" if transpose else "row"))


def _read(program: str, read: Callable[..., Any], raw: bytes, **options: Any) -> pd.DataFrame:
    try:
        table = read(io.BytesIO(raw), **options)
    except Exception as error:  # on a damaged file these readers raise almost anything
        raise InputError(f"is not a readable {program} file: {error}") from None
    return table.replace("", np.nan) if (table.dtypes.map(lambda x: x.kind) == "O").any() else table


def _read_stata(file: io.BytesIO) -> pd.DataFrame:
    """A column keeps its codes. It has `labels` if each of its values has one."""
    with warnings.catch_warnings(action="ignore", category=UnicodeWarning):
        table = pd.read_stata(file, convert_categoricals=False)
        with pd.read_stata(io.BytesIO(file.getvalue()), iterator=True) as reader:
            if not reader.value_labels():
                return table
    from pyreadstat import read_dta  # pandas does not say which labels are whose

    with _as_file(file) as path:
        try:
            meta = read_dta(path, metadataonly=True)[1]
        except UnicodeDecodeError:  # a label from before Stata had Unicode
            meta = read_dta(path, metadataonly=True, encoding="LATIN1")[1]
    stated = meta.variable_value_labels
    table.attrs["labels"] = {
        name: {float(code): label for code, label in labels.items() if not isinstance(code, str)}
        for name, labels in stated.items()
        if table[name].dropna().isin(list(labels)).all()
    }
    return table


@contextmanager
def _as_file(file: io.BytesIO) -> Iterator[str]:
    with TemporaryDirectory() as folder:
        Path(folder, "table").write_bytes(file.getvalue())
        yield str(Path(folder, "table"))


def _read_transport(file: io.BytesIO, encoding: str | None) -> pd.DataFrame:
    """pandas knows version 5 only, and can take a last row for padding."""
    from pyreadstat import read_xport

    if len(file.getvalue()) % _RECORD:  # the reader would return the rows that are left
        raise ValueError("it has been cut short")
    with _as_file(file) as path:
        try:
            table, _ = read_xport(path, encoding=encoding, disable_datetime_conversion=True)
        except UnicodeDecodeError:  # the format states no encoding, and this is SAS's usual one
            table, _ = read_xport(path, encoding="LATIN1", disable_datetime_conversion=True)
    return pd.DataFrame(table)


def _from_parquet(raw: bytes) -> pd.DataFrame:
    if find_spec("pyarrow") is None:
        raise missing_extra("Parquet", "pyarrow", "parquet")
    from pyarrow import ArrowException, parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(raw))
        if 8 * file.metadata.num_rows * file.metadata.num_columns > MAX_BYTES:
            raise InputError(f"unpacks to more than the size limit of {MAX_BYTES / 1e6:,.0f} MB")
        return file.read().to_pandas()
    except (ArrowException, OSError) as error:
        raise InputError(f"is not readable Parquet: {error}") from None
