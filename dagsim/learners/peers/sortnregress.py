"""The baseline of Reisach, Seiler and Weichwald (2021): sort by variance, then regress."""

import numpy as np

from dagsim.core.array_types import Ints
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, ordered_graph


def sortnregress(samples: Samples, *, b_min: float | None = None) -> Graph:
    return regress_along(samples, np.argsort(samples.variances, kind="stable"), b_min)


def regress_along(samples: Samples, order: Ints, b_min: float | None) -> Graph:
    """Parents by an adaptive Lasso tuned by BIC, less those under b_min/2 if that is known."""
    from sklearn.linear_model import LassoLarsIC

    # The solver's tolerances are absolute, so the data go in units of the noise.
    data = samples.data / np.sqrt(samples.noise_variance(None))
    vectors, parents = samples.factor.vectors, {}
    for position, node in enumerate(order.tolist()[1:], start=1):
        earlier = order[:position]
        scales = np.abs(np.linalg.lstsq(vectors[earlier].T, vectors[node], rcond=None)[0])
        lasso = LassoLarsIC("bic", fit_intercept=False).fit(
            data[:, earlier] * scales, data[:, node]
        )
        parents[node] = earlier[np.abs(lasso.coef_ * scales) > (b_min or 0) / 2].tolist()
    return ordered_graph(order, parents)


LEARNER = Learner(
    "sortnregress",
    sortnregress,
    "a baseline: order by marginal variance, parents by the Lasso",
    packages=("scikit-learn",),
    fewest_samples=lambda n, d: n + 2,
)
