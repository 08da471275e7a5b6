"""One regression on a given set of columns, by modified Gram-Schmidt on the factor."""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.graphs.graph import Graph
from dagsim.core.jit.inner import inner
from dagsim.core.jit.kernels import kernel
from dagsim.core.regression.factor import covariance_root

_LEAST_EIGENVALUE = 1e-8  # of correlations; with fewer rows than columns some are 0


class Regression(NamedTuple):
    """Scratch space for a regression. The next one reuses the leading regressors of this one."""

    held: Ints  # the target, the number of regressors, then the regressors
    basis: Floats
    triangle: Floats  # [i, j]: regressor i along basis vector j
    along: Floats  # the target along each basis vector
    residuals: Floats  # [i]: the target less its fit on the first i regressors
    coefficients: Floats
    precisions: Floats  # the diagonal of the regressors' inverse Gram matrix, see `find_precisions`
    spare: Floats


def new_regression(vectors: Floats, capacity: int) -> Regression:
    length = vectors.shape[1]
    return Regression(
        held=np.full(capacity + 2, -1),
        basis=np.zeros((capacity, length)),
        triangle=np.zeros((capacity, capacity)),
        along=np.zeros(capacity),
        residuals=np.zeros((capacity + 1, length)),
        coefficients=np.zeros(capacity),
        precisions=np.zeros(capacity),
        spare=np.zeros(capacity),
    )


@inner
def dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for x in range(len(a)):
        total += a[x] * b[x]
    return total


@inner
def take_regressor(vectors: Floats, regressor: int, i: int, fit: Regression) -> None:
    """Make `regressor` the i-th: extend the basis by it, and take it out of the target."""
    basis, triangle, along, residuals = fit.basis, fit.triangle, fit.along, fit.residuals
    length = vectors.shape[1]
    for x in range(length):
        basis[i, x] = vectors[regressor, x]
    for j in range(i):
        overlap = 0.0
        for x in range(length):
            overlap += basis[i, x] * basis[j, x]
        triangle[i, j] = overlap
        for x in range(length):
            basis[i, x] -= overlap * basis[j, x]
    squares = overlap = 0.0
    for x in range(length):
        squares += basis[i, x] * basis[i, x]
        overlap += basis[i, x] * residuals[i, x]
    # A regressor that the others span exactly gets the coefficient 0.
    triangle[i, i] = np.sqrt(squares) if squares > 0 else np.inf
    scale = 1 / triangle[i, i]
    overlap = along[i] = overlap * scale
    for x in range(length):
        basis[i, x] *= scale
    for x in range(length):
        residuals[i + 1, x] = residuals[i, x] - overlap * basis[i, x]


@inner
def regress(vectors: Floats, target: int, regressors: Ints, size: int, fit: Regression) -> float:
    """Regress `target` on the first `size` regressors: fill `fit.coefficients`, return the MSE."""
    held, shared = fit.held, 0
    if held[0] == target:
        while shared < min(size, held[1]) and held[2 + shared] == regressors[shared]:
            shared += 1
    else:
        for x in range(vectors.shape[1]):
            fit.residuals[0, x] = vectors[target, x]
    held[0], held[1] = target, size
    for i in range(shared, size):
        held[2 + i] = regressors[i]
        take_regressor(vectors, regressors[i], i, fit)
    solve_coefficients(fit.triangle, fit.along, size, fit.coefficients)
    return dot(fit.residuals[size], fit.residuals[size])


call_regress = kernel(regress)


@inner
def solve_coefficients(triangle: Floats, along: Floats, size: int, coefficients: Floats) -> None:
    for i in range(size - 1, -1, -1):
        value = along[i]
        for j in range(i + 1, size):
            value -= triangle[j, i] * coefficients[j]
        coefficients[i] = value / triangle[i, i]


