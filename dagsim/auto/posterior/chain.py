"""A Markov chain over DAGs whose stationary law is the posterior under a score.

Each node has a time in (0, 1), later than its parents' times. Uniform times make every order
equally likely, and no move can close a cycle.
"""

from typing import NamedTuple

import numpy as np

from dagsim.auto.search.driver import Search
from dagsim.auto.search.problem import Problem, fit_cost
from dagsim.auto.search.tableau import Scratch, fit_regressors, gain_of, new_scratch
from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.jit.inner import by_reference, inner
from dagsim.core.jit.kernels import kernel

_HOPELESS = 25.0  # a parent that costs this much more than it brings is not even tried
_LEAST_CHANCE = 0.01  # so that a reversal can propose any parents


class Chain(NamedTuple):
    has: Flags  # [child, parent]
    times: Floats
    regressors: Ints  # scratch space
    proposed: Flags  # two rows: the parents of an edge's ends once it is reversed
    seed: np.ndarray  # one unsigned entry
    scratch: Scratch


def new_chain(search: Search, edges: Ints, order: Ints, rng: np.random.Generator) -> Chain:
    n = len(order)
    has, times = np.zeros((n, n), bool), np.zeros(n)
    has[edges[:, 1], edges[:, 0]], times[order] = True, np.sort(rng.random(n))
    scratch = new_scratch(
        search.vectors, len(search.scratch.fit.along) + 1
    )  # and one parent on trial
    seed = rng.integers(2**64, size=1, dtype=np.uint64)
    return Chain(has, times, np.zeros(n + 1, np.int64), np.zeros((2, n), bool), seed, scratch)


