"""The posterior of a node's parents in the family `random`, given the order of the drawing.

It factorises over the nodes, so the Bayes rule fails just if some rival set beats a node's true
parents. Leaving rivals out only raises the ceiling: those tried drop up to two parents and add up
to one. Nodes are numbered as they were drawn, and `vectors @ vectors.T` is XᵀX / σ².
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.learners.bayes.weight_range import log_chance_in_range
from dagsim.models.families import parent_chance
from dagsim.models.family import Shape

_MOST_DROPPED = 2
_BENEFIT = 0.05  # of the doubt, in nats: more than the error of an integral, and the truth gets it
_BATCH_CELLS = 2_000_000
_RIVALS_AT_ONCE = 64


class ParentSet(NamedTuple):
    node: int
    parents: tuple[int, ...]


class _Fits(NamedTuple):
    """Of sets with one number of parents, an entry each."""

    nodes: Ints
    parents: Ints
    basis: Floats
    triangle: Floats
    along: Floats
    residuals: Floats


def likelier_rival(vectors: Floats, edges: Flags, shape: Shape) -> ParentSet | None:
    """Any set that the posterior prefers to the true one of its node."""
    truths = [
        ParentSet(node, tuple(np.flatnonzero(own).tolist())) for node, own in enumerate(edges.T)
    ]
    bars = log_posteriors(vectors, truths, shape) + _BENEFIT
    stems = [
        ParentSet(node, kept)
        for node, parents in truths
        for size in range(max(len(parents) - _MOST_DROPPED, 0), len(parents) + 1)
        for kept in combinations(parents, size)
    ]
    for _, fits in _batches(vectors, stems):
        # The last column stands for the stem as it is, and each other for one more parent.
        excess = _bounds(vectors, fits, edges, shape) - bars[fits.nodes, None]
        hopeful = np.argwhere(excess > 0)[np.argsort(-excess[excess > 0])]
        for start in range(0, len(hopeful), _RIVALS_AT_ONCE):
            rivals = [
                ParentSet(int(fits.nodes[k]), tuple(sorted({*fits.parents[k], added} - {shape.n})))
                for k, added in hopeful[start : start + _RIVALS_AT_ONCE]
            ]
            leads = log_posteriors(vectors, rivals, shape) - bars[[x.node for x in rivals]]
            if leads.max() > 0:
                return rivals[leads.argmax()]
    return None


def log_posteriors(vectors: Floats, sets: list[ParentSet], shape: Shape) -> Floats:
    """Up to a constant for each node."""
    found = np.empty(len(sets))
    for places, fits in _batches(vectors, sets):
        size = fits.parents.shape[1]
        in_range = log_chance_in_range(fits.triangle, fits.along, shape.b_min, shape.b_max)
        prior = _log_prior(fits.nodes, size, fits.parents.max(axis=1, initial=-1), shape)
        found[places] = prior + _log_evidence(fits) + size * _log_weight_density(shape) + in_range
    return found


def _batches(vectors: Floats, sets: list[ParentSet]) -> Iterator[tuple[list[int], _Fits]]:
    for size in sorted({len(own.parents) for own in sets}):
        places = [k for k, own in enumerate(sets) if len(own.parents) == size]
        step = max(_BATCH_CELLS // (len(vectors) * (size + 1)), 1)
        for start in range(0, len(places), step):
            own = places[start : start + step]
            nodes = np.array([sets[k].node for k in own])
            parents = np.array([sets[k].parents for k in own], int)
            basis, triangle = np.linalg.qr(vectors[parents].transpose(0, 2, 1))
            along = np.einsum("kls,kl->ks", basis, vectors[nodes])
            residuals = vectors[nodes] - np.einsum("kls,ks->kl", basis, along)
            yield own, _Fits(nodes, parents, basis, triangle, along, residuals)


def _log_prior(nodes: Ints, size: int, last: Ints, shape: Shape) -> Floats:
    """A node keeps its d earliest parents, so a full set says nothing of those after its `last`."""
    chance = parent_chance(nodes, shape)
    offered = last + 1 if size == shape.d else nodes
    return np.asarray(size * np.log(chance) + (offered - size) * np.log1p(-chance))


def _log_weight_density(shape: Shape) -> float:
    """With the √2π that integrating over one weight brings."""
    return float(np.log(np.sqrt(2 * np.pi) / (2 * (shape.b_max - shape.b_min))))


def _log_evidence(fits: _Fits) -> Floats:
    pivots = np.abs(np.diagonal(fits.triangle, axis1=1, axis2=2))
    return np.asarray(-np.square(fits.residuals).sum(axis=1) / 2 - np.log(pivots).sum(axis=1))


def _bounds(vectors: Floats, fits: _Fits, edges: Flags, shape: Shape) -> Floats:
    """[stem, added node]: no less than that rival's log posterior. −∞ for what is no rival."""
    assert shape.d
    count, size = fits.parents.shape
    n = len(vectors)
    nodes, last = fits.nodes, fits.parents.max(axis=1, initial=-1)
    stem = _log_evidence(fits) + size * _log_weight_density(shape)
    bounds = np.full((count, n + 1), -np.inf)
    is_short = size < edges[:, nodes].sum(axis=0)
    bounds[is_short, n] = (stem + _log_prior(nodes, size, last, shape))[is_short]
    if size == shape.d:
        return bounds

    squares = np.square(vectors).sum(axis=1)
    overlaps = fits.basis.transpose(0, 2, 1).reshape(-1, vectors.shape[1]) @ vectors.T
    left = squares - np.square(overlaps).reshape(count, size, n).sum(axis=1)
    is_rounded_off = left < 1e-11 * squares
    left[is_rounded_off] = 1.0
    weights = np.abs(fits.residuals @ vectors.T) / left
    # The added weight alone must be in range, and a normal's tail is below exp(−z²/2).
    outside = weights - weights.clip(shape.b_min, shape.b_max)
    gains = (weights**2 - outside**2) * left / 2 - np.log(left) / 2 + _log_weight_density(shape)
    gains[is_rounded_off] = np.inf
    prior = _log_prior(nodes[:, None], size + 1, np.maximum(last[:, None], np.arange(n)), shape)
    is_rival = (np.arange(n) < nodes[:, None]) & ~edges[:, nodes].T
    bounds[:, :n] = np.where(is_rival, stem[:, None] + gains + prior, -np.inf)
    return bounds
