"""A user's columns as numbers, with the kind of each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError, flag, listed, unknown, wording
from dagsim.core.findings import Finding
from dagsim.core.graphs.edges import Node
from dagsim.core.tables.conditions import Conditions
from dagsim.core.tables.kinds import (
    FEW_LEVELS,
    HARMLESS_POOLED,
    MOST_LEVELS,
    Kind,
    kinds_of,
    pooled_share,
)
from dagsim.core.tables.names import names_ids
from dagsim.core.tables.table import Table
from dagsim.core.text.decoding import tidy_name
from dagsim.core.text.ordering import natural_key
from dagsim.files.tables.refusals import as_array, check_names, check_shape

KIND_OPTIONS = {"category": Kind.CATEGORY, "ordered": Kind.ORDERED, "number": Kind.NUMBER}
_MOST_POOLED = 0.5  # of a category's rows; with more in rare levels, it is a name or an id
_FEWEST_IDS = 10  # in fewer rows, any whole numbers may all differ
_LONGEST_CODE = 2**53  # past this, two whole numbers may be one float


class Stated(NamedTuple):
    """A kind that the user has given a column."""

    kind: Kind
    order: Sequence[object] = ()  # of an ordered column's words, from the lowest


@dataclass(frozen=True)
class Columns:
    values: Floats  # each column contiguous; a category's are codes
    names: list[Node]
    kinds: Mapping[Node, Kind] = field(
        default_factory=dict
    )  # those that no count of values decides
    labels: Mapping[Node, Mapping[float, str]] = field(default_factory=dict)
    words: Sequence[Node] = ()  # the columns that no learner may take for amounts
    aside: Mapping[Node, Floats] = field(default_factory=dict)  # the ids that were left out

    def only(self, places: Sequence[int]) -> "Columns":
        if list(places) == list(range(len(self.names))):
            return self
        return replace(self, values=self.values.T[places].T, names=[self.names[j] for j in places])

    def name_order(self) -> list[int]:
        """Some learners break ties by column index. Going by name makes the columns' order moot."""
        order = list(range(len(self.names)))
        return (
            sorted(order, key=lambda j: natural_key(self.names[j]))
            if isinstance(self.names[0], str)
            else order
        )

    def table(self, conditions: Conditions | None, row_labels: Any) -> Table:
        counted = zip(self.names, kinds_of(self.values), strict=True)
        kinds = tuple(self.kinds.get(name, kind) for name, kind in counted)
        labels = {j: self.labels[name] for j, name in enumerate(self.names) if name in self.labels}
        names = tuple(self.names)
        return Table(self.values, names, kinds, conditions, row_labels, {}, labels, self.aside)


def stated_kinds(options: Mapping[str, Any]) -> dict[Node, Stated]:
    """Each option is a column or a list of them; `ordered` may also map columns to their levels."""
    stated: dict[Node, Stated] = {}
    for option, given in options.items():
        is_several = isinstance(given, Mapping | list | tuple | set | np.ndarray)
        for entry in () if given is None else given if is_several else [given]:
            name = tidy_name(entry) if isinstance(entry, str) else entry
            own = Stated(
                KIND_OPTIONS[option], list(given[entry]) if isinstance(given, Mapping) else ()
            )
            if stated.setdefault(name, own).kind is not own.kind:
                raise InputError(f"{name!r} cannot be both {stated[name].kind.value} and {option}")
    return stated


def named_table(data: Any) -> tuple[Any, list[Node]]:
    """An array or a DataFrame, and its columns' names."""
    if not (hasattr(data, "columns") and hasattr(data, "to_numpy")):
        data = as_array(data)
    names = list(getattr(data, "columns", range(data.shape[1])))
    check_shape(*data.shape)
    check_names(names)
    return data, names


