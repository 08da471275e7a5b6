"""Tables in binary formats."""

import io
from importlib.util import find_spec

import numpy as np
import pandas as pd

from dagsim.errors import InputError, missing_extra
from dagsim.files.layout import (
    default_names,
)
from dagsim.files.tables.options import MAX_BYTES
from dagsim.files.tables.row_labels import without_index
from dagsim.models.family import MAX_NODES
from dagsim.text.decoding import tidy_name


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


def from_parquet(raw: bytes, transpose: bool) -> pd.DataFrame:
    if find_spec("pyarrow") is None:
        raise missing_extra("Parquet", "pyarrow", "parquet")
    from pyarrow import ArrowException, parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(raw))
        if 8 * file.metadata.num_rows * file.metadata.num_columns > MAX_BYTES:
            raise InputError(f"unpacks to more than the size limit of {MAX_BYTES / 1e6:,.0f} MB")
        table = file.read().to_pandas()
    except (ArrowException, OSError) as error:
        raise InputError(f"is not readable Parquet: {error}") from None
    if transpose:
        is_labelled = table.dtypes.iloc[0].kind not in "fiub"
        table = (table.set_index(table.columns[0]) if is_labelled else table).T
    table = without_index(table).rename(columns=lambda name: tidy_name(str(name)))
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="column" if transpose else "row"))
