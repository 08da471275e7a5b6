"""Rows in which several columns are noisy at once, such as those of a restless experiment.

A few such rows decide the correlations, so the table is worth fewer rows than it has.
"""

from collections.abc import Sequence

import numpy as np

from dagsim.auto.linear.fit import LinearFit
from dagsim.core.array_types import Floats
from dagsim.core.findings import Finding
from dagsim.core.regression.factor import Moments

_CLEAR = 1.6  # independent noise with heavy tails gives less
_CLEAR_Z = 6.0  # high, since a product of squares has a long tail
_MOST = 5.0  # past this, a few pairs of columns account for it
_SLACK_ROWS = 10  # a short table's factor is uncertain
_FEWEST_DOF = 30  # fewer would leave a small table no edge at all


def discount_noisy_rows(fit: LinearFit) -> LinearFit:
    samples = fit.statistic.samples
    limit = _CLEAR + _SLACK_ROWS / samples.dof
    judged = np.flatnonzero(~fit.table.is_exogenous).tolist()
    if (factor := inflation(fit, judged)) > limit:
        limit = max(limit, 1 + _CLEAR_Z * _chance_spread(fit.residuals[judged]))
        # Under heavy tails, the two ends of a reversed edge are noisy together too.
        factor = min(factor, inflation(fit.directed_by_noise(), judged), _MOST)
    if factor <= limit:
        return fit
    dof = max(int(samples.dof / factor), min(samples.dof, _FEWEST_DOF))
    fit = fit.searched(Moments(samples.factor.vectors.T, dof, samples), fit.graph)
    return fit.with_findings(Finding("noisy-rows", figures={"rows": dof, "factor": factor}))


def _chance_spread(residuals: Floats) -> float:
    """The standard error of `inflation` under independent noise with the same tails."""
    squares = np.square(residuals)
    n, m = squares.shape
    kurtoses = np.square(squares / (squares.mean(axis=1, keepdims=True) + 1e-300)).mean(axis=1)
    products, pairs = (kurtoses.sum() ** 2 - kurtoses @ kurtoses) / 2, n * (n - 1) / 2
    return float(np.sqrt(products / m) / pairs)


def inflation(fit: LinearFit, columns: Sequence[int]) -> float:
    """By what factor these columns' correlations scatter more than under independent noise."""
    if fit.statistic.rows is None:
        return 1.0
    residuals = fit.residuals[columns]
    squares = np.square(residuals)
    count, m = residuals.shape
    variances = squares.mean(axis=1, keepdims=True) + 1e-300
    squares /= variances
    products = np.square(squares.sum(axis=0)) - np.einsum("ij,ij->j", squares, squares)
    # The product of two Gaussian squares has a mean of 1 + 2ρ².
    correlations = residuals @ residuals.T / m / np.sqrt(variances * variances.T)
    usual = count * (count - 1) + 2 * (np.square(correlations).sum() - count)
    return float(products.mean() / max(usual, 1))
