"""Each node's best subset of at most d placed nodes, and the greedy order built from them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.jit.inner import inner
from dagsim.core.jit.kernels import kernel
from dagsim.core.regression.factor import Factor
from dagsim.core.regression.least_squares import Regression, new_regression, regress
from dagsim.core.regression.prefix import (
    Prefix,
    bounding_prefix,
    call_place,
    mse_floors,
    place,
    smallest,
)
from dagsim.core.regression.walk import (
    Walk,
    list_regressors,
    new_walk,
    next_stem,
    retarget,
    start_walk,
)


class Subsets(NamedTuple):
    """For each node, its best subset among the first `seen[node]` placed nodes."""

    regressors: Ints  # [node]: the first min(d, seen[node]) entries count
    mse: Floats
    seen: Ints
    # Without bounds, all the unplaced nodes are searched together, and share each elimination.
    products: Floats  # [node, position]: the Gram matrix, with its columns in the order
    # Scratch space, an entry a node.
    targets: Ints
    taken: Flags
    savings: Floats


class SubsetSearch:
    """An order in the making. A placed node's subset is its best among its predecessors."""

    def __init__(self, factor: Factor, d: int) -> None:
        self.n = len(factor.gram)
        self.factor, self.prefix = bounding_prefix(factor, d)
        self.set_degree(d)

    def set_degree(self, d: int) -> None:
        """Search subsets of d nodes from now on, and forget those found so far."""
        self.d = max(1, min(d, self.n - 1))
        regressors = np.zeros((self.n, self.d), np.int64)
        mse, seen = self.factor.gram.diagonal().copy(), np.zeros(self.n, np.int64)
        scratch = np.zeros(self.n, np.int64), np.zeros(self.n, bool), np.zeros(self.n)
        self.subsets = Subsets(regressors, mse, seen, np.zeros((self.n, self.n)), *scratch)
        self._scratch = (new_walk(self.n, self.d), new_regression(self.factor.vectors, self.d))

    @property
    def order(self) -> Ints:
        return self.prefix.order[: self.prefix.filled[0]]

    def best_mse(self, node: int) -> float:
        return _call_update(self.factor, self.prefix, self.subsets, *self._scratch, node)

    def place(self, node: int) -> None:
        self.best_mse(node)
        call_place(self.prefix, node)

    def place_all(self, order: Iterable[Any]) -> None:
        for node in order:
            self.place(node)

    def place_greedily(self) -> None:
        """Again and again append the node of smallest best-subset MSE, ties to the lower index."""
        place_all_greedily(self.factor, self.prefix, self.subsets, *self._scratch)

    def place_round(self, limit: float) -> bool:
        """Append every node whose best-subset MSE is at most `limit`; False if there is none."""
        floors = mse_floors(self.factor, self.prefix)
        hopeful = np.flatnonzero(~self.prefix.placed & (floors <= limit)).tolist()
        ready = [node for node in hopeful if self.best_mse(node) <= limit]
        for node in ready:
            self.place(node)
        return bool(ready)


def set_edges(order: Ints, sets: Ints) -> Ints:
    """(regressor, node) rows, where the first min(d, position) entries of `sets[node]` count."""
    positions, slots = np.nonzero(np.tri(len(sets), sets.shape[1], k=-1, dtype=bool))
    nodes = order[positions]
    return np.column_stack([sets[nodes, slots], nodes])


@kernel
def place_all_greedily(
    factor: Factor, prefix: Prefix, subsets: Subsets, walk: Walk, fit: Regression
) -> None:
    n, trust = len(prefix.order), 1 - min(factor.vectors_error, 1.0)
    while prefix.filled[0] < n:
        # The MSE on all placed nodes is a lower bound, which rules most candidates out.
        winner = smallest(prefix.mse, prefix.placed)
        record = _update(factor, prefix, subsets, walk, fit, winner)
        for node in range(n):
            if not (prefix.placed[node] or prefix.mse[node] * trust > record):
                mse = subsets.mse[node]
                if subsets.seen[node] < prefix.filled[0]:
                    mse = _update(factor, prefix, subsets, walk, fit, node)
                if mse < record or (mse == record and node < winner):
                    winner, record = node, mse
        place(prefix, winner)


