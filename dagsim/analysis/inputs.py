"""Whatever Python's callers pass as a table, its conditions and their knowledge."""

import os
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dagsim.analysis.covariance import check_not_covariance, matrix_moments
from dagsim.core.array_types import Ints
from dagsim.core.errors import InputError, flag
from dagsim.core.findings import Finding
from dagsim.core.graphs.edges import Node
from dagsim.core.graphs.knowledge import Constraints, Knowledge
from dagsim.core.graphs.lagged_graphs import check_lagged_width
from dagsim.core.graphs.lags import marked_lag, with_lags
from dagsim.core.regression.factor import Moments
from dagsim.core.tables.conditions import Conditions
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.table import Table
from dagsim.core.tables.timeline import Timeline
from dagsim.files.tables.columns import Stated, columns_of, named_table, without_idle
from dagsim.files.tables.options import TableOptions
from dagsim.files.tables.refusals import text_refusal


class Prepared(NamedTuple):
    table: Table
    matrix: Moments | None  # in place of the table's rows
    findings: list[Finding]  # on the columns that were left out


class Timing(NamedTuple):
    lags: int
    timeline: Timeline
    figures: Mapping[str, Any]  # how the time was read


@dataclass(frozen=True)
class Inputs:
    data: Any  # an array or a DataFrame, without the conditions' columns
    names: list[Node]
    conditions: Conditions | None
    stated: Mapping[Node, Stated]
    sample_size: int | None  # where the data are a covariance matrix
    knowledge: Any
    timing: Timing | None = None  # of a time series, whose rows are then in its order

    @classmethod
    def read(
        cls,
        data: Any,
        condition: Any,
        stated: Mapping[Node, Stated],
        sample_size: int | None,
        knowledge: Any,
        is_raw: bool = False,
        codes: Sequence[str] = (),
        lags: int = 0,
        time: Hashable = None,
    ) -> "Inputs":
        """`is_raw` leaves the cells unchecked. `codes` are further columns of mere names."""
        is_matrix = sample_size is not None
        reading = TableOptions(
            is_matrix=is_matrix,
            knowledge=knowledge,
            levelled=[*stated],
            is_raw=is_raw,
            codes=[*codes, *(name for name, own in stated.items() if own.kind is Kind.CATEGORY)],
            time=time if isinstance(time, str) else None,
        )
        data, timing = _as_frame(data, condition, reading), None
        if lags:
            data, conditions, timing = _as_series(data, condition, sample_size, lags, time)
        else:
            data, conditions = _without_conditions(data, condition, is_raw)
        data, names = named_table(data)
        in_file = getattr(data, "attrs", {}).get("sample_size")
        if is_matrix and in_file not in (None, sample_size):
            raise InputError(
                f"states a sample size of {in_file:,}, but {flag('--sample-size')} is "
                f"{sample_size!r}"
            )
        sample_size = sample_size if is_matrix else in_file
        if sample_size is not None and (conditions or stated):
            raise needs_rows(flag("--condition") if conditions else "a column's kind")
        return cls(data, names, conditions, stated, sample_size, knowledge, timing)

    @property
    def lags(self) -> int:
        return self.timing.lags if self.timing else 0

    @property
    def nodes(self) -> list[Node]:
        return with_lags(self.names, self.lags)

    def part(self, rows: Ints) -> "Inputs":
        """Of a DataFrame."""
        conditions = self.conditions and self.conditions.part(rows)
        return replace(self, data=self.data.iloc[rows], conditions=conditions)

    def constraints(self) -> Constraints:
        """On all the `nodes`."""
        if self.knowledge is None:
            return Constraints.none(len(self.nodes))
        absent = self.conditions.names if self.conditions else []
        absent = [*absent, self.timing.figures["time"]] if self.timing else absent
        knowledge = _as_knowledge(self.knowledge, self.names, absent, self.lags)
        return knowledge.constraints(self.names, self.lags)

    def prepared(self, refuses_text: str = "", is_sorted: bool = True) -> Prepared:
        """`refuses_text` names a learner that takes every column as it is, or not at all."""
        columns = columns_of(self.data, self.stated)
        findings: list[Finding] = []
        if self.sample_size is None:
            check_not_covariance(columns.values)
        if refuses_text and columns.words:
            raise text_refusal(refuses_text, columns.words)
        if self.sample_size is None and not refuses_text:
            columns, findings = without_idle(columns)
        order = columns.name_order() if is_sorted else list(range(len(columns.names)))
        columns = columns.only(order)
        if self.sample_size is None:
            table = columns.table(self.conditions, getattr(self.data, "index", None))
            timeline = self.timing.timeline if self.timing else None
            return Prepared(replace(table, timeline=timeline), None, findings)
        values = columns.values[order] if len(columns.values) == len(order) else columns.values
        matrix = matrix_moments(values, columns.names, self.sample_size)
        return Prepared(Table.of(values[:0], columns.names), matrix, [])