@inner
def find_precisions(triangle: Floats, size: int, precisions: Floats, spare: Floats) -> None:
    """Leaving regressor i alone out raises the MSE by its coefficient² / `precisions[i]`."""
    for i in range(size):
        spare[i] = 1 / triangle[i, i]
        total = spare[i] * spare[i]
        for j in range(i + 1, size):
            value = 0.0
            for k in range(i, j):
                value -= triangle[j, k] * spare[k]
            spare[j] = value / triangle[j, j]
            total += spare[j] * spare[j]
        precisions[i] = total


@inner
def regress_fully(
    vectors: Floats, target: int, regressors: Ints, size: int, fit: Regression
) -> float:
    """`regress`, and fill `fit.precisions` too."""
    mse = regress(vectors, target, regressors, size, fit)
    find_precisions(fit.triangle, size, fit.precisions, fit.spare)
    return mse


class GraphFit(NamedTuple):
    weights: Floats  # [edge]
    rises: Floats  # [edge]: what the child's MSE would gain without this edge alone
    mse: Floats  # [node]


def edge_array(graph: Graph) -> Ints:
    """(parent, child) rows, of a graph on column indices."""
    return np.array(graph.edges, np.int64).reshape(-1, 2)


def fit_graph(vectors: Floats, edges: Ints) -> GraphFit:
    """Regress each node on its parents, given as (parent, child) rows."""
    capacity = int(np.bincount(edges[:, 1], minlength=1).max())
    result = GraphFit(np.empty(len(edges)), np.empty(len(edges)), np.empty(len(vectors)))
    by_child = np.argsort(edges[:, 1])
    starts = np.searchsorted(edges[by_child, 1], np.arange(len(vectors) + 1))
    _fit_graph(
        vectors, edges[by_child, 0], starts, by_child, new_regression(vectors, capacity), result
    )
    return result


@kernel
def _fit_graph(
    vectors: Floats, parents: Ints, starts: Ints, edge_of: Ints, fit: Regression, result: GraphFit
) -> None:
    """A node's parents run from its start to the next node's."""
    for node in range(len(vectors)):
        start, size = starts[node], starts[node + 1] - starts[node]
        result.mse[node] = regress_fully(vectors, node, parents[start:], size, fit)
        for i in range(size):
            result.weights[edge_of[start + i]] = fit.coefficients[i]
            result.rises[edge_of[start + i]] = fit.coefficients[i] ** 2 / fit.precisions[i]


def fitted_unmixing(
    edges: Ints, covariance: Floats, is_exogenous: Flags | None = None
) -> tuple[Floats, Floats]:
    """The matrix that turns rows into uncorrelated residuals under this graph, and their variances.

    The graph says nothing of how the exogenous columns go together.
    """
    fit = fit_graph(np.ascontiguousarray(covariance_root(covariance).T), edges)
    unmixing = np.eye(len(covariance))
    unmixing[edges[:, 0], edges[:, 1]] = -fit.weights
    if is_exogenous is not None and is_exogenous.any():
        block = np.ix_(is_exogenous, is_exogenous)
        deviations = np.sqrt(covariance.diagonal()[is_exogenous])
        values, vectors = np.linalg.eigh(covariance[block] / np.outer(deviations, deviations))
        unmixing[block] = vectors / deviations[:, None]
        fit.mse[is_exogenous] = values.clip(_LEAST_EIGENVALUE)
    return unmixing, fit.mse


def fitted_precision(edges: Ints, covariance: Floats, is_exogenous: Flags | None = None) -> Floats:
    """The inverse of the covariance that this graph implies, once it is fitted to `covariance`."""
    unmixing, variances = fitted_unmixing(edges, covariance, is_exogenous)
    return unmixing / variances @ unmixing.T


def residual_vectors(vectors: Floats, edges: Ints, weights: Floats) -> Floats:
    """Each node's vector less its parents' share."""
    residuals, by_child = vectors.copy(), np.argsort(edges[:, 1])
    children, starts = np.unique(edges[by_child, 1], return_index=True)
    if len(edges):
        shares = vectors[edges[by_child, 0]] * weights[by_child, None]
        residuals[children] -= np.add.reduceat(shares, starts)
    return residuals