@inner
def uniform(seed: np.ndarray) -> float:
    """Knuth's 64-bit congruential generator: kernels cannot hold NumPy's, which allocates."""
    seed[0] = seed[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (np.float64(seed[0] >> np.uint64(12)) + 0.5) / 2.0**52


@inner
def _gather(flags: Flags, regressors: Ints) -> int:
    size = 0
    for node in range(len(flags)):
        regressors[size] = node
        size += flags[node]
    return size


@inner
def _most(problem: Problem, scratch: Scratch) -> int:
    return (
        problem.objective.d
        if 0 < problem.objective.d < len(scratch.fit.along)
        else len(scratch.fit.along) - 1
    )


@inner
def _fit(
    problem: Problem, scratch: Scratch, chain: Chain, node: int, parents: Flags
) -> tuple[int, float]:
    size = _gather(parents, chain.regressors)
    return size, fit_regressors(problem, scratch.fit, node, chain.regressors, size)


@inner
def _cost(problem: Problem, size: int, mse: float) -> float:
    return fit_cost(problem.objective, problem.dof, mse) + problem.objective.penalty * size


@inner
def _is_free(problem: Problem, chain: Chain, node: int, other: int) -> bool:
    is_earlier = chain.times[other] < chain.times[node]
    return is_earlier and problem.allowed[node, other] and not problem.required[node, other]


@inner
def _toggle_parents(problem: Problem, scratch: Scratch, chain: Chain, node: int) -> None:
    """A Gibbs step on each edge into `node` that the times allow."""
    parents, regressors, fit = chain.has[node], chain.regressors, scratch.fit
    size, mse = _fit(problem, scratch, chain, node, parents)
    cost = _cost(problem, size, mse)
    for other in range(len(parents)):
        if not _is_free(problem, chain, node, other):
            continue
        if parents[other]:
            i = 0
            while regressors[i] != other:
                i += 1
            changed = _cost(problem, size - 1, mse + fit.coefficients[i] ** 2 / fit.precisions[i])
        elif size < _most(problem, scratch):
            regressors[size] = other
            changed = _cost(problem, size + 1, mse - gain_of(problem, fit, node, regressors, size))
        else:
            continue
        if (
            changed < cost + _HOPELESS
            and uniform(chain.seed) * (1 + np.exp((changed - cost) / 2)) < 1
        ):
            parents[other] = not parents[other]
            size, mse = _fit(problem, scratch, chain, node, parents)
            cost = _cost(problem, size, mse)


@inner
def _replace_parent(problem: Problem, scratch: Scratch, chain: Chain, node: int) -> None:
    """Drop a random parent, and draw the one that takes its place."""
    parents, regressors = chain.has[node], chain.regressors
    size = _gather(parents, regressors)
    if size == 0:
        return
    chosen = regressors[np.int64(uniform(chain.seed) * size)]
    if problem.required[node, chosen]:
        return
    parents[chosen] = False
    size, mse = _fit(problem, scratch, chain, node, parents)
    least = np.inf
    for other in range(len(parents)):
        if _is_free(problem, chain, node, other) and not parents[other]:
            regressors[size] = other
            cost = _cost(problem, size, mse - gain_of(problem, scratch.fit, node, regressors, size))
            # The least of costs with Gumbel noise is a draw from their distribution.
            if cost < least + _HOPELESS:
                cost += 2 * np.log(-np.log(uniform(chain.seed)))
                if cost < least:
                    least, chosen = cost, other
    parents[chosen] = True


@inner
def _window(
    problem: Problem, chain: Chain, node: int, parents: Flags, partner: int
) -> tuple[float, float]:
    """The times that `node` may have with these parents, whatever that of `partner`."""
    low, high = 0.0, 1.0
    for other in range(len(parents)):
        if other != partner:
            if parents[other] or problem.precedes[other, node]:
                low = max(low, chain.times[other])
            if chain.has[other, node] or problem.precedes[node, other]:
                high = min(high, chain.times[other])
    return low, high


@inner
def _propose(
    problem: Problem,
    scratch: Scratch,
    chain: Chain,
    node: int,
    partner: int,
    parents: Flags,
    is_drawn: bool,
) -> float:
    """The log chance of these parents, drawn here if so asked, among `scratch.flags` and `partner`.

    Each is taken on its merit in the regression on all. A `partner` that is not negative is
    always a parent.
    """
    pool, fit, total = scratch.flags, scratch.fit, 0.0
    if partner >= 0:
        pool[partner] = True
    size, mse = _fit(problem, scratch, chain, node, pool)
    for i in range(size):
        regressor, chance = chain.regressors[i], 1.0
        if regressor != partner and not problem.required[node, regressor]:
            merit = problem.dof * np.log1p(fit.coefficients[i] ** 2 / fit.precisions[i] / mse)
            chance = 1 / (1 + np.exp((problem.objective.penalty - merit) / 2))
            chance = min(max(chance, _LEAST_CHANCE), 1 - _LEAST_CHANCE)
            chance *= problem.allowed[node, regressor]
        if is_drawn:
            parents[regressor] = uniform(chain.seed) < chance
        total += np.log(chance if parents[regressor] else 1 - chance)
    if partner >= 0:
        pool[partner] = False
    return total


@inner
def _reverse(problem: Problem, scratch: Scratch, chain: Chain, parent: int, child: int) -> None:
    """A Metropolis-Hastings step: reverse an edge, and share out its ends' parents anew."""
    has, pool, new, count = chain.has, scratch.flags, chain.proposed, 0
    for other in range(len(pool)):
        pool[other] = other != parent and (has[parent, other] or has[child, other])
        new[0, other] = new[1, other] = False
        count += pool[other]
    if count >= len(scratch.fit.along):
        return
    log_ratio = 0.0
    for end in range(2):
        node, other = (child, parent) if end == 0 else (parent, child)
        log_ratio -= _propose(problem, scratch, chain, node, other if end else -1, new[end], True)
        log_ratio += _propose(problem, scratch, chain, node, -1 if end else other, has[node], False)
        for is_new in range(2):
            parents, sign = new[end] if is_new else has[node], 2 * is_new - 1
            size, mse = _fit(problem, scratch, chain, node, parents)
            low, high = _window(problem, chain, node, parents, other)
            if size > _most(problem, scratch) or high <= low:
                return
            log_ratio += sign * (np.log(high - low) - _cost(problem, size, mse) / 2)
            scratch.values[end, 0] = low + (high - low) * uniform(chain.seed)
    for other in range(len(pool)):
        if pool[other] and not (new[0, other] or new[1, other]):
            return  # the way back would draw from another pool
    if scratch.values[0, 0] < scratch.values[1, 0] and np.log(uniform(chain.seed)) < log_ratio:
        chain.times[child], chain.times[parent] = scratch.values[0, 0], scratch.values[1, 0]
        for other in range(len(pool)):
            has[child, other], has[parent, other] = new[0, other], new[1, other]


@kernel
def sweep_chain(given_problem: Problem, given_chain: Chain, counts: Floats) -> None:
    """Try every move once, and add the edges to `counts[child, parent]`."""
    problem, chain = by_reference(given_problem), by_reference(given_chain)
    n, has, scratch = len(chain.times), chain.has, chain.scratch
    for node in range(n):
        low, high = _window(problem, chain, node, has[node], node)
        chain.times[node] = low + (high - low) * uniform(chain.seed)
        _toggle_parents(problem, scratch, chain, node)
        _replace_parent(problem, scratch, chain, node)
        for other in range(node):
            parent, child = (other, node) if has[node, other] else (node, other)
            is_fixed = problem.precedes[parent, child] or not problem.allowed[parent, child]
            # Half the time, or an edge that is free to turn would flip like a clock.
            if has[child, parent] and not is_fixed and uniform(chain.seed) < 0.5:
                _reverse(problem, scratch, chain, parent, child)
    for node in range(n):
        for other in range(n):
            counts[node, other] += has[node, other]
