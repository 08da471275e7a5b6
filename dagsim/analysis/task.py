"""A table, its conditions and a learner's options, checked and ready to fit."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from dagsim.adjust.fit import Fit
from dagsim.analysis.covariance import check_not_covariance, matrix_moments
from dagsim.analysis.dependence import check_columns
from dagsim.analysis.inputs import as_knowledge, as_table
from dagsim.analysis.refusals import check_cells, check_precision, numeric_table
from dagsim.errors import DagsimWarning, InputError, flag, wording
from dagsim.graphs.edges import Node
from dagsim.graphs.graph import Graph
from dagsim.learners.custom import CustomLearner
from dagsim.learners.learner import FACTS, Learner
from dagsim.regression.factor import Samples
from dagsim.search.driver import Progress, no_progress
from dagsim.tables.table import Table
from dagsim.text.ordering import natural_key


@dataclass(frozen=True)
class Task:
    """Column i of the table and of its samples is the node `table.names[i]`."""

    learner: Learner
    table: Table
    samples: Samples
    options: dict[str, Any]
    given_names: list[Node]  # in the order of the user's columns

    def fit(self, seed: int | np.random.SeedSequence, progress: Progress = no_progress) -> Fit:
        rng = np.random.default_rng(seed)
        return self.learner.fit(self.table, self.samples, self.options, rng, progress)

    def named(self, graph: Graph) -> Graph:
        names = list(self.table.names)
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
    data, conditions = as_table(data, condition, sample_size is not None, knowledge)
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
    cells = values if sample_size is None else values[:0]
    table = Table.of(cells, names, conditions, getattr(data, "index", None))
    check_precision(samples)
    check_columns(table, samples)
    return Task(learner, table, samples, valid, given_names)


def _is_column(condition: Any, data: Any) -> bool:
    names = condition if isinstance(condition, list | tuple) else [condition]
    return all(isinstance(x, str) and x in list(getattr(data, "columns", ())) for x in names)


def _sample_size(given: int | None, stated: int | None) -> int | None:
    if given is not None and stated not in (None, given):
        raise InputError(
            f"states a sample size of {stated:,}, but {flag('--sample-size')} is {given!r}"
        )
    return stated if given is None else given
