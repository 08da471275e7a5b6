"""The adjustments that need a graph, and so take turns with the search."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dagsim.adjust.hidden_causes import CauseSearch, hidden_note
from dagsim.adjust.measurement_error import error_note, with_measurement_error
from dagsim.adjust.noisy_rows import inflation, spread_note
from dagsim.adjust.shifts import Shifts
from dagsim.adjust.table import Adjusted, Known
from dagsim.adjust.words import Words
from dagsim.graphs.graph import Graph
from dagsim.graphs.knowledge import Constraints
from dagsim.regression.factor import Moments, Samples
from dagsim.scores.misfit import misfit_of
from dagsim.scores.noise_shape import NoiseShape
from dagsim.search.driver import Search
from dagsim.search.equivalents import Equivalents, Evidence, equivalents, parent_sets
from dagsim.search.variance_prior import best_prior, plausible_priors

_REFILLS, _FEWEST_DOF = 2, 30
_SUSPECT_Z = 2.5
_DECISIVE = 6.0  # a gain in BIC for each node, past which hidden causes need no rival


class Searcher(NamedTuple):
    learn: Callable[[Samples, Graph | None], Graph]  # perhaps from a graph that is known to be good
    new: Callable[[Samples], Search]
    rng: np.random.Generator
    sigma: float | None


def adjusted_graph(
    table: Adjusted, searcher: Searcher, words: Words, known: Known | None = None
) -> Graph:
    """Brings `table` up to date."""
    graph = searcher.learn(table.samples, None)
    for _ in range(_REFILLS if table.holes and table.holes.needs_graph else 0):
        assert table.holes
        table.samples = table.holes.moments(graph)
        graph = searcher.learn(table.samples, graph)
    if table.centred is not None:  # a second search often leaves a trap that the first fell into
        graph = searcher.learn(table.samples, graph)
    if table.centred is not None and (factor := inflation(table.samples, table.centred, graph)) > 1:
        dof = max(int(table.samples.dof / factor), min(table.samples.dof, _FEWEST_DOF))
        table.samples = Moments(table.samples.factor.vectors.T, dof, table.samples)
        table.notes.append(spread_note(dof))
        graph = searcher.learn(table.samples, graph)
    measured = table.samples
    if not known or known.causes or known.has_error:
        graph = _with_unmeasured(table, graph, searcher, words, known.causes if known else None)
    return (
        graph if table.centred is None else _directed(table, measured, graph, searcher.sigma, words)
    )


def _with_unmeasured(
    table: Adjusted, graph: Graph, searcher: Searcher, words: Words, count: int | None
) -> Graph:
    """Hidden causes or measurement error, whichever explains more, if either does."""
    samples, misfit = table.samples, misfit_of(table.samples, graph)
    is_suspect = misfit.z > _SUSPECT_Z
    # A hidden cause would have made the residual variances unequal.
    if not (count or is_suspect) and best_prior(samples, misfit.mse).is_firmer(samples.dof):
        return graph
    search = CauseSearch(searcher.new(samples), samples, graph)
    best = (
        search.best(searcher.rng.spawn(1)[0], count)
        if count or (count is None and search.is_promising())
        else search.plain
    )
    gain = search.plain.cost - best.cost if best.causes else 0.0
    if is_suspect and not count and gain < _DECISIVE * samples.n:
        found = with_measurement_error(samples, graph, searcher.learn)
        if found and found.gain > gain:
            table.samples, table.error_z = found.samples, found.z
            table.notes.append(error_note(found.share))
            return found.graph
    if not best.causes:
        table.suspects = search.rival(best)
        return graph
    table.samples, table.hidden_causes = search.given(best.causes), search.reached(best.causes)
    table.notes.append(hidden_note(table.hidden_causes, words))
    return searcher.learn(table.samples, search.graph(best))


def _directed(
    table: Adjusted, measured: Samples, graph: Graph, sigma: float | None, words: Words
) -> Graph:
    """The equivalent DAG that the shifts and the noise's shape favour. Also notes the shifts."""
    assert table.centred is not None
    samples, groups = table.samples, table.groups
    shifts = [
        Shifts(samples, measured, *groups.own_means(table.cleaned(), which))
        for which in range(len(groups.codes) if groups else 0)
        if groups and len(groups.sizes[which]) > 1
    ]
    telling = [cost for own in shifts if (cost := own.evidence(graph))]
    priors = plausible_priors(samples, misfit_of(samples, graph).mse, sigma)

    def walk(costs: list[Evidence]) -> Equivalents:
        return equivalents(
            samples,
            graph,
            priors,
            table.constraints,
            lambda *family: sum(cost(*family) for cost in costs),
        )

    if telling:
        graph = walk(telling).best
        known = table.constraints or Constraints.none(samples.n)
        allowed = known.allowed.copy()
        for parent, child in {*walk([]).open_edges} - {*walk(telling).open_edges}:
            allowed[child, parent] = False
        table.constraints = known._replace(allowed=allowed)
    # On real data the noise's shape errs too often to settle a direction. It only breaks ties.
    if not table.hidden_causes and (noise := NoiseShape(table.centred)).is_clear(
        parent_sets(graph)
    ):
        graph = walk([*telling, noise.cost]).best
    if groups:
        named = words.groupings or [("condition", [*map(str, x)]) for x in groups.labels]
        named = [grouping for grouping in named if len(grouping[1]) > 1]
        table.notes[:0] = (
            x.note(graph, *grouping, words) for x, grouping in zip(shifts, named, strict=True)
        )
    return graph
