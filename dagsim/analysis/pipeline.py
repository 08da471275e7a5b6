"""`dagsim.learn`: from a prepared table to a graph with weights, warnings and notes."""

import os
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from dagsim.adjust.table import Adjusted
from dagsim.analysis.covariance import WITHOUT_ROWS
from dagsim.analysis.data_warnings import Fault, data_warnings
from dagsim.analysis.dependence import check_independence
from dagsim.analysis.directions import open_edges
from dagsim.analysis.notes import chain_notes, doubt_notes, variance_note
from dagsim.analysis.task import Task, prepare
from dagsim.analysis.wording.verdict import all_clear, complaints
from dagsim.array_types import Floats
from dagsim.checks.directions import Told
from dagsim.checks.equal_variances import assumption_problem
from dagsim.checks.unexplained import check_fit
from dagsim.errors import DagsimWarning
from dagsim.graphs.graph import Graph, find_cycle, give_effects
from dagsim.graphs.knowledge import Knowledge
from dagsim.learners.custom import custom_learner
from dagsim.learners.learner import AdjustingLearner, Learner
from dagsim.learners.registry import find_learner
from dagsim.posterior.effects import Effects
from dagsim.regression.least_squares import edge_array, fit_graph
from dagsim.search.variance_prior import has_scale, likeliest, plausible_priors


def learn(
    data: Any,
    learner: str | Callable[..., Any] = "auto",
    *,
    center: bool = True,
    knowledge: Knowledge | Mapping[str, Any] | str | os.PathLike[str] | None = None,
    seed: int = 0,
    condition: Any = None,
    sample_size: int | None = None,
    **options: Any,
) -> Graph:
    """Learn a graph from a table.

    Parameters
    ----------
    data
        An array with a row for each sample, or a DataFrame, whose column names become the nodes.
        Also a file's path, a dict of columns, or a table of pyarrow or polars. Missing cells are
        NaN.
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
    options
        `d`, `b_min` and `sigma`, all unknown by default, and the learner's own. The default
        learner takes `probabilities=True`, and `adjust=False` to use the table as it is.

    Returns
    -------
    Graph
        With `weights`. From the default learner also `open_edges`, whose direction is arbitrary,
        `hidden_causes`, `notes` on what it did and found, and on request `probabilities` and
        `effect`. Bad data raise a ValueError, and a graph that does not fit them raises a warning.

    Examples
    --------
    >>> import dagsim
    >>> data = dagsim.Model([[0, 0, 1], [0, 0, 1], [0, 0, 0]]).sample(500, seed=0)
    >>> graph = dagsim.learn(data, probabilities=True)
    >>> graph.edges, bool(graph.probabilities[0, 2] > 0.9)
    ([(0, 2), (1, 2)], True)
    """
    if callable(learner):
        chosen: Learner = custom_learner(getattr(learner, "__name__", "the learner"), learner)
    else:
        chosen = find_learner(learner)
    task = prepare(data, chosen, options, center, knowledge, condition, sample_size)
    answer = solve(task, seed)
    for complaint in answer.complaints:
        warnings.warn(complaint, DagsimWarning, stacklevel=2)
    return answer.graph


class Answer(NamedTuple):
    graph: Graph
    table: Adjusted
    complaints: list[str]  # those of the graph's notes that speak against it
    faults: list[str]  # the warnings about the data
    fit_notes: list[str]  # the graph's notes, less those on single edges


def solve(task: Task, seed: int, progress: Callable[[str], None] | None = None) -> Answer:
    (graph, table), words, sigma = task.fit(seed, progress), task.words, task.options.get("sigma")
    samples, is_auto = table.samples, isinstance(task.learner, AdjustingLearner)
    if task.samples.has_holes:  # the complete rows may have been too few to show it
        check_independence(samples, words.names, None)
    mse = _weigh(table, graph)
    faults = list(data_warnings(table, graph, words))
    if (task.learner.equal_variance or (is_auto and sigma)) and (
        problem := assumption_problem(table, graph, mse, words.names)
    ):
        faults.append(Fault(problem))
    for fault in faults:
        warnings.warn(fault.text, DagsimWarning, stacklevel=3)
    notes, against = [*table.notes, *[WITHOUT_ROWS] * (not task.samples.has_rows)], []
    if is_auto:
        checks, basis = check_fit(table, graph), ""
        against = complaints(checks, table, graph, words, faults)
    if is_auto and graph.edges:
        priors, told = (
            plausible_priors(samples, mse, sigma),
            Told(*map(task.options.get, Told._fields)),
        )
        graph.open_edges, basis = open_edges(table, graph, checks, priors, told, progress)
        prior = likeliest(priors) if has_scale(samples, mse) else None
        notes += (
            [] if sigma else [variance_note(prior, mse, task.samples, samples.dof, words.names)]
        )
    slopes = table.slopes()
    graph.weights = {
        (a, b): float(w * slopes[a] / slopes[b]) for (a, b), w in graph.weights.items()
    }
    if table.posterior:
        give_effects(graph, Effects(samples, table.posterior.draws, slopes, seed).between)
    graph = task.named(graph)
    on_edges = doubt_notes(graph, basis) if is_auto and graph.edges else []
    verdict = chain_notes(table.posterior) + (against or [all_clear(table, bool(faults))] * is_auto)
    graph.notes = notes + on_edges + verdict
    return Answer(graph, table, against, [fault.text for fault in faults], notes + verdict)


def _weigh(table: Adjusted, graph: Graph) -> Floats:
    """Set least-squares weights wherever a node's parents are all known; return each node's MSE."""
    weights, _, mse = fit_graph(table.samples.factor.vectors, edge_array(graph))
    unsettled = {node for edge in graph.undirected + graph.bidirected for node in edge}
    if find_cycle(graph):
        unsettled = set(graph.nodes)
    graph.weights = {
        edge: weight
        for edge, weight in zip(graph.edges, weights.tolist(), strict=True)
        if edge[1] not in unsettled
    }
    return mse
