"""Rows in which several columns are noisy at once, such as those of a restless experiment.

A few such rows decide the correlations, so the table is worth fewer rows than it has.
"""

import numpy as np

from dagsim.adjust.fit import Fit
from dagsim.array_types import Floats
from dagsim.findings import Finding
from dagsim.graphs.graph import Graph
from dagsim.regression.factor import Moments, Samples
from dagsim.regression.least_squares import edge_array, fit_graph, residual_vectors
from dagsim.tables.subsets import some_rows

_MOST_ROWS = 10_000
_CLEAR, _MOST = 1.6, 5.0  # past the latter, a few pairs of columns account for it
_FEWEST_DOF = 30  # fewer would leave a small table no edge at all


def discount_noisy_rows(fit: Fit) -> Fit:
    samples, rows = fit.statistic.samples, fit.statistic.rows
    if rows is None or (factor := inflation(samples, rows, fit.graph)) == 1:
        return fit
    dof = max(int(samples.dof / factor), min(samples.dof, _FEWEST_DOF))
    fit = fit.searched(Moments(samples.factor.vectors.T, dof, samples), fit.graph)
    return fit.with_findings(Finding("noisy-rows", figures={"rows": dof, "factor": factor}))


def inflation(samples: Samples, rows: Floats, graph: Graph) -> float:
    """By what factor correlations scatter more than under independent noise; 1 unless clearly."""
    edges, n = edge_array(graph), samples.n
    weights = fit_graph(samples.factor.vectors, edges).weights
    squares = np.square(residual_vectors(some_rows(rows, _MOST_ROWS).T, edges, weights))
    squares /= squares.mean(axis=1, keepdims=True) + 1e-300
    products = np.square(squares.sum(axis=0)) - np.square(squares).sum(axis=0)
    factor = float(products.mean()) / max(n * (n - 1), 1)
    return min(factor, _MOST) if factor > _CLEAR + 10 / len(rows) else 1.0
