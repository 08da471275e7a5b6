"""A table, its conditions and a learner's options, checked and ready to fit."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from dagsim.adjust.table import Adjusted, adjust_rows
from dagsim.adjust.words import Words
from dagsim.analysis.covariance import check_not_covariance, matrix_moments
from dagsim.analysis.dependence import check_independence
from dagsim.analysis.inputs import as_knowledge, as_table
from dagsim.analysis.refusals import check_cells, check_precision, numeric_table
from dagsim.array_types import Ints
from dagsim.errors import DagsimWarning, InputError, flag, wording
from dagsim.graphs.edges import Node
from dagsim.graphs.graph import Graph
from dagsim.learners.custom import CustomLearner
from dagsim.learners.learner import FACTS, AdjustingLearner, Fit, Learner, condition_options
from dagsim.regression.factor import Samples
from dagsim.tables.groups import Groups
from dagsim.text.ordering import natural_key

if TYPE_CHECKING:
    from dagsim.files.tables.conditions import Conditions


@dataclass(frozen=True)
class Task:
    """Column i of the samples is the node `words.names[i]`."""

    learner: Learner
    samples: Samples
    options: dict[str, Any]
    words: Words
    given_names: list[Node]  # in the order of the user's columns
    condition: Ints | None = None  # [row, grouping]

    def fit(
        self, seed: int | np.random.SeedSequence, progress: Callable[[str], None] | None = None
    ) -> Fit:
        learner, options = self.learner, self.options
        if "rng" in learner.parameters:
            options = options | {"rng": np.random.default_rng(seed)}
        if not isinstance(learner, CustomLearner):
            options = options | {"progress": progress}
        if isinstance(learner, AdjustingLearner):
            return learner.fit(
                self.samples, options | {"condition": self.condition, "words": self.words}
            )
        table = adjust_rows(
            self.samples, self.condition, self.words, progress or (lambda _: None), False, False
        )
        if self.condition is not None and "condition" in learner.parameters:
            groups, codes = np.unique(self.condition, axis=0, return_inverse=True)
            options = options | condition_options(codes.reshape(-1), [[] for _ in groups])
            return Fit(learner.run(self.samples, options), table)
        if table.groups:
            table.notes.insert(0, "Rows were compared within their conditions.")
        return Fit(learner.run(self._samples_for(table), options), table)

    def _samples_for(self, table: Adjusted) -> Samples:
        """What a learner that does not adjust the table itself gets of it."""
        if table.centred is None:
            return self.samples
        if self.learner.uses_missing(self.options) or self.learner.needs_rows:
            return Samples(np.where(np.isnan(self.samples.raw), np.nan, table.centred), center=True)
        self.learner.check_ready(self.options, self.samples.n, table.samples.dof + 1)
        return table.samples

    def named(self, graph: Graph) -> Graph:
        names = self.words.names
        if all(type(name) is int for name in names) and names == graph.nodes:
            return graph
        return graph.renamed(names).on_nodes(self.given_names)


def prepare(
    data: Any,
    learner: Learner,
    options: Mapping[str, Any],
    center: bool = True,
    knowledge: Any = None,
    condition: Any = None,
    sample_size: int | None = None,
) -> Task:
    learner.require_installed()
    options = dict(options)
    # A user's function may have options of its own under these names.
    if sample_size is not None and learner.has_option("sample_size"):
        options["sample_size"], sample_size = sample_size, None
    if (
        condition is not None
        and learner.has_option("condition")
        and not _is_column(condition, data)
    ):
        options["condition"], condition = condition, None
    adjusts = (
        options.get("adjust", True) if learner.has_option("adjust") else options.pop("adjust", True)
    )
    valid = dict.fromkeys(FACTS) | learner.validate(options)
    data, conditions = as_table(data, condition, sample_size is not None)
    sample_size = _sample_size(sample_size, getattr(data, "attrs", {}).get("sample_size"))
    values, given_names = numeric_table(data)
    if sample_size is None:
        check_not_covariance(values)
    elif conditions or learner.needs_rows:
        needs = flag("--condition") if conditions else learner.name
        raise InputError(f"{needs} needs the rows themselves, not a covariance matrix")
    names, order = given_names, list(range(len(given_names)))
    # Some learners break ties by column index. Going by name makes the columns' order moot.
    if isinstance(names[0], str) and not isinstance(learner, CustomLearner):
        order.sort(key=lambda i: natural_key(given_names[i]))
    if order != sorted(order):
        values, names = values.T[order].T, [names[i] for i in order]
    if sample_size is None:
        learner.check_ready(valid, len(names), len(values))
        check_cells(
            values, names, learner.uses_missing(valid) or (bool(adjusts) and not learner.needs_rows)
        )
        samples = Samples(values, bool(center))
    else:
        samples = matrix_moments(
            values[order] if len(values) == len(order) else values, names, sample_size
        )
        learner.check_ready(valid, len(names), sample_size)
    learner.warn_if_endless(valid, len(names))
    if knowledge is not None:
        if isinstance(learner, CustomLearner) or "constraints" not in learner.parameters:
            raise InputError(f"{learner.name} cannot honour knowledge; use auto or order_search")
        absent = conditions.names if conditions else []
        valid["constraints"] = as_knowledge(knowledge, names, absent).constraints(names)
    if conditions and not adjusts:
        off = wording("--no-adjust", "adjust=False")
        warnings.warn(
            f"with {off} the conditions are left out, and not used", DagsimWarning, stacklevel=3
        )
        conditions = None
    _check_columns(samples, conditions, names)
    groupings = list(zip(conditions.names, conditions.labels, strict=True)) if conditions else []
    words = Words(names, partial(_place, getattr(data, "index", None)), groupings)
    return Task(
        learner, samples, valid, words, given_names, conditions.codes if conditions else None
    )


def _is_column(condition: Any, data: Any) -> bool:
    names = condition if isinstance(condition, list | tuple) else [condition]
    return all(isinstance(x, str) and x in list(getattr(data, "columns", ())) for x in names)


def _sample_size(given: int | None, stated: int | None) -> int | None:
    if given is not None and stated not in (None, given):
        raise InputError(
            f"states a sample size of {stated:,}, but {flag('--sample-size')} is {given!r}"
        )
    return stated if given is None else given


def _check_columns(samples: Samples, conditions: "Conditions | None", names: list[Node]) -> None:
    check_precision(samples)
    if not samples.has_rows:
        return check_independence(samples, names, None)
    cells, codes = samples.raw, conditions.codes if conditions else None
    if samples.has_holes:
        is_whole = ~np.isnan(cells).any(axis=1)
        cells, codes = cells[is_whole], None if codes is None else codes[is_whole]
        if len(cells) < 5 or not np.ptp(cells, axis=0).all():
            return None
        samples = Samples(cells, center=True)
    check_independence(samples, names, cells)
    if codes is not None:  # a column may follow from others within each group only
        groups = Groups(codes, len(cells))
        within = Samples(groups.centre(cells.copy()))
        within.dof -= groups.lost()
        if within.dof > samples.n and (within.variances > 1e-12 * samples.variances).all():
            check_independence(within, names, None)
    return None


def _place(index: Any, row: int) -> str:
    """A DataFrame's rows go by their labels; those of a file, by their lines."""
    if not hasattr(index, "name"):
        return f"row {row}"
    return f"{index.name if index.name in ('line', 'column') else 'row'} {index[row]}"