def columns_of(data: Any, stated: Mapping[Node, Stated]) -> Columns:
    data, names = named_table(data)
    for name, own in stated.items():
        if name not in names:
            raise InputError(
                f"{flag(f'--{own.kind.value}')}: " + unknown("column", name, map(str, names))
            )
    if (
        isinstance(data, np.ndarray) and data.dtype.kind in "fiu"
    ):  # without the time to import pandas
        columns = Columns(np.asfortranarray(data, dtype=float), names)
    else:
        columns = _from_frame(data, stated)
    kinds = {**columns.kinds, **{name: own.kind for name, own in stated.items()}}
    words = [x for x in names if x in columns.words or (x in stated and kinds[x] is Kind.CATEGORY)]
    # A number's own values are its labels, once the user has called it a category.
    labels: dict[Node, Mapping[float, str]] = {name: {} for name in words} | dict(columns.labels)
    return replace(columns, kinds=kinds, words=words, labels=labels)


def _from_frame(data: Any, stated: Mapping[Node, Stated]) -> Columns:
    import pandas as pd

    from dagsim.files.tables.categories import coded, words_among
    from dagsim.files.tables.cleaning import as_numbers

    frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    if unreal := [name for name, dtype in frame.dtypes.items() if dtype.kind == "c"]:
        raise InputError(f"complex, not real numbers, in {listed(unreal)}")
    levelled = [name for name, own in stated.items() if own.kind is not Kind.NUMBER]
    frame, words = as_numbers(frame, frame.attrs.get("decimal"), words_among(frame, levelled)), []
    labels = {name: own for name, own in frame.attrs["labels"].items() if name in frame}
    for name in (x for x in levelled if frame[x].dtype.kind in "iu"):
        if frame[name].abs().max() > _LONGEST_CODE:
            frame[name] = frame[name].astype("string")
    for name in [x for x, dtype in frame.dtypes.items() if dtype.kind not in "fiu"]:
        kind, order = stated.get(name, Stated(Kind.CATEGORY))
        column = coded(frame[name], order)
        frame[name], labels[name] = column.values, column.labels
        if column.is_text and kind is Kind.NUMBER:
            raise InputError(
                f"{flag('--number')}: {name!r} has words, such as {column.labels[0]!r}"
            )
        if kind is Kind.ORDERED and not column.has_order and len(column.labels) > 2:
            levels = list(column.labels.values())[:FEW_LEVELS]
            example = wording(
                f"--ordered '{name}={','.join(levels)}'", f"ordered={ {name: levels} }"
            )
            raise InputError(
                f"the levels of {name!r} have no order of their own. Sort them in {example}"
            )
        words += [name] if column.is_text and kind is Kind.CATEGORY else []
    values = np.asfortranarray(frame.to_numpy(float, na_value=np.nan))
    return Columns(values, list(frame.columns), dict.fromkeys(labels, Kind.CATEGORY), labels, words)


def _is_id(name: Node, values: Floats, kind: Kind | None) -> bool:
    """A category with too many levels for a graph, or distinct whole numbers named as ids."""
    if kind is Kind.CATEGORY:
        are_too_many = len(np.unique(values)) > MOST_LEVELS
        return pooled_share(values) > (HARMLESS_POOLED if are_too_many else _MOST_POOLED)
    if kind or len(values) < _FEWEST_IDS or not names_ids(name):
        return False
    return bool((values % 1 == 0).all()) and len(np.unique(values)) == len(values)


def without_idle(columns: Columns) -> tuple[Columns, list[Finding]]:
    """Less those that are constant. Ids are set aside."""
    is_constant = np.fmin.reduce(columns.values) == np.fmax.reduce(columns.values)
    is_name = np.zeros(len(columns.names), bool)
    for j, name in enumerate(columns.names):
        if not is_constant[j]:
            is_name[j] = _is_id(name, columns.values[:, j], columns.kinds.get(name))
    if not (is_idle := is_constant | is_name).any():
        return columns, []
    constant, ids = ([columns.names[j] for j in np.flatnonzero(x)] for x in (is_constant, is_name))
    if is_idle.all():
        problem = "a constant value" if constant else "a new level in nearly every row"
        raise InputError(f"no column is left to learn from: {problem} in {listed(constant or ids)}")
    figures = {"constant": constant, "ids": ids}
    aside = dict(zip(ids, columns.values.T[is_name], strict=True))
    kept = replace(columns.only(np.flatnonzero(~is_idle).tolist()), aside=aside)
    return kept, [Finding("left-out", (), figures)]
