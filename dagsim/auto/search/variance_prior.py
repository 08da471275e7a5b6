"""How alike the noise variances are, judged from a graph's residual variances.

The hypotheses are: unrelated variances; or scaled inverse χ² with ν degrees of freedom about a
centre (as in Smyth's limma), perhaps with a share of strays, such as a column in other units.
"""

from functools import lru_cache
from math import inf, lgamma, log, pi, sqrt
from typing import NamedTuple

import numpy as np

from dagsim.auto.search.problem import Objective
from dagsim.core.array_types import Flags, Floats
from dagsim.core.regression.factor import Samples

_LOG_WIDTH = 8.0  # an unrelated log variance is uniform on a range this wide
_LEAST_NU = 1.5
# The share of strays, and the weight of that hypothesis.
_STRAYS = {0.0: 0.8, 0.03: 0.1, 0.2: 0.1}
_NEWTON_STEPS = 5


class Prior(NamedTuple):
    nu: float  # 0 for unrelated variances
    centre: float
    stray_cost: float
    surprise: float  # −2 log of the probability of the hypothesis and the residual variances

    def objective(self, penalty: float, d: int = 0) -> Objective:
        return Objective(penalty, self.nu, self.centre, self.stray_cost, d)

    def strays(self, mse: Floats, dof: int) -> Flags:
        return np.asarray(node_costs(np.array([self]), mse, dof) >= self.stray_cost)

    def is_firmer(self, nu: float) -> bool:
        """Whether all the variances, without strays, are more alike than at this ν."""
        return self.nu > nu and self.stray_cost == inf


@lru_cache(maxsize=8)
def _hypotheses(dof: int) -> tuple[Floats, Floats, Floats, Floats]:
    """For each: ν, the cost of a stray, the cost of a node at the centre, and its own cost."""
    finite = _LEAST_NU * 2 ** np.arange(0, max(1, np.log2(4 * dof / _LEAST_NU)), 0.5)
    rows = []
    # Unrelated variances have half the weight, and equal ones a quarter.
    for nu, weight in [*((nu, 0.25 / len(finite)) for nu in finite), (1000.0 * dof, 0.25)]:
        peak = (dof * log(dof / (dof + nu)) + nu * log(nu / (dof + nu))) / 2
        peak += lgamma((dof + nu) / 2) - lgamma(dof / 2) - lgamma(nu / 2)
        for share, chance in _STRAYS.items():
            central = -2 * (peak + log(1 - share))
            stray = max(0.0, 2 * log(_LOG_WIDTH / share) - central) if share else inf
            rows.append((nu, stray, central, -2 * log(weight * chance)))
    a, b, c, d = np.array(rows).T
    return a, b, c, d


def unrelated(n: int) -> Prior:
    return Prior(0.0, 1.0, inf, 2 * n * log(_LOG_WIDTH) + 2 * log(2))


def _pulls(gaps: Floats, nus: Floats, dof: int) -> tuple[Floats, Floats]:
    """For log variances so far from a centre: their sums of squares, and what the prior charges."""
    gaps = np.clip(gaps, -200, 200)
    ratios = dof * np.exp(gaps)
    return ratios, (dof + nus) * np.log((ratios + nus) / (dof + nus)) - dof * gaps


def node_costs(priors: Floats, mse: float | Floats, dof: int) -> Floats:
    """What each row of `weigh_priors` charges for one residual variance."""
    nu, centre, stray_cost, _ = priors.T
    return np.minimum(_pulls(np.log(mse / centre), nu, dof)[1], stray_cost)


def weigh_priors(mse: Floats, dof: int) -> Floats:
    """A row for each hypothesis, with the fields of a Prior, at its best centre."""
    nu, stray, central, own = _hypotheses(dof)
    nus, logs = nu[:, None], np.log(mse)
    centres = np.full(len(nu), np.sort(logs)[len(logs) // 2])
    for step in range(_NEWTON_STEPS + 1):
        ratios, pulls = _pulls(logs - centres[:, None], nus, dof)
        kept = pulls <= stray[:, None] + 1e-6
        if step < _NEWTON_STEPS:
            shares = ratios / (ratios + nus)
            slope = (kept * ((dof + nus) * shares - dof)).sum(axis=1)
            bend = (kept * (dof + nus) * shares * (1 - shares)).sum(axis=1)
            centres += np.clip(slope / (bend + 1e-12), -1, 1)
    information = np.maximum(kept.sum(axis=1), 1) * dof * nu / (2 * (dof + nu))
    free_centre = np.log(information / (2 * pi)) + 2 * log(_LOG_WIDTH)
    surprise = (
        np.minimum(pulls, stray[:, None]).sum(axis=1) + len(mse) * central + own + free_centre
    )
    rows = np.column_stack([nu, np.exp(centres), stray, surprise])
    return np.vstack([unrelated(len(mse)), rows])


def has_scale(samples: Samples, mse: Floats) -> bool:
    """False for standardised data, whose residual variances say nothing of the noise.

    They may have been standardised before they were sampled, which leaves sampling error.
    """
    spread, n = np.log(samples.variances).var(), samples.n
    is_wider = np.log(mse).var() > spread * (1 + 1e-9)  # without edges, only rounding would differ
    is_flat = spread * n * samples.m / 2 < n + 4 * sqrt(2 * n) and is_wider
    return not (is_flat or samples.is_standardised)


def plausible_priors(samples: Samples, mse: Floats, sigma: float | None = None) -> Floats:
    """`weigh_priors`, or the one row that a given σ or standardised columns leave."""
    if sigma:
        return np.array([Prior(1e6 * samples.dof, sigma**2, inf, 0.0)])
    if not has_scale(samples, mse):
        return np.array([unrelated(samples.n)])
    return weigh_priors(mse, samples.dof)


def likeliest(priors: Floats) -> Prior:
    return Prior(*priors[priors[:, 3].argmin()].tolist())


def best_prior(samples: Samples, mse: Floats) -> Prior:
    return likeliest(plausible_priors(samples, mse))
