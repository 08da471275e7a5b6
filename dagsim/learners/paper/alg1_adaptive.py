"""The appendix's adaptive Algorithm 1, which needs neither σ, d nor b_min."""

from math import comb, log, sqrt
from typing import Annotated

from pydantic import Field

from dagsim.core.array_types import Ints
from dagsim.core.errors import Stalled
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.best_subset import SubsetSearch
from dagsim.core.regression.factor import Samples
from dagsim.core.regression.offence import Rule
from dagsim.core.regression.passing_set import find_passing_sets, passing_sets
from dagsim.learners.learner import Learner, Positive, fewest_for_candidate_test
from dagsim.learners.paper.alg1 import most_subsets, strong_regressors

# On data outside the model d̂ would climb towards n, through searches that never end.
MOST_SUBSETS = 10**8


def alg1_adaptive(
    samples: Samples,
    *,
    d: int | None = None,
    sigma: float | None = None,
    c: Positive = 2.0,
    gap: Annotated[float, Field(gt=1, lt=1e9)] = 40.0,
) -> Graph:
    variance = samples.noise_variance(sigma)
    order, degree = _find_order(samples, variance, c)
    search = SubsetSearch(samples.factor, d or degree)
    if samples.dof < fewest_for_candidate_test(samples.n, search.d):
        raise Stalled(f"d̂ = {search.d} is too large for {samples.m} samples")
    search.place_all(order.tolist())

    # The standard error of a coefficient on a regressor of the noise's own variance.
    standard_error = 1 / sqrt(samples.m)
    strength = 1.0
    while strength / gap >= standard_error:
        rule = Rule(search.d, strength / gap, strength, all_sizes=True)
        chosen, passed = passing_sets(
            samples.factor, rule, order, search.subsets.regressors, stop_at_failure=True
        )
        if passed.all():
            return strong_regressors(samples.factor.vectors, order, chosen, strength)
        strength /= 2
    raise Stalled(
        f"b̂/gap = {strength / gap:.3g} is below the coefficients' standard error of "
        f"{standard_error:.3g}; use more samples or a smaller gap"
    )


def _find_order(samples: Samples, variance: float, c: float) -> tuple[Ints, int]:
    """Phase 1: the order, and d̂."""
    search = SubsetSearch(samples.factor, 1)
    search.place(int(samples.variances.argmin()))
    degree, most = 1, min(max(samples.n, 10), samples.dof - 1)
    while (placed := len(search.order)) < samples.n:
        if search.place_round(variance * (1 + c * sqrt(degree * log(samples.n) / samples.m))):
            continue
        if degree >= most or comb(placed, degree + 1) > MOST_SUBSETS:
            raise Stalled(
                f"no node fits at any d̂ up to {degree}, with {placed} of {samples.n} placed"
            )
        degree += 1
        search.set_degree(degree)
    return search.order, degree


LEARNER = Learner(
    "alg1_adaptive",
    alg1_adaptive,
    "Algorithm 1 without σ, d or b_min",
    most_subsets=most_subsets,
    slow_kernels=(find_passing_sets,),
    fewest_samples=fewest_for_candidate_test,
)
