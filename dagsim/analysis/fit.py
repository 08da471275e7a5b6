"""`dagsim.learn`: check the data, fit, weigh the edges, check the assumption."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from dagsim.analysis.assumption import assumption_problem
from dagsim.analysis.data_checks import (
    check_cells,
    check_independence,
    check_not_covariance,
    check_precision,
    numeric_table,
)
from dagsim.analysis.data_warnings import Place, data_warnings
from dagsim.analysis.notes import doubt_notes, variance_note
from dagsim.search.equivalents import open_edges
from dagsim.errors import DagsimWarning, InputError
from dagsim.graphs.edges import Node
from dagsim.graphs.graph import Graph, find_cycle
from dagsim.graphs.knowledge import Knowledge
from dagsim.learners.custom import CustomLearner, custom_learner
from dagsim.learners.learner import FACTS, Learner
from dagsim.learners.registry import find_learner
from dagsim.regression.arrays import Floats
from dagsim.regression.factor import Samples
from dagsim.regression.least_squares import fit_graph
from dagsim.search.variance_prior import has_scale, likeliest, plausible_priors
from dagsim.text.ordering import natural_key


def learn(
    data: Any,
    learner: str | Callable[..., Any] = "auto",
    *,
    center: bool = True,
    knowledge: Knowledge | Mapping[str, Any] | None = None,
    seed: int = 0,
    **options: Any,
) -> Graph:
    """Learn a graph from a table.

    Parameters
    ----------
    data
        An array with a row for each sample, or a DataFrame, whose column names become the nodes.
    learner
        A built-in learner's name, or a function of the data.
    center
        Whether to subtract each column's mean.
    knowledge
        Maps any of `tiers`, `forbidden` and `required` to lists.
    seed
        One seed gives one graph.
    options
        `d`, `b_min` and `sigma`, all unknown by default, and the learner's own. The default
        learner takes `probabilities=True`.

    Returns
    -------
    Graph
        With `weights`. From the default learner also `open_edges`, whose direction is arbitrary,
        and on request `probabilities`. Bad data raise a ValueError.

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
    if isinstance(knowledge, Mapping):
        knowledge = Knowledge.from_mapping(knowledge)
    if hasattr(data, "iloc") and hasattr(data, "columns"):
        from dagsim.files.tables.row_labels import without_index

        data = without_index(data)
    return prepare(data, chosen, options, center, knowledge).solve(seed)[0]


@dataclass(frozen=True)
class Task:
    """Checked samples and options. Column i of the samples is the node `names[i]`."""

    learner: Learner
    samples: Samples
    options: dict[str, Any]
    names: list[Node]
    given_names: list[Node]  # in the order of the user's columns
    place: Place = "row {}".format

    def fit(
        self, seed: int | np.random.SeedSequence, progress: Callable[[str], None] | None = None
    ) -> Graph:
        options = self.options
        if "rng" in self.learner.parameters:
            options = options | {"rng": np.random.default_rng(seed)}
        if not isinstance(self.learner, CustomLearner):
            options = options | {"progress": progress}
        return self.learner.run(self.samples, options)

    def solve(
        self, seed: int, progress: Callable[[str], None] | None = None
    ) -> tuple[Graph, list[str]]:
        """The graph with its weights, and notes on how far to trust it."""
        graph, sigma = self.fit(seed, progress), self.options.get("sigma")
        mse = _weigh(self.samples, graph)
        for warning in data_warnings(self.samples, graph, self.names, self.place):
            warnings.warn(warning, DagsimWarning, stacklevel=3)
        if (self.learner.equal_variance or (self.learner.weighs_variances and sigma)) and (
            problem := assumption_problem(self.samples, graph, mse, self.names)
        ):
            warnings.warn(problem, DagsimWarning, stacklevel=3)
        if not (self.learner.weighs_variances and graph.edges):
            return self.named(graph), []
        priors = plausible_priors(self.samples, mse, sigma)
        graph.open_edges = open_edges(self.samples, graph, priors, self.options.get("constraints"))
        prior = likeliest(priors) if has_scale(self.samples, mse) else None
        notes = [] if sigma else [variance_note(prior, mse, self.samples.dof, self.names)]
        graph = self.named(graph)
        return graph, notes + doubt_notes(graph)

    def named(self, graph: Graph) -> Graph:
        if all(type(name) is int for name in self.names) and self.names == graph.nodes:
            return graph
        return graph.renamed(self.names).on_nodes(self.given_names)


def prepare(
    data: Any,
    learner: Learner,
    options: Mapping[str, Any],
    center: bool = True,
    knowledge: Knowledge | None = None,
) -> Task:
    learner.require_installed()
    valid = dict.fromkeys(FACTS) | learner.validate(options)
    values, given_names = numeric_table(data)
    check_not_covariance(values)
    learner.check_ready(valid, values.shape[1], values.shape[0])
    check_cells(values, given_names)
    learner.warn_if_endless(valid, values.shape[1])
    names = given_names
    # Some learners break ties by column index. Going by name makes the columns' order moot.
    if isinstance(names[0], str) and not isinstance(learner, CustomLearner):
        by_name = sorted(range(len(names)), key=lambda i: natural_key(names[i]))
        if by_name != list(range(len(names))):
            values, names = values.T[by_name].T, [names[i] for i in by_name]
    if knowledge is not None:
        if isinstance(learner, CustomLearner) or "constraints" not in learner.parameters:
            raise InputError(f"{learner.name} cannot honour knowledge; use auto or order_search")
        valid["constraints"] = knowledge.constraints(names)
    samples = Samples(values, bool(center))
    check_precision(samples)
    check_independence(samples, names)
    return Task(
        learner, samples, valid, names, given_names, partial(_place, getattr(data, "index", None))
    )


def _place(index: Any, row: int) -> str:
    """A DataFrame's rows go by their labels; those of a file, by their lines."""
    if not hasattr(index, "name"):
        return f"row {row}"
    return f"{index.name if index.name in ('line', 'column') else 'row'} {index[row]}"


def _weigh(samples: Samples, graph: Graph) -> Floats:
    """Set least-squares weights wherever a node's parents are all known; return each node's MSE."""
    edges = np.array(graph.edges, np.int64).reshape(-1, 2)
    weights, _, mse = fit_graph(samples.factor.vectors, edges)
    unsettled = {node for edge in graph.undirected + graph.bidirected for node in edge}
    if find_cycle(graph):
        unsettled = set(graph.nodes)
    graph.weights = {
        edge: weight
        for edge, weight in zip(graph.edges, weights.tolist(), strict=True)
        if edge[1] not in unsettled
    }
    return mse
