"""The linear model X_i = Σ_j B[j, i] X_j + ε_i."""

import warnings
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dagsim.core.errors import DagsimWarning, InputError, unknown
from dagsim.core.graphs.graph import Graph
from dagsim.models.noise import NOISES
from dagsim.models.precision import precision_problem

Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None
_MOST_NODES_FOR_ALL_EIGENVALUES = 300


class Model:
    """Variables that are each a weighted sum of their parents, plus independent noise.

    Parameters
    ----------
    weights
        A matrix `[parent, child]` without a cycle.
    sigma
        The noise's standard deviation: one number, or one a node.
    noise
        Its distribution, by a name from `dagsim list`.

    Attributes
    ----------
    graph, covariance, kappa, tau, max_variance
        The true Graph, the covariance matrix, and the paper's κ, τ and R.

    Examples
    --------
    >>> model = Model([[0, 2], [0, 0]])
    >>> model.graph.edges, model.tau, model.sample(100, seed=0).shape
    ([(0, 1)], 5.0, (100, 2))
    """

    def __init__(self, weights: ArrayLike, sigma: ArrayLike = 1.0, noise: str = "gaussian") -> None:
        self.graph = Graph.from_matrix(weights)
        self.weights: NDArray[np.float64] = np.array(weights, dtype=float)
        self.weights.flags.writeable = False  # the cached quantities depend on it
        n = len(self.weights)
        sigmas = np.asarray(sigma, dtype=float)
        if n == 0:
            raise InputError("a model needs at least one node")
        if sigmas.shape not in ((), (n,)) or not (np.isfinite(sigmas) & (sigmas > 0)).all():
            raise InputError(f"sigma must be one positive number, or {n} of them")
        if noise not in NOISES:
            raise InputError(unknown("noise", noise, NOISES))
        self.sigmas = np.full(n, sigmas)
        self.noise = noise
        self._order = np.array(self.graph.order)
        self._position = np.argsort(self._order)
        # I − B in topological order, where it is upper triangular.
        self._triangle = np.asfortranarray(np.eye(n) - self.weights[self._order][:, self._order])

    @cached_property
    def _mixing(self) -> NDArray[np.float64]:
        """The matrix that turns unit noise into X, in topological order."""
        from scipy.linalg import lapack  # not sooner, or to read a table would wait for it

        return self.sigmas[self._order, None] * lapack.dtrtri(self._triangle, unitdiag=1)[0]

    @cached_property
    def covariance(self) -> NDArray[np.float64]:
        mixing = self._mixing[:, self._position]
        return mixing.T @ mixing

    @cached_property
    def variances(self) -> NDArray[np.float64]:
        with np.errstate(over="ignore"):
            variances = np.square(self._mixing).sum(axis=0)[self._position]
        return np.where(np.isnan(variances), np.inf, variances)

    @cached_property
    def kappa(self) -> float:
        """The condition number of Σ, from two largest singular values: cond(Σ) would round off."""
        if not np.isfinite(self.max_variance):
            return float("inf")
        unmixing = self._triangle / self.sigmas[self._order]
        return _squared_norm(unmixing) * _squared_norm(self._mixing)

    @cached_property
    def tau(self) -> float:
        """One plus the largest sum of squared weights out of a node."""
        return 1 + float(np.square(self.weights).sum(axis=1).max())

    @cached_property
    def max_variance(self) -> float:
        """R in the paper's growth figure."""
        return float(self.variances.max())

    @cached_property
    def precision_problem(self) -> str | None:
        """Why float64 cannot hold this model's samples, or None if it can."""
        return precision_problem(np.sqrt(self.variances))

    def sample(self, m: int, seed: Seed = None) -> NDArray[np.float64]:
        """Draw an m × n array."""
        if not isinstance(m, int | np.integer) or m < 1:
            raise InputError(f"m must be a whole number of 1 or more, not {m!r}")
        if self.precision_problem:
            warnings.warn(self.precision_problem, DagsimWarning, stacklevel=2)
        return self._solve(self._ordered_noise(m, seed))

    def draw_noise(self, m: int, seed: Seed = None) -> NDArray[np.float64]:
        """The m × n noise that `sample` would use with this seed."""
        return self._ordered_noise(m, seed)[self._position].T

    def solve(self, noise: ArrayLike) -> NDArray[np.float64]:
        """The m × n samples that this noise gives."""
        return self._solve(np.asarray(noise, float).T[self._order])

    def _ordered_noise(self, m: int, seed: Seed) -> NDArray[np.float64]:
        noise = NOISES[self.noise](np.random.default_rng(seed), (len(self.weights), m))
        noise *= self.sigmas[self._order, None]
        return noise

    def _solve(self, noise: NDArray[np.float64]) -> NDArray[np.float64]:
        """`noise` is n × m, in topological order, and is overwritten."""
        # Substitution rounds each node once; multiplying by the inverse loses the noise sooner.
        from scipy.linalg import blas

        ordered = blas.dtrsm(1.0, self._triangle, noise.T, side=1, diag=1, overwrite_b=1)
        return ordered.T[self._position].T


def _squared_norm(matrix: NDArray[np.float64]) -> float:
    scale = float(np.abs(matrix).max())
    scaled = matrix / scale
    if len(matrix) > _MOST_NODES_FOR_ALL_EIGENVALUES and (largest := _by_lanczos(scaled)):
        return scale * scale * largest
    return scale * scale * float(np.linalg.eigvalsh(scaled.T @ scaled)[-1])


def _by_lanczos(matrix: NDArray[np.float64]) -> float | None:
    """The squared norm; or None if it does not settle soon, as where the top values crowd."""
    from scipy.sparse import csr_array, linalg

    rows = csr_array(matrix) if np.count_nonzero(matrix) < matrix.size / 5 else matrix
    square = linalg.LinearOperator(matrix.shape, lambda x: rows.T @ (rows @ x), dtype=float)
    start = np.random.default_rng(0).standard_normal(len(matrix))
    try:
        (value,) = linalg.eigsh(square, 1, v0=start, maxiter=15, return_eigenvectors=False)
    except linalg.ArpackError:
        return None
    return float(value)
