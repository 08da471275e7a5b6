"""A table, its conditions and a learner's options, checked and ready to fit."""

import warnings
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dagsim.analysis.dependence import without_derived
from dagsim.analysis.inputs import Inputs, Timing, needs_rows
from dagsim.analysis.lags import check_unbroken, lags_finding, lags_for_auto, requested_lags
from dagsim.analysis.other_learners import fit_by
from dagsim.auto.fit import Fit
from dagsim.auto.search.settings import Settings
from dagsim.auto.series import lag_options
from dagsim.auto.steps.additive_model import MOST_COLUMNS
from dagsim.core.errors import DagsimWarning, InputError, wording
from dagsim.core.findings import Finding
from dagsim.core.graphs.edges import Node, true_pairs
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.graphs.lagged_graphs import only_on
from dagsim.core.graphs.lags import largest_lag, series_among, series_of, with_lags
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.kinds import Kind, pooled_levels
from dagsim.core.tables.table import Table
from dagsim.core.text.progress import Progress, no_progress
from dagsim.files.tables.columns import KIND_OPTIONS, stated_kinds
from dagsim.files.tables.refusals import check_cells, check_precision
from dagsim.learners.auto import LEARNER as AUTO
from dagsim.learners.auto import fit_table
from dagsim.learners.custom import CustomLearner
from dagsim.learners.learner import FACTS, Learner


@dataclass(frozen=True)
class Task:
    """Column i of the table and of its samples is the node `table.names[i]`."""

    learner: Learner
    table: Table
    samples: Samples
    options: dict[str, Any]
    given_names: list[Node]  # in the order of the user's columns
    findings: Sequence[Finding] = ()  # on the columns that were left out
    all_names: Sequence[Node] = ()  # with those
    known: Constraints | None = None  # on all the names
    lags: int = 0  # auto's table then has them; any other learner gets the series

    @property
    def is_auto(self) -> bool:
        return self.learner is AUTO

    def fit(self, seed: int | np.random.Generator, progress: Progress = no_progress) -> Fit:
        rng = np.random.default_rng(seed)
        if not self.is_auto:
            return fit_by(self.learner, self.table, self.samples, self.options, rng, progress)
        settings = Settings(**self.options, rng=rng, progress=progress)
        return fit_table(self.table, self.samples, settings)

    def named(self, table: Table, graph: Graph) -> Graph:
        """From a graph on that table's columns to one on the user's."""
        names = list(table.names)
        if table.exogenous:
            lags = max(self.lags, largest_lag(names))
            return only_on(graph.renamed(names), with_lags(self.given_names, lags))
        if all(type(name) is int for name in names) and names == graph.nodes == self.given_names:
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
    lags: int | None = None,
    time: Hashable = None,
) -> Task:
    if learner.is_ceiling:
        raise InputError(f"{learner.name} is told how a graph was drawn, so only sweeps have it")
    learner.require_installed()
    options = dict(options)
    # A user's function may have options of its own under these names.
    if sample_size is not None and learner.has_option("sample_size"):
        options["sample_size"] = sample_size
        sample_size = None
    if (
        condition is not None
        and learner.has_option("condition")
        and not _is_column(condition, data)
    ):
        options["condition"] = condition
        condition = None
    adjusts = (
        options.get("adjust", True) if learner.has_option("adjust") else options.pop("adjust", True)
    )
    lags, time = requested_lags(learner, options, lags, time, data)
    own = [name for name in KIND_OPTIONS if name in options and name not in learner.parameters]
    stated = stated_kinds({name: options.pop(name) for name in own})
    valid = dict.fromkeys(FACTS) | learner.validate(options)
    inputs = Inputs.read(data, condition, stated, sample_size, knowledge, lags=lags, time=time)
    if inputs.sample_size is not None and learner.needs_rows:
        raise needs_rows(learner.name)
    if inputs.conditions and not adjusts:
        off = wording("--no-adjust", "adjust=False")
        use = "only keep the subjects' lags apart" if lags else "are left out, and not used"
        message = f"with {off} the conditions {use}"
        warnings.warn(message, DagsimWarning, stacklevel=3)
    is_custom = isinstance(learner, CustomLearner)
    used = inputs if adjusts else replace(inputs, conditions=None)
    table, matrix, findings = used.prepared(
        refuses_text="" if learner.takes_kinds else learner.name, is_sorted=not is_custom
    )
    learner.check_ready(valid, len(table.names), inputs.sample_size or len(table.cells))
    if not matrix:
        can_impute = bool(adjusts) and not learner.needs_rows
        check_cells(table.cells, table.names, learner.uses_missing(valid) or can_impute)
    samples = matrix or Samples(table.cells, bool(center))
    learner.warn_if_slow(samples.n, valid.get("d"), samples.m)
    if knowledge is not None and (is_custom or "constraints" not in learner.parameters):
        raise InputError(
            f"{learner.name} cannot honour knowledge; auto, order_search, pc, fci, gfci, "
            "mixed_pc and mixed_boss can"
        )
    known = None if knowledge is None else inputs.constraints()
    if learner is AUTO:
        check_width(table)
    check_precision(samples, table.names)
    ends = [j for edge in true_pairs(known.required) for j in edge] if known else []
    needed = series_among(inputs.nodes[j] for j in ends)
    table, samples, derived = without_derived(table, samples, inputs.names, needed)
    valid = learner.on_columns(valid, table.names)
    findings = [*findings, *derived, *_dated_findings(inputs)]
    task = Task(learner, table, samples, valid, [], findings, inputs.names, known, lags)
    if inputs.timing:
        task = _with_lags(task, inputs.timing)
    elif known:
        valid["constraints"] = known.only([*map(inputs.names.index, table.names)])
    # An array's columns go by their places, so one that was left out stays as a node.
    is_array, kept = inputs.names == list(range(len(inputs.names))), set(task.table.names)
    return replace(task, given_names=[name for name in inputs.names if is_array or name in kept])


