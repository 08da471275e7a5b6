"""What a search minimises: the sum over nodes of a cost for the fit and a penalty a parent."""

from typing import NamedTuple

import numpy as np

from dagsim.jit.kernels import inner
from dagsim.regression.arrays import Flags, Floats

# With equal variances, a node whose own residual variance is further than this factor from σ² is
# judged by its own. Otherwise a misplaced node would take every stray correlation for a parent.
_VARIANCE_BAND = 2.0


class Score(NamedTuple):
    """Costs are −2 log probabilities."""

    penalty: float
    # The prior on each noise variance: scaled inverse χ² with `nu` degrees of freedom about
    # `centre`. With infinite `nu` the data must be in units of σ.
    nu: float = np.inf
    centre: float = 1.0
    stray_cost: float = np.inf  # what a node pays to be an exception to that prior
    d: int = 0  # 0 if unknown
    b_min: float = 0.0  # 0 if unknown
    b_max: float = np.inf  # the largest weight that the prior expects
    told_penalty: float = 0.0  # replaces `penalty` in the cost under d and b_min


class Problem(NamedTuple):
    columns: Floats
    gram: Floats
    use_gram: bool  # the Gram matrix is accurate enough
    m: float
    dense: int  # so many nodes can be regressed on at once
    allowed: Flags  # [child, parent]
    required: Flags  # [child, parent]
    precedes: Flags  # [earlier, later]: what any order must respect
    has_knowledge: bool
    is_quick: bool  # neighbours that change places share their parents, and look for no others
    score: Score


@inner
def is_told(problem: Problem) -> bool:
    return problem.score.d > 0 or problem.score.b_min > 0


@inner
def fit_cost(score: Score, m: float, mse: float) -> float:
    """A node's cost before the penalty, with its noise variance integrated out."""
    if score.nu == np.inf:
        return m * mse
    cost = m * np.log(mse)
    if score.nu > 0:
        ratio = mse / score.centre
        pull = (m + score.nu) * np.log((m * ratio + score.nu) / (m + score.nu)) - m * np.log(ratio)
        cost += min(pull, score.stray_cost)
    return cost


@inner
def noise_variance(score: Score, m: float, mse: float) -> float:
    """A node's MSE, shrunk towards the prior."""
    return 1.0 if score.nu == np.inf else (m * mse + score.nu * score.centre) / (m + score.nu)


@inner
def misfit(score: Score, mse: float) -> float:
    """What parents are chosen by: the log of the MSE, or near a known σ² the MSE itself."""
    band = _VARIANCE_BAND if score.nu == np.inf else 1.0
    edge = min(max(mse, 1 / band), band)
    return mse if mse == edge else edge * (1 + np.log(max(mse, 1e-300) / edge))


@inner
def mse_of_misfit(score: Score, value: float) -> float:
    band = _VARIANCE_BAND if score.nu == np.inf else 1.0
    edge = min(max(value, 1 / band), band)
    return edge * np.exp(value / edge - 1) if value != edge else value


@inner
def selection_cost(problem: Problem, mse: float, size: int) -> float:
    return problem.m * misfit(problem.score, mse) + problem.score.penalty * size
