"""Each edge's posterior probability: exact on few nodes, and otherwise from Markov chains."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dagsim.auto.posterior.draws import Draws
from dagsim.auto.posterior.equivalent_draws import shuffled_within_classes
from dagsim.auto.posterior.exact import MOST_NODES, AllDags, Sums
from dagsim.auto.posterior.hyperparameters import Hyperparameters, estimate_hyperparameters
from dagsim.auto.posterior.sampling import sampled_dags
from dagsim.auto.scores.statistic import Statistic
from dagsim.auto.search.driver import Search
from dagsim.auto.search.equivalents import Evidence, family_costs
from dagsim.core.array_types import Flags, Floats
from dagsim.core.graphs.edges import true_pairs
from dagsim.core.graphs.equivalence import equivalence_class
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.knowledge import Constraints

DRAWS = 4000
_UNLIKELY = 0.35  # a link between this and 0.65 stays as the search left it
_FEWEST_TRIES, _MOST_STEPS = 30, 6000  # of the walk within classes: for each edge, and in all
_MOST_PRIORS, _FEWER_PRIORS, _FEW_NODES = 6, 3, 17


class Posterior(NamedTuple):
    """On the samples' own columns."""

    probabilities: Floats  # [parent, child]
    draws: Draws
    hyper: Hyperparameters | None  # None where the draws come from resamples
    disagreement: float = 0.0  # the most by which two independent chains differ on an edge
    resamples: int = 0  # where those stand in for the sum over DAGs


def posterior_of(
    search: Search,
    graph: Graph,
    priors: Floats,
    penalty: float | None,
    rng: np.random.Generator,
    draws: int = DRAWS,
    trust: float = 1.0,
    most_exact: int = MOST_NODES,
) -> Posterior:
    """`graph` is a good DAG, and `priors` its `plausible_priors`. Fewer `draws` take less time.

    A `trust` under 1 discounts the evidence for one order over another, and so for directions.
    """
    search.stage, rank = "probabilities", np.argsort(search.ranking)
    search.start_from(graph)
    most = _MOST_PRIORS if search.n <= _FEW_NODES else _FEWER_PRIORS
    hyper, gap = estimate_hyperparameters(search, search.edges(), priors, penalty, most), 0.0
    hyper = hyper._replace(trust=trust)
    if search.n <= most_exact:
        chances, dags = _exact(search, hyper, draws, np.random.default_rng(0))  # no seed matters
    else:
        dags, gap = sampled_dags(search, hyper, rng, draws / DRAWS)
        chances = dags.shares()
    return Posterior(chances.T[np.ix_(rank, rank)], dags.renumbered(search.ranking), hyper, gap)


def weighing_dags_alike(
    posterior: Posterior,
    statistic: Statistic,
    graph: Graph,
    known: Constraints,
    evidence: Sequence[Evidence],
) -> Posterior:
    """With each link's probability split between its directions as if all DAGs were equally likely.

    `graph` is a good DAG. The `evidence` on directions is what the covariance does not hold.
    """
    assert posterior.hyper
    costs = family_costs(statistic, np.array(posterior.hyper.priors), evidence)
    # The root of a chain of k open edges wanders at random, and needs about k²/2 tries of each.
    tries = _FEWEST_TRIES + len(equivalence_class(graph).undirected) ** 2 // 2
    steps, surprises = min(tries * len(graph.edges), _MOST_STEPS), -2 * posterior.hyper.log_weights
    rng = np.random.default_rng(0)
    draws = shuffled_within_classes(posterior.draws, costs, surprises, known.can_turn, steps, rng)
    before = posterior.probabilities
    links = before + before.T
    # A link too unlikely to have been drawn keeps its split.
    counts = draws.shares().T * draws.size + before
    shares = np.divide(counts, counts + counts.T, out=np.zeros_like(links), where=links > 0)
    return posterior._replace(probabilities=(links * shares).clip(0, 1).round(7), draws=draws)


def _exact(
    search: Search, hyper: Hyperparameters, count: int, rng: np.random.Generator
) -> tuple[Floats, Draws]:
    dags, parts = AllDags(search), []
    for prior in hyper.priors:
        sums = Sums(dags, prior, hyper.penalty, hyper.trust)
        has = sums.draw(count, rng) if count else np.zeros((0, search.n, search.n), bool)
        parts.append((sums.log_evidence, sums.probabilities, Draws.of(has)))
        del sums  # at 20 nodes its tables are large
    evidence, chances, draws = zip(*parts, strict=True)
    logs = hyper.log_weights + evidence
    shares = np.exp(logs - np.logaddexp.reduce(logs))
    counts = np.diff(np.round(count * np.cumsum(shares)), prepend=0).astype(int).tolist()
    mixed = Draws.joined([own.some(size) for own, size in zip(draws, counts, strict=True)])
    return np.tensordot(shares, chances, 1).clip(0, 1).round(7), mixed


def agreeing_graph(graph: Graph, posterior: Posterior, d: int | None, precedes: Flags) -> Graph:
    """The graph less its unlikely links, and with the likely ones that it lacks.

    The search asks more of an edge than even odds, which shows when rows are few. No path
    may go against `precedes[earlier, later]`.
    """
    chances, n = posterior.probabilities, len(graph.nodes)
    links, has = chances + chances.T, graph.to_matrix() == 1
    is_wanted = (links > 1 - _UNLIKELY) & ~(has | has.T)
    if not (is_wanted.any() or (links[has] < _UNLIKELY).any()):
        return graph
    has &= links >= _UNLIKELY
    for a, b in sorted(np.argwhere(is_wanted & (chances > 0.05)), key=lambda x: -chances[*x]):
        has_room = has[:, b].sum() < (d or n)
        has[a, b] = has_room and not _reaches(has | precedes, b, a)
    return Graph(n, true_pairs(has))


def _reaches(has: Flags, start: int, end: int) -> bool:
    reached = has[start]
    while (more := reached | has[reached].any(axis=0)).sum() > reached.sum():
        reached = more
    return bool(reached[end])