def _with_lags(task: Task, timing: Timing) -> Task:
    if not task.is_auto:
        check_unbroken(task.table, task.learner, task.lags)
        finding = lags_finding(timing, len(task.table.cells) - task.lags)
        return replace(task, findings=[*task.findings, finding])
    table, samples, found = lags_for_auto(task.table, Settings(**task.options), task.all_names)
    check_width(table)
    nodes = with_lags(task.all_names, task.lags)
    return replace(
        task,
        table=table,
        samples=samples,
        options=task.options | lag_options(table, task.options["d"], task.known, nodes),
        findings=[*task.findings, *found, lags_finding(timing, len(table.cells))],
    )


def _dated_findings(inputs: Inputs) -> Iterator[Finding]:
    if not inputs.timing and inputs.sample_size is None and hasattr(inputs.data, "iloc"):
        from dagsim.files.tables.series import dated_findings  # it imports pandas

        yield from dated_findings(inputs.data)


def check_width(table: Table) -> None:
    if (n := len(table.names)) > MOST_COLUMNS and table.is_unordered.any():
        raise InputError(
            f"a table with categories of several levels may have {MOST_COLUMNS} columns at most, "
            f"and this has {n}{' with its lags' if table.exogenous else ''}; choose some with "
            f"{wording('--keep', 'DataFrame.filter')}"
        )


def _is_column(condition: Any, data: Any) -> bool:
    names = condition if isinstance(condition, list | tuple) else [condition]
    return all(isinstance(x, str) and x in list(getattr(data, "columns", ())) for x in names)


def kinds_findings(fit: Fit, uses_kinds: bool) -> Iterator[Finding]:
    """How the columns that are no plain numbers were taken."""
    table = fit.table
    places = np.flatnonzero(~table.is_of_kind(Kind.NUMBER) & ~table.is_added)
    if not uses_kinds or not len(places):
        return
    figures: dict[str, list[Any]] = {kind.value: [] for kind in Kind if kind is not Kind.NUMBER}
    figures |= {"pooled": [], "whole": [], "contrasts": [], "orders": []}
    weighted = {series_of(table.names[j]) for edge in fit.graph.weights for j in edge}
    for j in places.tolist():
        name, kind, levels = table.names[j], table.kinds[j], table.levels(j)
        figures[kind.value].append((name, len(levels)))
        if table.is_unordered[j] and len(pooled := pooled_levels(table.cells[:, j])):
            figures["pooled"].append((name, len(pooled)))
        if len(levels) == 2 and j in table.labels and name in weighted:
            figures["contrasts"].append((name, *(table.label(j, x) for x in levels[::-1])))
        if order := table.order_of(j):
            figures["orders"].append((name, order))
        if kind is Kind.DISCRETE and (levels == levels.round()).all():
            figures["whole"].append(name)
    yield Finding("kinds", table.named(places), figures)
