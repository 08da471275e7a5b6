"""A fixed graph's fit when hidden causes act on its nodes too, by expectation-maximisation (EM).

With the causes' loadings G, the graph's residuals have the covariance D + GᵀG, with D diagonal.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.regression.least_squares import fit_graph, residual_vectors

_SETTLED = 2.0  # in −2 log likelihood, over all of a refit's steps
_RANDOM_LOADING = 0.7  # a guess's deviation: a cause that is about as strong as the noise
# A guess leaves most of a unit eigenvalue to the noise, but keeps some loading and some noise.
_NOISE_PART, _LEAST_LOADING, _LEAST_NOISE = 0.8, 0.1, 0.2
_PRUNINGS, _TURNS = 3, 8  # rounds; both have usually settled by then
_ANGLES = np.linspace(-np.pi / 4, np.pi / 4, 90, endpoint=False)


class Causes(NamedTuple):
    vectors: Floats  # the nodes', then the causes': their products are the expected covariances
    reaches: Flags  # [cause, node]: the loadings that may differ from 0
    loadings: Floats  # [cause, node], in the nodes' noise deviations
    misfit: float  # −2 log likelihood

    def given(self, spared: Flags | None = None) -> Floats:
        """The nodes' vectors, less what the causes explain.

        The causes first lose whatever they share with the `spared` nodes. Those then keep all their
        covariances, so that no cause can take a treatment's effect for its own.
        """
        nodes, causes = np.split(self.vectors, [self.reaches.shape[1]])
        if spared is not None and spared.any():
            basis = np.linalg.qr(nodes[spared].T)[0]
            causes = causes - causes @ basis @ basis.T
        return np.asarray(nodes - nodes @ causes.T @ np.linalg.solve(causes @ causes.T, causes))


def first_guess(
    vectors: Floats, dof: int, edges: Ints, count: int, rng: np.random.Generator | None = None
) -> Causes:
    """Loadings from the leading eigenvectors of the residuals' correlations, or else at random."""
    fit = fit_graph(vectors, edges)
    residuals = residual_vectors(vectors, edges, fit.weights) / np.sqrt(fit.mse)[:, None]
    reaches = np.ones((count, len(vectors)), bool)
    if rng:
        return _expect(
            vectors, dof, residuals, fit.mse, rng.normal(0, _RANDOM_LOADING, reaches.shape), reaches
        )
    values, directions = np.linalg.eigh(residuals @ residuals.T)
    loadings = (
        directions[:, -count:] * np.sqrt((values[-count:] - _NOISE_PART).clip(_LEAST_LOADING))
    ).T
    shares = (1 - np.square(loadings).sum(axis=0)).clip(_LEAST_NOISE)
    residuals /= np.sqrt(shares)[:, None]
    return _expect(vectors, dof, residuals, shares * fit.mse, loadings / np.sqrt(shares), reaches)


def refit(causes: Causes, dof: int, edges: Ints, steps: int) -> Causes:
    """So many steps of EM for this graph, or fewer if it settles."""
    count, n = causes.reaches.shape
    before = np.inf
    vectors, links = causes.vectors[:n, :-count], _with_causes(edges, causes.reaches)
    for _ in range(steps):
        fit, loadings = fit_graph(causes.vectors, links), np.zeros((count, n))
        loadings[causes.reaches] = fit.weights[len(edges) :]
        noise = fit.mse[:n]
        deviations = np.sqrt(noise)
        residuals = (
            residual_vectors(vectors, edges, fit.weights[: len(edges)]) / deviations[:, None]
        )
        causes = _expect(vectors, dof, residuals, noise, loadings / deviations, causes.reaches)
        if before - causes.misfit < _SETTLED / steps:
            break
        before = causes.misfit
    return causes


def sparsified(causes: Causes, dof: int, edges: Ints, penalty: float, steps: int) -> Causes:
    """Without the loadings that are not worth the penalty."""
    n, turn = causes.reaches.shape[1], _sparse_rotation(causes.loadings * np.sqrt(dof / penalty))
    causes = causes._replace(vectors=np.vstack([causes.vectors[:n], turn @ causes.vectors[n:]]))
    for _ in range(_PRUNINGS):
        links = _with_causes(edges, causes.reaches)
        fit, reaches = fit_graph(causes.vectors, links), causes.reaches.copy()
        strengths = dof * np.log1p(fit.rises / fit.mse[links[:, 1]])[len(edges) :]
        reaches[causes.reaches] = strengths > penalty
        is_same = (reaches == causes.reaches).all()
        causes = refit(causes._replace(reaches=reaches), dof, edges, 1 if is_same else steps)
        if is_same:
            break
    return causes


def _with_causes(edges: Ints, reaches: Flags) -> Ints:
    return np.vstack([edges, np.argwhere(reaches) + np.array([reaches.shape[1], 0])])


def _expect(
    vectors: Floats, dof: int, residuals: Floats, noise: Floats, loadings: Floats, reaches: Flags
) -> Causes:
    """EM's first half, from residuals in units of the noise's deviations."""
    count, n = loadings.shape
    doubt, pulls = np.linalg.inv(np.eye(count) + loadings @ loadings.T), loadings @ residuals
    estimates = doubt @ pulls
    own = np.hstack([estimates, np.linalg.cholesky(doubt)])
    # Giving the causes their unit covariance back makes EM converge much sooner.
    gram = own @ own.T
    own = np.linalg.solve(np.linalg.cholesky(gram if reaches.all() else gram * np.eye(count)), own)
    joint = np.zeros((n + count, own.shape[1]))
    joint[:n, :-count], joint[n:] = vectors, own
    squares = np.vdot(residuals, residuals) - np.vdot(estimates, pulls)
    misfit = dof * (np.log(noise).sum() - np.linalg.slogdet(doubt)[1] + squares - n)
    return Causes(joint, reaches, loadings, float(misfit))


def _sparse_rotation(loadings: Floats) -> Floats:
    """Any rotation of the causes fits as well. This one has the most loadings well under 1."""
    count = len(loadings)
    turn, cosines, sines = np.eye(count), np.cos(_ANGLES), np.sin(_ANGLES)
    turns = np.array([[cosines, sines], [-sines, cosines]]).transpose(2, 0, 1)
    for pair in [*map(list, combinations(range(count), 2))] * _TURNS:
        tried = turns @ (turn[pair] @ loadings)
        turn[pair] = turns[np.log1p(np.square(tried)).sum(axis=(1, 2)).argmin()] @ turn[pair]
    return turn
