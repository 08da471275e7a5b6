"""Regression of a node on blocks of terms, from their Gram matrix alone.

A parent enters with its first k terms. A node's response is its first `fewest` terms: the line of
a number, or all the dummies of a category. The misfit is the rows times the log determinant of
what the parents leave of the response, and each parent pays for its edge and its further terms.
"""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.jit.inner import inner
from dagsim.core.jit.kernels import kernel

MOST_TERMS = 120  # of all the parents of one node together
_REPEATED = 1e-9  # of a term's variance; with less left, it follows from earlier terms
_ROUNDS = 3  # of choosing each parent's size given the others'


class Blocks(NamedTuple):
    gram: Floats  # [term, term]
    starts: Ints  # [column]: its first term; a last entry ends the last column
    fewest: Ints  # [column]: the terms that it cannot do without
    rows: float
    doubt: Floats  # [child, parent]: 1, or more where fewer rows stand behind the pair
    edge_penalty: float
    level_penalty: float  # of each further weight of a category
    curve_penalty: float  # of leaving the straight line
    term_penalty: float  # of each further weight of a curve


class Scratch(NamedTuple):
    terms: Ints  # the regressors, and then the response
    factor: Floats  # their Cholesky factor, with the inverses of its pivots on the diagonal
    along: Floats  # [regressor, term]: each term's part along the factor's directions
    left: Floats  # [2, term, term]: a block's covariance without and with the response


def new_scratch(blocks: Blocks) -> Scratch:
    widest = int(np.diff(blocks.starts).max())
    size = MOST_TERMS + 2 * widest
    factor, along = np.zeros((size, size)), np.zeros((size, len(blocks.gram)))
    return Scratch(np.zeros(size, np.int64), factor, along, np.zeros((2, widest, widest)))


@kernel
def fit_blocks(
    blocks: Blocks, scratch: Scratch, node: int, parents: Ints, sizes: Ints, gains: Floats
) -> tuple[float, float]:
    """Chooses the parents' `sizes`, and returns the misfit and the penalty.

    `gains` gets each parent's worth beyond its penalty. If it has room for all the columns, it
    gets instead what each of those would be worth as one more parent.
    """
    for i in range(len(parents)):
        sizes[i] = blocks.fewest[parents[i]]
    unchanged = 0
    for step in range(_ROUNDS * len(parents)):
        i, parent = step % len(parents), parents[step % len(parents)]
        count, _ = _factor(blocks, scratch, node, parents, sizes, i)
        _project(blocks, scratch, node, count, blocks.starts[parent], blocks.starts[parent + 1])
        gains[i], size = _best_size(blocks, scratch, node, count, parent)
        unchanged = unchanged + 1 if size == sizes[i] else 1
        sizes[i] = size
        if unchanged == len(parents):
            break
    count, misfit = _factor(blocks, scratch, node, parents, sizes, -1)
    if len(gains) == len(blocks.fewest):
        _project(blocks, scratch, node, count, 0, len(blocks.gram))
        for column in range(len(gains)):
            has_room = count + blocks.fewest[column] <= min(MOST_TERMS, blocks.rows / 2)
            gains[column] = _best_size(blocks, scratch, node, count, column)[0] if has_room else 0
    penalty = 0.0
    for i in range(len(parents)):
        penalty += penalty_of(blocks, node, parents[i], sizes[i])
    return misfit, penalty


@inner
def penalty_of(blocks: Blocks, node: int, parent: int, size: int) -> float:
    fewest, responses = blocks.fewest[parent], blocks.fewest[node]
    penalty = blocks.edge_penalty + blocks.level_penalty * (fewest * responses - 1)
    if size > fewest:
        penalty += blocks.curve_penalty + blocks.term_penalty * (size - fewest) * responses
    return penalty * blocks.doubt[node, parent]


@inner
def _factor(
    blocks: Blocks, scratch: Scratch, node: int, parents: Ints, sizes: Ints, without: int
) -> tuple[int, float]:
    """The count of regressors and the misfit, leaving out the parent at the place `without`."""
    terms, factor, count = scratch.terms, scratch.factor, 0
    for i in range(len(parents)):
        for k in range(0 if i == without else min(sizes[i], MOST_TERMS - count)):
            terms[count] = blocks.starts[parents[i]] + k
            count += 1
    for k in range(blocks.fewest[node]):
        terms[count + k] = blocks.starts[node] + k
    misfit = 0.0
    for a in range(count + blocks.fewest[node]):
        for b in range(a + 1):
            value = blocks.gram[terms[a], terms[b]]
            for k in range(b):
                value -= factor[a, k] * factor[b, k]
            if b < a:
                factor[a, b] = value * factor[b, b]
            else:
                factor[a, a] = 1 / np.sqrt(value) if value > _REPEATED else 0.0
                misfit += blocks.rows * np.log(max(value, _REPEATED)) if a >= count else 0.0
    return count, misfit


@inner
def _project(blocks: Blocks, scratch: Scratch, node: int, count: int, first: int, end: int) -> None:
    along, factor = scratch.along, scratch.factor
    for a in range(count + blocks.fewest[node]):
        own, products = along[a, first:end], blocks.gram[scratch.terms[a], first:end]
        for t in range(end - first):
            own[t] = products[t]
        for b in range(a):
            weight, earlier = factor[a, b], along[b, first:end]
            for t in range(end - first):
                own[t] -= weight * earlier[t]
        for t in range(end - first):
            own[t] *= factor[a, a]


@inner
def _best_size(
    blocks: Blocks, scratch: Scratch, node: int, count: int, parent: int
) -> tuple[float, int]:
    """A term tells as much about the response as the response tells about it."""
    first, along, left = blocks.starts[parent], scratch.along, scratch.left
    total, best, best_size = 0.0, -np.inf, blocks.fewest[parent]
    for a in range(blocks.starts[parent + 1] - first):
        for b in range(a + 1):
            plain = blocks.gram[first + a, first + b]
            for k in range(count):
                plain -= along[k, first + a] * along[k, first + b]
            told = plain
            for k in range(count, count + blocks.fewest[node]):
                told -= along[k, first + a] * along[k, first + b]
            for k in range(b):
                plain -= left[0, a, k] * left[0, b, k]
                told -= left[1, a, k] * left[1, b, k]
            if b < a:
                left[0, a, b], left[1, a, b] = plain * left[0, b, b], told * left[1, b, b]
            elif plain > _REPEATED:
                left[0, a, a] = 1 / np.sqrt(plain)
                left[1, a, a] = 1 / np.sqrt(told) if told > _REPEATED * plain else 0.0
                total -= blocks.rows * np.log(max(told / plain, _REPEATED))
            else:
                left[0, a, a] = left[1, a, a] = 0.0
        gain = total - penalty_of(blocks, node, parent, a + 1)
        if a + 1 >= blocks.fewest[parent] and gain > best:
            best, best_size = gain, a + 1
    return best, best_size
