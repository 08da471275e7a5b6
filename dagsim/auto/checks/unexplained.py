"""Dependence between columns that the graph does not explain."""

from collections.abc import Iterator
from math import sqrt

import numpy as np

from dagsim.auto.fit import AdditiveSearch, Fit
from dagsim.auto.scores.misfit import chi_square_z, misfit_by_column
from dagsim.core.array_types import Floats
from dagsim.core.findings import Finding
from dagsim.core.tables.blocks import orthonormal

_CLEAR_Z = 3.3  # chance gives so much in 1 table of 2,000
_LEAST_SIZE = 0.04  # with very many rows, chance no longer explains trifles
_FEWEST_NAMED = 3


def check(fit: Fit) -> Iterator[Finding]:
    z, shares, errors = _wider_misfit(fit, fit.wider) if fit.wider else _linear_misfit(fit)
    if z > _CLEAR_Z and sqrt(max(shares.mean(), 0)) > _LEAST_SIZE:
        worst = np.argsort(-shares / errors, kind="stable")
        worst = worst[: max((shares > _CLEAR_Z * errors).sum(), _FEWEST_NAMED)]
        figures = {"z": z, "shares": shares[worst].clip(0).tolist()}
        yield Finding("unexplained", fit.table.named(worst), figures, "grave")


def _linear_misfit(fit: Fit) -> tuple[float, Floats, Floats]:
    """The table's z, and each column's squared correlations beyond chance, with their errors."""
    samples, z = fit.statistic.samples, fit.misfit.z
    for error in fit.found("measurement-error"):  # its covariance is no sample's, so z is off
        z = error.figures["misfit_z"]
    if z <= _CLEAR_Z:
        return z, np.zeros(samples.n), np.ones(samples.n)
    shares = misfit_by_column(samples, fit.graph)
    shares += fit.misfit.size**2 - shares.mean()
    return z, shares, np.full(samples.n, sqrt(2 * samples.n) / samples.dof)


def _wider_misfit(fit: Fit, wider: AdditiveSearch) -> tuple[float, Floats, Floats]:
    """Each correlation counts by its own standard error, since the noise may have any shape."""
    blocks = [orthonormal(own - own.mean(axis=1, keepdims=True)) for own in wider.residuals]
    owners = np.repeat(np.arange(len(blocks)), [*map(len, blocks)])
    residuals, rows = np.vstack(blocks), wider.terms.dof / wider.inflation
    m, has = residuals.shape[1], fit.graph.to_matrix() == 1
    is_free = ~(has | has.T | np.eye(len(has), dtype=bool))[np.ix_(owners, owners)]
    scatter = (np.square(residuals) @ np.square(residuals).T / m).clip(1)
    squares = np.square(residuals @ residuals.T / m) / scatter * is_free
    totals, counts = (np.bincount(owners, x.sum(axis=1), len(has)) for x in (squares, is_free))
    z = chi_square_z(rows * totals.sum() / 2, int(counts.sum()) // 2)
    return z, totals - counts / rows, np.sqrt(2 * counts.clip(1)) / rows
