"""Measurement error: noise that is added to what is recorded, and reaches no child.

It makes a cause seem to act past the column in between. The model here gives every column's error
the same share of its variance. Taking that off the diagonal leaves the true values' covariance.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dagsim.auto.linear.fit import LinearFit
from dagsim.auto.posterior.mode import best_graph
from dagsim.auto.scores.misfit import chi_square_z, edge_penalty
from dagsim.core.array_types import Floats, Ints
from dagsim.core.findings import Finding
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Moments, covariance_root
from dagsim.core.regression.least_squares import edge_array, fit_graph, fitted_precision

_FIRST_GUESSES = (0.8, 1.0)  # times the smallest eigenvalue, which the error cannot much exceed
_LEAST_LEFT = 0.25  # of the error, in any direction
_STEPS = 15  # of EM; the share has settled by then
_ROWS_A_COLUMN, _MOST_COLUMNS = 5, 300  # fewer rows blur the eigenvalues; time grows as n³
LEAST_GAIN, _LARGE_GAIN = 2.0, 7.0  # in BIC, for each node
_FITTING_Z = 3.0  # under this misfit, the model with error explains the table
_EXPONENT, _SPARE_ROWS = 1.3, 10  # as for missing cells; and what a search needs beyond n
_DECISIVE = 6.0  # a gain in BIC for each node, past which hidden causes need no rival


class WithError(NamedTuple):
    gain: float  # in BIC, over the graph without error
    share: float
    z: float
    graph: Graph
    samples: Moments

    @property
    def is_clear(self) -> bool:
        """Curved effects gain a little too, but leave much unexplained."""
        return self.gain > (LEAST_GAIN if self.z < _FITTING_Z else _LARGE_GAIN) * self.samples.n


def allow_for_measurement_error(fit: LinearFit) -> LinearFit:
    """In place of any hidden causes, if it explains more than they do."""
    plain = fit.plain or fit
    samples, rival_gain = plain.statistic.samples, 0.0
    for hidden in fit.found("hidden-causes", "possible-hidden-cause"):
        rival_gain = hidden.figures["gain"]
    if rival_gain >= _DECISIVE * samples.n or not plain.misfit.is_suspect:
        return fit
    found = with_error(plain)
    if not (found and found.is_clear and found.gain > rival_gain):
        return fit
    statistic = replace(plain.statistic, samples=found.samples)
    figures = {"share": found.share, "misfit_z": found.z, "gain": float(found.gain)}
    finding = Finding("measurement-error", figures=figures)
    mended = replace(plain, statistic=statistic, graph=found.graph, plain=plain)
    return mended.with_findings(finding)


def with_error(plain: LinearFit) -> WithError | None:
    """None where the rows are too few to tell, or the columns too many."""
    samples, settings = plain.statistic.samples, plain.settings
    n, dof, ranking = samples.n, samples.dof, samples.ranking
    if dof < _ROWS_A_COLUMN * n or n > _MOST_COLUMNS or samples.factor.gram_error == np.inf:
        return None
    deviations, rank = np.sqrt(samples.factor.gram.diagonal()), np.argsort(ranking)
    unit = (samples.factor.vectors / deviations[:, None])[ranking]
    values, directions = np.linalg.eigh(correlations := unit @ unit.T)
    penalty, edges = edge_penalty(dof, n), rank[edge_array(plain.graph)]
    base = dof * np.log(fit_graph(unit, edges).mse).sum() + penalty * len(edges)

    def attempt(share: float, start: Graph | None) -> WithError:
        left = np.maximum(values - share, _LEAST_LEFT * share)
        true = directions * left @ directions.T
        # What is left is as uncertain as the whole was, so it is worth fewer rows.
        worth = np.mean(np.square(directions) @ (1 / left) / (np.square(directions) @ (1 / values)))
        root = covariance_root(true)[:, rank] * deviations
        moments = Moments(root, max(int(dof / worth**_EXPONENT), n + _SPARE_ROWS), samples)
        edges = rank[edge_array(graph := best_graph(moments, settings, start))]
        misfit, share = _fit(correlations, true, edges, share)
        free = n * (n - 1) // 2 - len(edges) - 1
        # With Bartlett's correction for few rows.
        z = chi_square_z((dof - n / 3) * (misfit - np.log(values).sum()), free)
        return WithError(base - dof * misfit - penalty * (len(edges) + 1), share, z, graph, moments)

    best = max((attempt(x * values[0], None) for x in _FIRST_GUESSES), key=lambda x: x.gain)
    if best.gain > 0:
        best = max(best, attempt(best.share, best.graph), key=lambda x: x.gain)
    return best


def _fit(correlations: Floats, true: Floats, edges: Ints, share: float) -> tuple[float, float]:
    """EM for the graph's weights and the share: −2 log likelihood a row, and the share."""
    n, identity = len(true), np.eye(len(true))
    for _ in range(_STEPS):
        doubt = np.linalg.inv(fitted_precision(edges, true) + identity / share)
        kept = doubt / share
        true = kept @ correlations @ kept + doubt
        share = float(np.trace((identity - kept) @ correlations @ (identity - kept) + doubt)) / n
    implied = np.linalg.inv(fitted_precision(edges, true)) + share * identity
    misfit = np.linalg.slogdet(implied)[1] + np.trace(np.linalg.solve(implied, correlations)) - n
    return misfit, share
