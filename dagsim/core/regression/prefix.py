"""The regression of every unplaced node on all placed nodes, kept up as an order grows."""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.jit.inner import inner
from dagsim.core.jit.kernels import kernel
from dagsim.core.regression.factor import ROUNDING, USELESS_ERROR, Factor


class Prefix(NamedTuple):
    """A node's `mse` and `coefficients` stop changing once it is placed."""

    filled: Ints  # one entry: the number placed
    order: Ints
    placed: Flags
    residuals: Floats
    mse: Floats  # a lower bound on the node's MSE on any subset of the placed nodes
    coefficients: Floats  # [node, position]
    precisions: Floats  # [position]: the diagonal of the placed nodes' inverse Gram matrix


def new_prefix(vectors: Floats) -> Prefix:
    n = len(vectors)
    return Prefix(
        filled=np.zeros(1, np.int64),
        order=np.zeros(n, np.int64),
        placed=np.zeros(n, bool),
        residuals=vectors.copy(),
        mse=np.einsum("ij,ij->i", vectors, vectors),
        coefficients=np.zeros((n, n)),
        precisions=np.zeros(n),
    )


def bounding_prefix(factor: Factor, d: int) -> tuple[Factor, Prefix]:
    """A prefix to bound a search over subsets of d nodes, and the factor that says how far.

    It costs as much as trying all pairs. Where it would not pay, or bounds nothing, it only keeps
    the order, and the factor's `vectors_error` is infinite.
    """
    if factor.vectors_error < np.inf and (d > 2 or factor.gram_error == np.inf):
        return factor, new_prefix(factor.vectors)
    return factor._replace(vectors_error=np.inf), new_prefix(factor.vectors[:, :0])


def mse_floors(factor: Factor, prefix: Prefix) -> Floats:
    """For each node, a number that no fit on the placed nodes can go below, despite rounding."""
    if factor.vectors_error < np.inf:
        return prefix.mse * (1 - factor.vectors_error)
    # The whole table bounds nothing, as with fewer rows than nodes, but the placed nodes may.
    count, squares = prefix.filled[0], factor.gram.diagonal()
    if count >= prefix.residuals.shape[1]:
        return np.zeros(len(squares))
    placed = squares[prefix.order[:count]]
    with np.errstate(all="ignore"):
        own = (np.square(prefix.coefficients[:, :count]) @ placed + squares) / prefix.mse
        errors = ROUNDING * np.sqrt(prefix.precisions[:count] @ placed + own)
        return np.where(errors < USELESS_ERROR, prefix.mse * (1 - errors), 0.0)


def place_by_conditional_variance(vectors: Floats) -> Prefix:
    """Again and again append the node of smallest MSE on all placed nodes."""
    prefix = new_prefix(vectors)
    _place_all(prefix)
    return prefix


@kernel
def _place_all(prefix: Prefix) -> None:
    for _ in range(len(prefix.order)):
        place(prefix, smallest(prefix.mse, prefix.placed))


@inner
def place(prefix: Prefix, node: int) -> None:
    """Append `node` to the order and take it out of every unplaced node."""
    filled, order, placed, residuals, mse, coefficients, precisions = prefix
    position, length = filled[0], residuals.shape[1]
    order[position], placed[node] = node, True
    filled[0] += 1
    if position >= length:  # the placed nodes already span every column
        return
    inverse = 1 / mse[node] if mse[node] > 0 else 0.0
    for i in range(position):
        precisions[i] += coefficients[node, i] ** 2 * inverse
    precisions[position] = inverse
    for other in range(len(order)):
        if placed[other]:
            continue
        slope = squares = 0.0
        for x in range(length):
            slope += residuals[other, x] * residuals[node, x]
        slope *= inverse
        for x in range(length):
            value = residuals[other, x] - slope * residuals[node, x]
            residuals[other, x] = value
            squares += value * value
        mse[other] = squares
        for i in range(position):
            coefficients[other, i] -= slope * coefficients[node, i]
        coefficients[other, position] = slope


call_place = kernel(place)


@inner
def smallest(values: Floats, excluded: Flags) -> int:
    """The lowest index of the smallest value that is not excluded, or -1 if all are."""
    best = -1
    for i in range(len(values)):
        if not excluded[i] and (best < 0 or values[i] < values[best]):
            best = i
    return best
