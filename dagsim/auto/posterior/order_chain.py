"""Markov chains over orders, with the parents summed out, at a ladder of temperatures.

The coldest chain samples the posterior. The warmer ones cross the valleys between good orders, and
hand what they find down the ladder (parallel tempering).
"""

from typing import NamedTuple

import numpy as np

from dagsim.auto.posterior.chain import uniform
from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.jit.inner import by_reference, inner
from dagsim.core.jit.kernels import kernel


class Landscape(NamedTuple):
    totals: Floats  # [prior, node, set]: see `over_subsets`
    log_weights: Floats  # [prior]
    bits: Ints  # [node, other]: the other's bit among the node's candidates, or 0
    precedes: Flags  # [earlier, later]


class Ladder(NamedTuple):
    coldness: Floats  # [rung]: the power of the posterior, from 1 down
    chains: Ints  # [rung]: the chain that stands on it
    orders: Ints  # [chain, place]
    free: Ints  # [chain, node]: its candidates that come before it
    priors: Ints  # [chain]
    scores: Floats  # [chain]: the log posterior
    spare: Floats
    seed: np.ndarray


def new_ladder(coldness: Floats, order: Ints, rng: np.random.Generator) -> Ladder:
    count, n = len(coldness), len(order)
    orders, seed = np.tile(order, (count, 1)), rng.integers(2**64, size=1, dtype=np.uint64)
    states = np.zeros((count, n), np.int64), np.zeros(count, np.int64), np.zeros(count)
    return Ladder(coldness, np.arange(count), orders, *states, np.zeros(n + 16), seed)


def settle_on(ladder: Ladder, landscape: Landscape) -> None:
    """Bring the ladder up to date with new candidates or orders."""
    for free, places in zip(ladder.free, np.argsort(ladder.orders), strict=True):
        free[:] = (landscape.bits * (places < places[:, None])).sum(axis=1)


@inner
def _pick(ladder: Ladder, low: int, high: int, coldness: float) -> int:
    """An index from `low` to `high`, by the log weights in `ladder.spare`."""
    weights, top = ladder.spare, -np.inf
    for i in range(low, high + 1):
        top = max(top, weights[i])
    total, last, chance = 0.0, np.inf, 0.0
    for i in range(low, high + 1):
        if weights[i] != last:  # most neighbours are alike, which spares the exponential
            last = weights[i]
            chance = np.exp(coldness * (last - top)) if coldness * (top - last) < 25 else 0.0
        total += chance
        weights[i] = total
    goal = total * uniform(ladder.seed)
    while low < high and weights[low] < goal:
        low += 1
    return low


@inner
def _reinsert(landscape: Landscape, ladder: Ladder, chain: int, node: int, coldness: float) -> None:
    """A Gibbs step on one node's place."""
    order, free, bits = ladder.orders[chain], ladder.free[chain], landscape.bits
    totals, n = landscape.totals[ladder.priors[chain]], len(order)
    low, high, place, own, others, old = 0, n - 1, 0, 0, 0.0, 0
    ladder.spare[0] = totals[node, 0]
    for i in range(n):
        other = order[i]
        if other == node:
            old = i
            continue
        if landscape.precedes[node, other]:
            high = min(high, place)
        place += 1
        if landscape.precedes[other, node]:
            low = place
        own |= bits[node, other]
        bit = bits[other, node]
        if bit and low < place <= high:
            others += totals[other, free[other] & ~bit] - totals[other, free[other] | bit]
        ladder.spare[place] = totals[node, own] + others
    new = _pick(ladder, low, high, coldness)
    step = 1 if new > old else -1
    for i in range(old, new, step):
        other = order[i] = order[i + step]
        free[node] ^= bits[node, other]
        free[other] ^= bits[other, node]
    order[new] = node


@inner
def _score(landscape: Landscape, free: Ints, prior: int) -> float:
    total = landscape.log_weights[prior]
    for node in range(len(free)):
        total += landscape.totals[prior, node, free[node]]
    return float(total)


@kernel
def climb(given_landscape: Landscape, given_ladder: Ladder, sweeps: int) -> None:
    """In each sweep every chain moves each node and its prior, and neighbours may swap rungs."""
    landscape, ladder = by_reference(given_landscape), by_reference(given_ladder)
    chains, coldness, scores = ladder.chains, ladder.coldness, ladder.scores
    for sweep in range(sweeps):
        for rung in range(len(chains)):
            chain, count = chains[rung], len(landscape.log_weights)
            for node in range(len(landscape.bits)):
                _reinsert(landscape, ladder, chain, node, coldness[rung])
            for prior in range(count):
                ladder.spare[prior] = _score(landscape, ladder.free[chain], prior)
            ladder.priors[chain] = _pick(ladder, 0, count - 1, coldness[rung])
            scores[chain] = _score(landscape, ladder.free[chain], ladder.priors[chain])
        # Even and odd pairs in turn, so that a chain keeps its way up or down (Syed et al. 2022).
        for rung in range(sweep % 2, len(chains) - 1, 2):
            cold, warm = chains[rung], chains[rung + 1]
            gain = (coldness[rung] - coldness[rung + 1]) * (scores[warm] - scores[cold])
            if np.log(uniform(ladder.seed)) < gain:
                chains[rung], chains[rung + 1] = warm, cold
