"""Each edge's posterior probability: exact on few nodes, and otherwise from Markov chains."""

from typing import NamedTuple

import numpy as np

from dagsim.array_types import Flags, Floats
from dagsim.graphs.edges import true_pairs
from dagsim.graphs.graph import Graph
from dagsim.posterior.draws import Draws
from dagsim.posterior.exact import MOST_NODES, AllDags, Sums
from dagsim.posterior.hyperparameters import Hyperparameters, estimate_hyperparameters
from dagsim.posterior.sampling import sampled_dags
from dagsim.search.driver import Search

DRAWS = 4000
_UNLIKELY = 0.35
_MOST_PRIORS, _FEWER_PRIORS, _FEW_NODES = 6, 3, 17


class Posterior(NamedTuple):
    """On the samples' own columns."""

    probabilities: Floats  # [parent, child]
    draws: Draws
    disagreement: float = 0.0  # the most by which two independent chains differ on an edge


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
        chances, dags = _exact(search, hyper, draws, rng)
    else:
        dags, gap = sampled_dags(search, hyper, rng, draws / DRAWS)
        chances = dags.shares()
    return Posterior(chances.T[np.ix_(rank, rank)], dags.renumbered(search.ranking), gap)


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


def agreeing_graph(
    graph: Graph, posterior: Posterior, d: int | None, precedes: Flags | None
) -> Graph:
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
        has[a, b] = has_room and not _reaches(has if precedes is None else has | precedes, b, a)
    return Graph(n, true_pairs(has))


def _reaches(has: Flags, start: int, end: int) -> bool:
    reached = has[start]
    while (more := reached | has[reached].any(axis=0)).sum() > reached.sum():
        reached = more
    return bool(reached[end])
