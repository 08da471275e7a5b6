"""What a search minimises: the sum over nodes of a cost for the fit and a penalty a parent."""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Flags, Floats
from dagsim.core.jit.inner import inner

# With equal variances, a node whose own residual variance is further than this factor from σ² is
# judged by its own. Otherwise a misplaced node would take every stray correlation for a parent.
_VARIANCE_BAND = 2.0


class Objective(NamedTuple):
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
    bounded_penalty: float = 0.0  # replaces `penalty` in the cost under d and b_min


class Problem(NamedTuple):
    vectors: Floats
    gram: Floats
    use_gram: bool  # the Gram matrix is accurate enough
    dof: float
    dense: int  # so many nodes can be regressed on at once
    allowed: Flags  # [child, parent]
    required: Flags  # [child, parent]
    precedes: Flags  # [earlier, later]: what any order must respect
    has_knowledge: bool
    is_quick: bool  # neighbours that change places share their parents, and look for no others
    objective: Objective


@inner
def has_bounds(problem: Problem) -> bool:
    return problem.objective.d > 0 or problem.objective.b_min > 0


@inner
def tie_margin(problem: Problem) -> float:
    """Two routes to one graph cost the same, and rounding must not pick between them.

    With free variances whole classes tie, and there any choice is as good.
    """
    return 1e-7 if problem.objective.nu == np.inf else 0.0


@inner
def fit_cost(objective: Objective, dof: float, mse: float) -> float:
    """A node's cost before the penalty, with its noise variance integrated out."""
    if objective.nu == np.inf:
        return dof * mse
    cost = dof * np.log(mse)
    if objective.nu > 0:
        ratio = mse / objective.centre
        pull = (dof + objective.nu) * np.log(
            (dof * ratio + objective.nu) / (dof + objective.nu)
        ) - dof * np.log(ratio)
        cost += min(pull, objective.stray_cost)
    return cost


@inner
def noise_variance(objective: Objective, dof: float, mse: float) -> float:
    """A node's MSE, shrunk towards the prior."""
    return (
        1.0
        if objective.nu == np.inf
        else (dof * mse + objective.nu * objective.centre) / (dof + objective.nu)
    )


@inner
def misfit(objective: Objective, mse: float) -> float:
    """What parents are chosen by: the log of the MSE, or near a known σ² the MSE itself."""
    band = _VARIANCE_BAND if objective.nu == np.inf else 1.0
    edge = min(max(mse, 1 / band), band)
    return mse if mse == edge else edge * (1 + np.log(max(mse, 1e-300) / edge))


@inner
def mse_of_misfit(objective: Objective, value: float) -> float:
    band = _VARIANCE_BAND if objective.nu == np.inf else 1.0
    edge = min(max(value, 1 / band), band)
    return edge * np.exp(value / edge - 1) if value != edge else value


@inner
def selection_cost(problem: Problem, mse: float, size: int) -> float:
    return problem.dof * misfit(problem.objective, mse) + problem.objective.penalty * size
