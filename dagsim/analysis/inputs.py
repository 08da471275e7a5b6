"""Whatever Python's callers pass as a table, its conditions and their knowledge."""

import os
from collections.abc import Collection, Hashable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dagsim.core.errors import InputError, flag
from dagsim.core.graphs.edges import Node
from dagsim.core.graphs.knowledge import Knowledge

if TYPE_CHECKING:
    from dagsim.core.tables.conditions import Conditions


def as_table(
    data: Any,
    condition: Any,
    is_matrix: bool,
    knowledge: Any,
    levelled: Sequence[Any],
    is_raw: bool = False,
) -> tuple[Any, "Conditions | None"]:
    """An array or a DataFrame without its condition columns, and the groups that those make."""
    if isinstance(data, np.ndarray) and condition is None:
        return data, None  # without the time to import pandas
    import pandas as pd

    from dagsim.files.tables.conditions import split_conditions
    from dagsim.files.tables.reading import TableOptions, read_table
    from dagsim.files.tables.row_labels import without_index

    if isinstance(data, str | os.PathLike):
        # Labels for the rows repeat, and the names of columns do not.
        names = [x for x in _listed(condition) if isinstance(x, str)]
        names = names if len(set(names)) == len(names) else []
        options = TableOptions(
            condition=names,
            is_matrix=is_matrix,
            knowledge=knowledge,
            levelled=levelled,
            is_raw=is_raw,
        )
        data = read_table(Path(data), options)
    elif hasattr(data, "toarray"):
        data = data.toarray()
    elif isinstance(data, Mapping) or hasattr(data, "to_pydict") or hasattr(data, "get_columns"):
        # pyarrow's and polars' tables, and a dict of columns.
        columns = getattr(data, "column_names", None) or getattr(data, "columns", data)
        try:
            data = pd.DataFrame({name: np.asarray(data[name]) for name in columns})
        except ValueError:
            raise InputError("the data's columns must be lists of one length") from None
    if condition is None:
        return without_index(data) if isinstance(data, pd.DataFrame) else data, None
    if not isinstance(data, pd.DataFrame):
        if np.ndim(data) != 2:
            return data, None
        data = pd.DataFrame(data)
    columns = _listed(condition)
    if not names_columns(condition, data.columns, len(data)):
        if np.ndim(condition) != 1 or len(condition) != len(data):
            raise InputError(
                f"condition must name columns, or give a label for each of the {len(data):,} rows, "
                f"not {len(columns):,} labels"
            )
        if (
            isinstance(condition, pd.Series)
            and set(condition.index) == set(data.index)
            and data.index.is_unique
        ):
            condition = condition.loc[data.index]
        columns = ["condition" + "_" * sum(str(x).startswith("condition") for x in data.columns)]
        data = data.assign(**{columns[0]: np.asarray(condition, object)})
    data = data.dropna(how="all", subset=data.columns.difference(columns, sort=False))
    data, conditions = split_conditions(data, columns)
    return without_index(data), conditions


def names_columns(condition: Any, columns: Collection[Hashable], m: int) -> bool:
    """As against a label for each row. A short list of names may hold a misspelt one."""
    if np.ndim(condition) == 0:
        return True
    return (
        isinstance(condition, list | tuple)
        and len(condition) != m
        and len(condition) < len(columns)
    )


def _listed(condition: Any) -> list[Any]:
    return [] if condition is None else [condition] if np.ndim(condition) == 0 else list(condition)


def as_knowledge(knowledge: Any, names: Sequence[Node], dropped: Collection[str]) -> Knowledge:
    """What a file says of `dropped` columns is left out."""
    if isinstance(knowledge, str | os.PathLike):
        from dagsim.files.knowledge_file import read_knowledge

        return read_knowledge(Path(knowledge), [*map(str, names)], dropped)
    if isinstance(knowledge, Mapping):
        return Knowledge.from_mapping(knowledge)
    if not isinstance(knowledge, Knowledge):
        raise InputError(
            f"knowledge must be a dict or a file's path, not {type(knowledge).__name__}"
        )
    return knowledge


def sample_size_of(given: int | None, data: Any) -> int | None:
    """A matrix's file may state its own."""
    stated = getattr(data, "attrs", {}).get("sample_size")
    if given is not None and stated not in (None, given):
        raise InputError(
            f"states a sample size of {stated:,}, but {flag('--sample-size')} is {given!r}"
        )
    return stated if given is None else given