@inner
def _update(
    factor: Factor, prefix: Prefix, subsets: Subsets, walk: Walk, fit: Regression, target: int
) -> float:
    """Bring the best subset of `target` up to date with the placed nodes, and return its MSE."""
    count, seen, d = prefix.filled[0], subsets.seen[target], subsets.regressors.shape[1]
    if seen == count:
        return subsets.mse[target]
    is_alone = factor.vectors_error < np.inf
    subsets.targets[0] = target
    targets = subsets.targets[: 1 if is_alone else _list_unplaced(factor, prefix, subsets, seen)]
    for node in targets:
        subsets.seen[node] = count
        if seen < d:
            subsets.mse[node] = np.inf
            _consider(factor, subsets, fit, node, prefix.order, min(count, d))
    if count <= d:
        return subsets.mse[target]

    if is_alone:
        _guess(prefix, subsets, target, walk.regressors)
        _consider(factor, subsets, fit, target, walk.regressors, d)
        slack = subsets.mse[target] * (1 + 4 * factor.vectors_error) - prefix.mse[target]
        fixed, special = _line_up(prefix, subsets, walk, seen, slack)
    else:
        fixed, special = 0, count - seen
        for i in range(count):
            walk.nodes[i] = prefix.order[i]
    if fixed < d:
        start_walk(factor.gram, target, walk, count, fixed, special, d)
        _search(factor, subsets, walk, fit, targets, is_alone)
    return subsets.mse[target]


_call_update = kernel(_update)


@inner
def _list_unplaced(factor: Factor, prefix: Prefix, subsets: Subsets, seen: int) -> int:
    """Put them in `targets` with their `products` filled in, and count them."""
    listed = 0
    for node in range(len(prefix.order)):
        if not prefix.placed[node]:
            subsets.targets[listed] = node
            listed += 1
            for position in range(seen, prefix.filled[0]):
                subsets.products[node, position] = factor.gram[prefix.order[position], node]
    return listed


@inner
def _guess(prefix: Prefix, subsets: Subsets, target: int, regressors: Ints) -> None:
    """The d nodes that the regression on all placed nodes would miss most."""
    count, savings, taken = prefix.filled[0], subsets.savings, subsets.taken
    for i in range(count):
        savings[i] = -(prefix.coefficients[target, i] ** 2) / prefix.precisions[i]
        taken[i] = False
    for level in range(subsets.regressors.shape[1]):
        i = smallest(savings[:count], taken)
        taken[i], regressors[level] = True, prefix.order[i]


@inner
def _line_up(
    prefix: Prefix, subsets: Subsets, walk: Walk, seen: int, slack: float
) -> tuple[int, int]:
    """Fill `walk.nodes` after a `_guess`, and return the walk's (fixed, special).

    A node whose loss alone costs more than the incumbent's `slack` is in the best subset.
    """
    count, savings, taken = prefix.filled[0], subsets.savings, subsets.taken
    fixed, free, special = 0, 0, 0
    fixed_is_new = False
    for i in range(count):
        if taken[i] and -savings[i] > slack:
            fixed += 1
            walk.nodes[count - fixed] = prefix.order[i]
            fixed_is_new |= i >= seen
        else:
            walk.nodes[free] = prefix.order[i]
            free += 1
            special += i >= seen
    # Subsets of old nodes alone were searched before.
    return fixed, free if fixed_is_new else special


@inner
def _search(
    factor: Factor, subsets: Subsets, walk: Walk, fit: Regression, targets: Ints, is_alone: bool
) -> None:
    gram, variances, covariances = factor.gram, walk.variances, walk.covariances
    d = subsets.regressors.shape[1]
    last = d - 1
    while True:
        stop = next_stem(gram, walk, d)
        if stop == 0:
            return
        for target in targets:
            if not is_alone:
                retarget(walk, d, stop, subsets.products[target], gram[target, target])
            # Written so that NaN, or a variance of 0 or less, is never ruled out.
            needed, ruled_out = max(walk.mse[last] - subsets.mse[target], 0.0), 0
            for i in range(stop):
                ruled_out += covariances[last, i] ** 2 < needed * variances[last, i]
            if ruled_out == stop:
                continue
            for i in range(walk.floors[last], stop):
                if not covariances[last, i] ** 2 < needed * variances[last, i]:
                    list_regressors(walk, d, i)
                    _consider(factor, subsets, fit, target, walk.regressors, d)
                    needed = max(walk.mse[last] - subsets.mse[target], 0.0)


@inner
def _consider(
    factor: Factor, subsets: Subsets, fit: Regression, target: int, regressors: Ints, size: int
) -> None:
    mse = regress(factor.vectors, target, regressors, size, fit)
    if mse < subsets.mse[target]:
        subsets.mse[target] = mse
        for i in range(size):
            subsets.regressors[target, i] = regressors[i]
