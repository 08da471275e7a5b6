"""The paper's Algorithm 2: order and parents from Lasso fits."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from math import inf, isnan, log, sqrt
from typing import Any, Literal

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.errors import Stalled
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.core.regression.lasso import default_lasso, exact_lasso
from dagsim.core.regression.lasso_floor import new_descent, note_placed, raise_floors
from dagsim.core.regression.least_squares import call_regress, new_regression
from dagsim.core.regression.prefix import call_place, mse_floors, new_prefix
from dagsim.learners.learner import Positive, fewest_for_parents, ordered_graph
from dagsim.learners.paper.alg1 import stalled_round
from dagsim.learners.paper.ordering import Ordering, TwoPhaseLearner

# The paper leaves both open in λ = O(sqrt(R log(n/δ) / m)).
THEORY_CONSTANT = 0.05
THEORY_DELTA = 0.05
# With m < n, fits on one support of size m have just the same MSE; rounding must not choose.
_TIE = 1e-9
_FEW_REGRESSORS = 20  # on so few an exact fit is as quick as a bound


def alg2(
    samples: Samples,
    *,
    b_min: float,
    d: int | None = None,
    sigma: float | None = None,
    ordering: Ordering = "greedy",
    alpha: Positive | Literal["theory"] = 0.01,
    solver: Literal["default", "exact"] = "default",
    cap: Literal["index", "largest", "none"] = "index",
    refit: bool = False,
) -> Graph:
    """`alpha` is in units of σ². Without d, the number of parents is not capped."""
    variance = samples.noise_variance(sigma)
    if alpha == "theory":
        spread = samples.variances.max() / variance * log(samples.n / THEORY_DELTA) / samples.m
        alpha = THEORY_CONSTANT * sqrt(spread)
    most = samples.n if d is None or cap == "none" else d
    fits = _Fits(samples, alpha * variance, solver == "exact", b_min / 2, most if refit else None)
    limit = variance * (1 + b_min**2 / 2)
    parents: dict[int, list[int]] = {}
    with _unchecked_sklearn() if solver == "default" else nullcontext():
        while len(parents) < samples.n:
            placed = fits.placed()
            if isinstance(ordering, list):
                chosen = fits.of(ordering[len(placed)])
            else:
                chosen = fits.best() if ordering == "greedy" else fits.all_within(limit)
            if not chosen:
                raise stalled_round(len(parents), samples.n)
            for node, coefficients in chosen:
                sizes = np.abs(coefficients)
                strong = np.flatnonzero(sizes > b_min / 2)
                if len(strong) > most:
                    rank = -sizes[strong] if cap == "largest" else placed[strong]
                    strong = strong[np.argsort(rank)[:most]]
                parents[node] = placed[strong].tolist()
                fits.place(node)
    return ordered_graph(fits.placed(), parents)


class _Fits:
    """Lasso fits on the placed nodes. Lower bounds on their MSE spare most of them."""

    def __init__(
        self, samples: Samples, alpha: float, exact: bool, least: float, refit_most: int | None
    ) -> None:
        self.factor, self.vectors = samples.factor, samples.factor.vectors
        self.variances = samples.variances
        self.alpha, self.exact, self.least, self.refit_most = alpha, exact, least, refit_most
        self.prefix = new_prefix(self.vectors)
        self.warm_starts = np.zeros((samples.n, samples.n))
        # Least squares bounds any fit. The descent's bound is tighter, but of the optimum alone.
        descends = exact and refit_most is None
        self.descent = new_descent(self.factor.gram, alpha, self.warm_starts) if descends else None
        self.scratch = new_regression(self.vectors, samples.n)

    def placed(self) -> Ints:
        return self.prefix.order[: self.prefix.filled[0]]

    def place(self, node: int) -> None:
        if self.descent:
            note_placed(self.descent, node, len(self.placed()))
        call_place(self.prefix, node)

    def of(self, node: Any) -> list[tuple[int, Floats]]:
        return [(node, self._fit(node)[0])]

    def best(self) -> list[tuple[int, Floats]]:
        """The node of smallest MSE, ties to the higher index; none if no fit is admissible."""
        if not len(self.placed()):
            return [(int(self.variances.argmin()), np.empty(0))]
        floors, limit, fits = self._floors(), inf, {}
        for node in np.argsort(floors)[: len(floors) - len(self.placed())].tolist():
            if floors[node] > limit:
                break
            fits[node] = self._fit(node)
            limit = min(limit, fits[node][1] * (1 + _TIE))
        if limit == inf:
            return []
        node = max(node for node, (_, mse) in fits.items() if mse <= limit)
        return [(node, fits[node][0])]

    def all_within(self, limit: float) -> list[tuple[int, Floats]]:
        hopeful = np.flatnonzero(self._floors(limit) <= limit)
        fits = ((node, *self._fit(node)) for node in hopeful.tolist())
        return [(node, coefficients) for node, coefficients, mse in fits if mse <= limit]

    def _floors(self, limit: float = inf) -> Floats:
        """Infinite for a placed node. They need only pass `limit`, or else the smallest MSE."""
        floors = np.where(self.prefix.placed, inf, mse_floors(self.factor, self.prefix))
        # The first steps use it too, so that a sweep's small warm-up compiles it.
        if self.descent and not 1 < len(self.placed()) <= _FEW_REGRESSORS:
            nodes = np.argsort(self.descent.guesses)
            nodes = nodes[~self.prefix.placed[nodes]]
            raise_floors(self.descent, self.placed(), nodes, limit, limit == inf, floors)
        return floors

    def _exact(self, node: int) -> tuple[Floats, float]:
        placed = self.placed()
        coefficients = self.warm_starts[node, : len(placed)]
        # The active-set method needs independent regressors to start from.
        if np.count_nonzero(coefficients) > (most := self.vectors.shape[1]):
            coefficients[np.argsort(np.abs(coefficients))[:-most]] = 0
        mse = exact_lasso(self.vectors, node, placed, self.alpha, coefficients, self.scratch)
        if isnan(mse) and self.descent:
            coefficients[:] = 0
            mse = exact_lasso(self.vectors, node, placed, self.alpha, coefficients, self.scratch)
        if isnan(mse):
            raise Stalled("rounding keeps the Lasso from meeting its KKT conditions")
        return coefficients, mse

    def _fit(self, node: int) -> tuple[Floats, float]:
        placed = self.placed()
        if not len(placed):
            return np.empty(0), float(self.variances[node])
        if self.exact:
            coefficients, mse = self._exact(node)
        else:
            coefficients, mse = default_lasso(self.vectors, node, placed, self.alpha)
        if self.refit_most is None:
            return coefficients, mse
        support = np.flatnonzero(np.abs(coefficients) >= self.least)
        if len(support) > self.refit_most:  # the proof's variant passes over such a node
            return coefficients, inf
        mse = call_regress(self.vectors, node, placed[support], len(support), self.scratch)
        coefficients = np.zeros(len(placed))
        coefficients[support] = self.scratch.coefficients[: len(support)]
        return coefficients, mse


@contextmanager
def _unchecked_sklearn() -> Iterator[None]:
    """Stopping unconverged is part of the method as the experiments ran it, so it is no news."""
    import sklearn
    from sklearn.exceptions import ConvergenceWarning

    with sklearn.config_context(skip_parameter_validation=True), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        yield


LEARNER = TwoPhaseLearner(
    "alg2",
    alg2,
    "Algorithm 2: order and parents from the Lasso",
    packages=("scikit-learn",),
    fewest_samples=fewest_for_parents,
)
