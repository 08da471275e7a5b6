"""A first order that ignores the columns' scales, built from the last node back.

A node without children is one whose elimination from the precision matrix removes the links
between its parents. Eliminating any other node adds links. So the node of least fill goes last.
"""

import numpy as np

from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.jit.inner import inner
from dagsim.core.jit.kernels import kernel

_NODES_AT_A_TIME = 16
_NEIGHBOUR = 0.7  # the share of the cap that a neighbour's z² must reach


def least_fill_order(vectors: Floats, dof: float, precedes: Flags) -> Ints:
    """`vectors` is a square factor of the Gram matrix."""
    n = len(vectors)
    inverse = np.linalg.inv(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))
    precision = inverse.T @ inverse
    order, followers, neighbours = np.zeros((3, n), np.int64)
    followers += precedes.sum(axis=1)
    fills = np.full(n, np.nan)
    for left in range(n, 0, -_NODES_AT_A_TIME):
        eliminate(precision, float(dof), precedes, followers, fills, neighbours, order, left)
    return order


@kernel
def eliminate(
    precision: Floats,
    dof: float,
    precedes: Flags,
    followers: Ints,
    fills: Floats,
    neighbours: Ints,
    order: Ints,
    left: int,
) -> None:
    """Place some more nodes. A fill is NaN where it must be computed, and infinite once placed."""
    n, cap = len(order), 2 * np.log(dof)
    for position in range(left - 1, max(left - _NODES_AT_A_TIME, 0) - 1, -1):
        last, left_dof = -1, dof - position
        for node in range(n):
            if np.isnan(fills[node]):
                fills[node] = _fill(precision, left_dof, cap, node, neighbours)
            if followers[node] == 0 and (last < 0 or fills[node] < fills[last]):
                last = node
        order[position], fills[last], followers[last] = last, np.inf, -1
        for i in range(_list_neighbours(precision, left_dof, cap, last, neighbours)):
            fills[neighbours[i]] = np.nan
        for node in range(n):
            if followers[node] >= 0:
                followers[node] -= precedes[node, last]
                share = precision[last, node] / precision[last, last]
                for other in range(n):
                    precision[node, other] -= share * precision[last, other]
                precision[node, last] = 0.0


@inner
def _list_neighbours(precision: Floats, left_dof: float, cap: float, node: int, found: Ints) -> int:
    count, least = 0, precision[node, node] * cap * _NEIGHBOUR / left_dof
    for other in range(len(found)):
        if other != node and precision[node, other] ** 2 > least * precision[other, other]:
            found[count] = other
            count += 1
    return count


@inner
def _fill(precision: Floats, left_dof: float, cap: float, node: int, neighbours: Ints) -> float:
    """What eliminating `node` adds to its neighbours' links, each counted as z² up to `cap`."""
    total, inverse = 0.0, 1 / precision[node, node]
    for i in range(_list_neighbours(precision, left_dof, cap, node, neighbours)):
        a = neighbours[i]
        share = precision[node, a] * inverse
        before_a, after_a = precision[a, a], precision[a, a] - share * precision[node, a]
        for b in neighbours[:i]:
            after_b = precision[b, b] - precision[node, b] ** 2 * inverse
            link = precision[a, b] - share * precision[node, b]
            total += min(left_dof * link * link / (after_a * after_b), cap)
            total -= min(left_dof * precision[a, b] ** 2 / (before_a * precision[b, b]), cap)
    return total if np.isfinite(total) else 1e300
