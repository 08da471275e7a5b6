"""For each node, the weight of every subset of its candidate parents.

A subset is a bit mask over the node's candidates. Weights are log probabilities, up to a constant.
Nodes are numbered as the search's are.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dagsim.auto.search.driver import Search
from dagsim.auto.search.variance_prior import Prior, node_costs
from dagsim.core.array_types import Flags, Floats, Ints

IMPOSSIBLE = -1e30
_CACHED_CELLS = 2**16


class Tables(NamedTuple):
    candidates: Ints  # [node, bit]
    fixed: Flags  # [child, parent]: parents that are in every set, and are no candidates
    mse: Floats  # [node, subset]
    sizes: Ints  # [node, subset]: with the fixed parents, or −1 where the set is ruled out
    dof: int

    def weights(self, prior: Prior, penalty: float) -> Floats:
        weights = np.empty(self.mse.shape)
        for own, mse, sizes in zip(weights, self.mse, self.sizes, strict=True):
            cost = self.dof * np.log(mse / mse[0]) + penalty * sizes
            if prior.nu:
                cost += node_costs(np.array([prior]), mse, self.dof)
            own[:] = np.where(sizes < 0, IMPOSSIBLE, -cost / 2)
        return weights

    def parents(self, subsets: Ints) -> Flags:
        """[draw, child, parent], from a subset for each draw and node."""
        has = np.repeat(self.fixed[None], len(subsets), axis=0)
        draws, children, bits = np.nonzero(subsets[..., None] >> np.arange(self.width) & 1)
        has[draws, children, self.candidates[children, bits]] = True
        return has

    @property
    def width(self) -> int:
        return int(self.candidates.shape[1])


def new_tables(search: Search, candidates: Ints, fixed: Flags) -> Tables:
    """The search lends its samples, its knowledge and its limit on the parents."""
    (n, width), problem = candidates.shape, search.problem
    triangles = np.zeros((width + 1, width + 1, n))
    for node, (own, first) in enumerate(zip(candidates, map(np.flatnonzero, fixed), strict=True)):
        whole = np.linalg.qr(search.vectors[[*first, *own, node]].T, mode="r")
        rest = np.asarray(whole)[len(first) :, len(first) :]
        triangles[: len(rest), :, node] = rest
    mse = np.empty((n, 2**width))
    for nodes in _blocks(mse, 4 * _CACHED_CELLS):
        mse[nodes] = _subset_errors(triangles[..., nodes])
        search.progress(search.stage)
    subsets, counts = np.arange(2**width), np.zeros(1, np.int16)
    for _ in range(width):
        counts = np.concatenate([counts, counts + 1])
    sizes = counts + fixed.sum(axis=1, dtype=np.int16)[:, None]
    most, bits = min(search.d or n, search.state.regressors.shape[1]), 1 << np.arange(width)
    for node, own in enumerate(candidates):
        barred = bits[~problem.allowed[node, own] | fixed[node, own]].sum()
        needed = bits[problem.required[node, own] & ~fixed[node, own]].sum()
        sizes[node, (subsets & (barred | needed) != needed) | (sizes[node] > most)] = -1
    return Tables(candidates, fixed, mse.clip(1e-28 * mse[:, :1] + 1e-300), sizes, search.dof)


def _subset_errors(triangles: Floats) -> Floats:
    """[node, subset]: the last column's MSE on each subset of the others, from their QR factor.

    To take the first column is to drop its row. To leave it out, that row is rotated into the rest.
    """
    factors = triangles[..., None]
    while len(factors) > 1:
        row, taken = factors[0, 1:].copy(), factors[1:, 1:]
        factors = np.concatenate([taken, taken], axis=-1)
        for i, left in enumerate(factors[..., : taken.shape[-1]]):
            radius = np.sqrt(left[i] ** 2 + row[i] ** 2)
            if i + 1 < len(row):
                is_zero = radius == 0
                cosine, sine = (left[i] + is_zero) / (radius + is_zero), row[i] / (radius + is_zero)
                a, b = left[i + 1 :], row[i + 1 :]
                a[:], b[:] = cosine * a + sine * b, cosine * b - sine * a
            left[i] = radius
    return np.square(factors[0, 0])


def _log_add(a: Floats, b: Floats, out: Floats) -> None:
    """`np.logaddexp` to seven decimals, and several times as fast."""
    gaps = np.minimum(np.abs(a - b), 30).astype(np.float32)
    np.maximum(a, b, out=out)
    out += np.log1p(np.exp(-gaps, out=gaps), out=gaps)


def _combine_bit(totals: Floats, bit: int, combine: Callable[..., object]) -> None:
    halves = totals.reshape(-1, 2, 1 << bit)
    combine(halves[:, 0], halves[:, 1], out=halves[:, 1])


def _blocks(table: Floats, cells: int) -> list[slice]:
    """Runs of nodes whose rows stay in the processor's cache together."""
    step = max(cells // table.shape[1], 1)
    return [slice(start, start + step) for start in range(0, len(table), step)]


def over_subsets(weights: Floats, combine: Callable[..., object] = _log_add) -> Floats:
    """For each set, the total weight of its subsets; with `np.maximum`, that of the best."""
    totals = weights.copy()
    for nodes in _blocks(totals, _CACHED_CELLS):
        for bit in range(weights.shape[1].bit_length() - 1):
            _combine_bit(totals[nodes], bit, combine)
    return totals


def draw_subsets(weights: Floats, free: Ints, rng: np.random.Generator) -> Ints:
    """[draw, node]: a subset of each of the sets `free`, with a chance that is its weight."""
    drawn = free.copy()
    for nodes in _blocks(weights, _CACHED_CELLS) if len(free) else ():
        # Stage k sums over the subsets of the lowest k bits, and holds the others as they are.
        stages = [weights[nodes]]
        for bit in range(weights.shape[1].bit_length() - 1):
            stages.append(stages[-1].copy())
            _combine_bit(stages[-1], bit, _log_add)
        sets, rows = drawn[:, nodes], np.arange(len(stages[0]))
        for bit in reversed(range(len(stages) - 1)):
            chance_to_keep = np.exp(stages[bit][rows, sets] - stages[bit + 1][rows, sets])
            sets[rng.random(sets.shape) >= chance_to_keep] &= ~(1 << bit)
    return drawn