def needs_rows(what: str) -> InputError:
    return InputError(f"{what} needs the rows themselves, not a covariance matrix")


def _as_frame(data: Any, condition: Any, reading: TableOptions) -> Any:
    """A DataFrame, unless the data are an array or what may become one."""
    if isinstance(data, np.ndarray):
        return data  # without the time to import pandas
    import pandas as pd

    from dagsim.files.tables.reading import read_table

    if isinstance(data, str | os.PathLike):
        # Labels for the rows repeat, and the names of columns do not.
        names = [x for x in _listed(condition) if isinstance(x, str)]
        names = names if len(set(names)) == len(names) else []
        data = read_table(Path(data), replace(reading, condition=names))
    elif hasattr(data, "toarray"):
        data = data.toarray()
    elif isinstance(data, Mapping) or hasattr(data, "to_pydict") or hasattr(data, "get_columns"):
        # pyarrow's and polars' tables, and a dict of columns.
        columns = getattr(data, "column_names", None) or getattr(data, "columns", data)
        try:
            data = pd.DataFrame({name: np.asarray(data[name]) for name in columns})
        except ValueError:
            raise InputError("the data's columns must be lists of one length") from None
    return data


def _without_conditions(data: Any, condition: Any, is_raw: bool) -> tuple[Any, Conditions | None]:
    """An array or a DataFrame without its condition columns, and the groups that those make."""
    is_frame = hasattr(data, "iloc") and hasattr(data, "columns")
    if not is_frame and (condition is None or np.ndim(data) != 2):
        return data, None
    import pandas as pd

    from dagsim.files.tables.conditions import split_conditions
    from dagsim.files.tables.row_labels import without_index

    if condition is None:
        return without_index(data), None
    data, columns = _with_marks(data if is_frame else pd.DataFrame(data), condition)
    data = data.dropna(how="all", subset=data.columns.difference(columns, sort=False))
    data, conditions = split_conditions(data, columns, allows_missing=is_raw)
    return without_index(data), conditions


def _as_series(
    data: Any, condition: Any, sample_size: int | None, lags: int, time: Hashable
) -> tuple[Any, Conditions | None, Timing]:
    import pandas as pd

    from dagsim.files.tables.conditions import condition_columns
    from dagsim.files.tables.series import in_time_order

    if sample_size is not None or "sample_size" in getattr(data, "attrs", {}):
        raise needs_rows(flag("--lags"))
    data = named_table(data)[0]
    frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    marks: list[Any] = []
    if condition is not None:
        frame, marks = _with_marks(frame, condition)
    series = in_time_order(frame, condition_columns(frame, marks), time)
    check_lagged_width(series.data.shape[1], lags)
    if marked := [name for name in series.data if marked_lag(name)]:
        raise InputError(
            f"the column name {marked[0]!r} would be taken for a lag; rename it, or leave it out "
            f"with {flag('--drop')}"
        )
    return series.data, series.conditions, Timing(lags, series.timeline, series.figures)


def _with_marks(data: Any, condition: Any) -> tuple[Any, list[Any]]:
    """The DataFrame with the conditions among its columns, and their names."""
    import pandas as pd

    columns = _listed(condition)
    if not _names_columns(condition, data.columns, len(data)):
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
    return data, columns


def _names_columns(condition: Any, columns: Collection[Hashable], m: int) -> bool:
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


def _as_knowledge(
    knowledge: Any, names: Sequence[Node], dropped: Collection[str], lags: int
) -> Knowledge:
    """What a file says of `dropped` columns is left out."""
    if isinstance(knowledge, str | os.PathLike):
        from dagsim.files.knowledge_file import read_knowledge

        return read_knowledge(Path(knowledge), [*map(str, names)], dropped, lags)
    if isinstance(knowledge, Mapping):
        return Knowledge.from_mapping(knowledge)
    if not isinstance(knowledge, Knowledge):
        raise InputError(
            f"knowledge must be a dict or a file's path, not {type(knowledge).__name__}"
        )
    return knowledge
