"""Directions under the additive model: which are open, and each edge's share of resamples."""

from dataclasses import replace
from functools import partial

import numpy as np

from dagsim.auto.additive.search import AdditiveSearch, additive_search
from dagsim.auto.fit import Fit
from dagsim.auto.form import is_settled_by_form
from dagsim.auto.posterior.draws import Draws
from dagsim.auto.posterior.edge_probabilities import Posterior
from dagsim.auto.posterior.equivalent_draws import shuffled_within_classes
from dagsim.auto.resampling import on_resamples
from dagsim.auto.search.equivalents import OPEN_COST
from dagsim.auto.search.settings import Settings
from dagsim.core.array_types import Ints
from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.graph import Graph
from dagsim.core.text.progress import no_progress

RESAMPLES = 40  # a share then has a standard error of 0.08 at most
_DRAWS = 1000
_TRIES_AN_EDGE = 60  # of the walk through a class


def open_edges(fit: Fit, ended: AdditiveSearch) -> list[Edge]:
    """Around a node that has failed a check, the links are too unsure to direct anything."""
    graph, families = fit.graph, fit.families
    can_turn = fit.known.can_turn
    is_misfit = fit.is_named_by(*(finding.name for finding in fit.misfits))
    settled = {edge for edge in graph.edges if not can_turn[edge]}
    by_links = set(settled)
    for edge in graph.edges:
        if edge in settled:
            continue
        rivals = list(ended.search.reversals(edge))
        if any(change < OPEN_COST for change, _, _ in rivals):
            continue
        if is_settled_by_form(fit, edge):
            settled.add(edge)
        # A rival with no more edges loses by its form alone.
        needs_more = all(
            sum(len(own.parents) - len(families[j]) for j, own in choices.items()) > 0
            for _, _, choices in rivals
        )
        if needs_more and not is_misfit[list(edge)].any():
            by_links.add(edge)
    has = graph.to_matrix() == 1
    is_linked = has | has.T

    def follows(parent: int, child: int) -> bool:
        """From a collider, or else by Meek's first two rules."""
        others = families[child] - {parent}
        return (
            any((j, child) in by_links and not is_linked[j, parent] for j in others)
            or any((j, parent) in settled and not is_linked[j, child] for j in families[parent])
            or any((j, child) in settled and (parent, j) in settled for j in others)
        )

    while more := {edge for edge in by_links - settled if follows(*edge)}:
        settled |= more
    return [edge for edge in graph.edges if edge not in settled]


def posterior_from_resamples(fit: Fit, ended: AdditiveSearch) -> Posterior:
    """Form picks the same arrow in every resample. Where it settles nothing, both count alike."""
    seeds = fit.settings.rng.spawn(RESAMPLES)
    n = len(fit.graph.nodes)
    has = np.zeros((RESAMPLES, n, n), bool)
    relearn = partial(_graph_of_resample, ended, replace(fit.settings, progress=no_progress))
    for k, graph in enumerate(on_resamples(relearn, ended.table, seeds)):
        has[k] = graph.to_matrix().T == 1
        fit.settings.progress(f"resample {k + 1} of {RESAMPLES}")
    can_turn = fit.known.can_turn
    for edge in {*fit.graph.edges} - {*open_edges(fit, ended)}:
        can_turn[edge] = False
    draws = Draws.joined([Draws.of(has)] * (_DRAWS // RESAMPLES))
    if len(draws.edges):
        steps, rng = _TRIES_AN_EDGE * len(fit.graph.edges), np.random.default_rng(0)
        draws = shuffled_within_classes(
            draws, lambda *_: np.zeros(1), np.zeros(1), can_turn, steps, rng
        )
    return Posterior(draws.shares().T, draws, None, resamples=RESAMPLES)


def _graph_of_resample(
    ended: AdditiveSearch, settings: Settings, rows: Ints, rng: np.random.Generator
) -> Graph:
    """The search starts from the best order of the whole table."""
    table, order = ended.table, ended.search.order
    if np.isnan(table.cells[rows]).all(axis=0).any():  # it has missed a column that is nearly empty
        return ended.search.graph()
    return additive_search(table, rows, settings, order, ended.inflation).search.graph()
