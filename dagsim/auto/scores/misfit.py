"""How much dependence a graph leaves unexplained."""

from math import log, sqrt
from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Flags, Floats
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.core.regression.least_squares import (
    edge_array,
    fit_graph,
    fitted_precision,
    residual_vectors,
)

SUSPECT_Z = 2.5  # chance gives so much in 1 table of 160


class Misfit(NamedTuple):
    correlations: Floats  # of the residuals, with 0 on the diagonal
    z: float  # standard normal if the graph is right
    size: float  # the root of the mean, over columns, of their sum beyond chance

    @property
    def is_suspect(self) -> bool:
        """Whether something unmeasured is worth looking for."""
        return self.z > SUSPECT_Z


def misfit_of(samples: Samples, graph: Graph, is_exogenous: Flags | None = None) -> Misfit:
    """The squared correlations times the rows are about χ², on the pairs without an edge."""
    n, vectors, edges = samples.n, samples.factor.vectors, edge_array(graph)
    fit = fit_graph(vectors, edges)
    residuals = residual_vectors(vectors, edges, fit.weights) / np.sqrt(fit.mse + 1e-300)[:, None]
    pairs = n * (n - 1) // 2 - len(edges)
    if is_exogenous is not None and len(first := np.flatnonzero(is_exogenous)):
        basis = np.linalg.qr(residuals[first].T)[0].T  # how those go together is no misfit
        residuals[first] = np.pad(basis, ((0, len(first) - len(basis)), (0, 0)))
        pairs -= len(first) * (len(first) - 1) // 2
    correlations = residuals @ residuals.T
    np.fill_diagonal(correlations, 0)
    total = samples.dof * float(np.vdot(correlations, correlations)) / 2
    size = sqrt(max(total - pairs, 0) * 2 / samples.dof / n)
    return Misfit(correlations, chi_square_z(total, pairs), size)


def misfit_by_column(samples: Samples, graph: Graph) -> Floats:
    """Each column's part in the squared correlations, which is the same in equivalent DAGs."""
    gram = samples.factor.gram
    correlations = gram / np.sqrt(np.outer(gram.diagonal(), gram.diagonal()))
    gaps = fitted_precision(edge_array(graph), correlations) @ correlations - np.eye(samples.n)
    return np.asarray(np.einsum("ij,ji->i", gaps, gaps))


def chi_square_z(value: float, freedom: int) -> float:
    """A χ² value as a standard normal one (Wilson and Hilferty)."""
    if freedom < 1:
        return 0.0
    spread = 2 / 9 / freedom
    return float((max(value / freedom, 0) ** (1 / 3) - 1 + spread) / sqrt(spread))


def edge_penalty(rows: float, n: int) -> float:
    """That of BIC, and enough more that chance passes few of the n² pairs."""
    return log(rows) + 2 * log(n)
