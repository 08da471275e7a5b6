"""`dagsim.learn`: from a prepared table to a graph with weights, warnings and notes."""

import os
import warnings
from collections.abc import Callable, Hashable, Mapping
from contextlib import nullcontext
from typing import Any, NamedTuple

from numpy.linalg import LinAlgError

from dagsim.analysis.bootstrap import Resampling
from dagsim.analysis.dependence import check_independence, numerical_failure
from dagsim.analysis.edge_details import details_of, weights_of
from dagsim.analysis.effects.estimation import Estimator
from dagsim.analysis.effects.study import SEARCH_STARTS, Study
from dagsim.analysis.lags import by_series
from dagsim.analysis.learned_graph import LearnedGraph, Source
from dagsim.analysis.relations import relation_source
from dagsim.analysis.task import Task, kinds_findings, prepare
from dagsim.analysis.wording.report import report_of
from dagsim.auto.checks.registry import (
    ASSUMPTION_CHECKS,
    DATA_CHECKS,
    EDGE_CHECKS,
    FIT_CHECKS,
    SERIES_CHECKS,
    Checks,
    checked,
)
from dagsim.auto.fit import Fit
from dagsim.core.errors import DagsimWarning, about
from dagsim.core.graphs.graph import Graph, annotated
from dagsim.core.graphs.knowledge import Constraints, Knowledge
from dagsim.core.text.progress import Progress, no_progress
from dagsim.learners.custom import CustomLearner, custom_learner
from dagsim.learners.learner import Learner
from dagsim.learners.registry import find_learner


class Chosen(NamedTuple):
    """A learner as the command line has it, whose options may be named like `learn`'s own."""

    learner: Learner
    options: Mapping[str, Any]
    progress: Progress = no_progress


def learn(
    data: Any,
    learner: str | Callable[..., Any] | Chosen = "auto",
    *,
    center: bool = True,
    knowledge: Knowledge | Mapping[str, Any] | str | os.PathLike[str] | None = None,
    seed: int = 0,
    condition: Any = None,
    sample_size: int | None = None,
    lags: int | None = None,
    time: Hashable = None,
    **options: Any,
) -> Graph:
    """Learn a graph from a table.

    Parameters
    ----------
    data
        An array with a row for each sample, or a DataFrame, whose column names become the nodes.
        Also a file's path, a dict of columns, or a table of pyarrow or polars. Missing cells are
        NaN. Text, booleans, pandas categoricals and numbers with two values are categories.
    learner
        A built-in learner's name, or a function of the data.
    center
        Whether to subtract each column's mean.
    knowledge
        Maps any of `tiers`, `forbidden` and `required` to lists; or a file's path.
    seed
        One seed gives one graph.
    condition
        What marks each row's site, batch, subject or experiment: a column's name, several names, or
        a label for each row.
    sample_size
        Where `data` is a covariance or correlation matrix, the number of rows behind it.
    lags, time
        For time series: the largest lag to look at, and the column of numbers or dates that orders
        the rows. Without `time`, an index of dates counts, or else the rows' order. `condition`
        then marks the subjects of a panel. An edge such as ("stress@1", "ache") has a lag of 1.
    options
        `d`, `b_min` and `sigma`, all unknown by default, and the learner's own. The default
        learner takes `probabilities=True`, `adjust=False` to use the table as it is, and `skip`,
        the names of single adjustments to leave out. `linear=True` allows straight lines and
        Gaussian noise only. `category`, `ordered` and `number` each name columns to take so;
        `ordered` may also map a column to its levels, from the lowest.

    Returns
    -------
    Graph
        With `weights` and `details`. From the default learner also `open_edges`, whose direction is
        arbitrary, `hidden_causes`, a `verdict`, `effect`, and on request `probabilities`.
        `findings` hold what was done and found, and `notes` say it in words. Bad data raise a
        ValueError, and a graph that does not fit them raises a warning.

    Examples
    --------
    >>> import dagsim
    >>> data = dagsim.Model([[0, 0, 1], [0, 0, 1], [0, 0, 0]]).sample(500, seed=0)
    >>> graph = dagsim.learn(data, probabilities=True)
    >>> graph.edges, bool(graph.probabilities[0, 2] > 0.9)
    ([(0, 2), (1, 2)], True)
    """
    chosen = learner if isinstance(learner, Chosen) else Chosen(_learner(learner), {})
    options |= chosen.options
    task = prepare(
        data, chosen.learner, options, center, knowledge, condition, sample_size, lags, time
    )
    chosen.progress(SEARCH_STARTS)
    try:
        return _solve(task, seed, chosen.progress)
    except LinAlgError:
        if isinstance(task.learner, CustomLearner):
            raise
        raise numerical_failure(task.table, task.samples) from None


def _learner(given: str | Callable[..., Any]) -> Learner:
    if callable(given):
        return custom_learner(getattr(given, "__name__", "the learner"), given)
    return find_learner(given)


def _solve(task: Task, seed: int, progress: Progress) -> Graph:
    with about(task.learner.name) if isinstance(task.learner, CustomLearner) else nullcontext():
        fit = task.fit(seed, progress)
    if task.table.has_missing and "levels" not in fit.parts:
        # The complete rows may have been too few to show it.
        check_independence(fit.statistic.samples, fit.table.names, None)
    fit = _checked_fit(task, fit)
    graph = task.named(fit.table, annotated(fit.graph, details=details_of(fit, task.is_auto)))
    findings = list(by_series(fit.findings) if task.lags else fit.findings)
    report = report_of(findings, task.is_auto, graph.details, task.table.has_rows)
    graph = annotated(graph, findings=findings, notes=report.notes, verdict=report.verdict)
    for warning in report.warnings:
        warnings.warn(warning, DagsimWarning, stacklevel=3)
    source = Source(
        columns={name: name for name in task.table.present.names},
        effects=Estimator(_study(task, seed)) if task.is_auto and not task.lags else None,
        relations=relation_source(fit) if task.table.has_rows else None,
        resampling=Resampling.of(task, fit),
    )
    return LearnedGraph.of(graph, source)


def _checked_fit(task: Task, fit: Fit) -> Fit:
    """With its weights, its open edges and all its findings."""
    fit = fit.annotated(weights=weights_of(fit))
    fit = fit.with_findings(*task.findings, *kinds_findings(fit, task.is_auto))
    fit = checked(fit, _checks(task))
    if task.is_auto:
        fit = fit.annotated(open_edges=fit.find_open_edges())
    if task.table.has_rows:
        fit = checked(fit, DATA_CHECKS)
    return checked(fit, EDGE_CHECKS)


def _checks(task: Task) -> Checks:
    if not task.is_auto:
        return ASSUMPTION_CHECKS if task.learner.equal_variance else {}
    if task.lags:
        return {**SERIES_CHECKS, **FIT_CHECKS}
    return {**ASSUMPTION_CHECKS, **FIT_CHECKS} if task.options.get("sigma") else FIT_CHECKS


def _study(task: Task, seed: int) -> Study:
    table, names = task.table, task.all_names
    options = {key: value for key, value in task.options.items() if key != "constraints"}
    known = task.known or Constraints.none(len(names))
    matrix = None if table.has_rows else task.samples
    return Study(table, names, known, options, seed, matrix, task.findings, names)
