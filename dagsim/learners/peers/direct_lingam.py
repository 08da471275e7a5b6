"""DirectLiNGAM with its defaults, as its authors contributed it to causal-learn.

Their own package, lingam, would hold SciPy back at 1.13.
"""

from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner
from dagsim.learners.peers.side_effects import seeded_globally


def direct_lingam(samples: Samples) -> Graph:
    with seeded_globally(None):  # importing it draws a random number
        from causallearn.search.FCMBased.lingam import DirectLiNGAM

    fitted = DirectLiNGAM().fit(samples.data)
    edges = Graph.from_matrix(fitted.adjacency_matrix_.T).edges  # it has parents in columns
    return Graph(samples.n, edges, order=map(int, fitted.causal_order_))


LEARNER = Learner(
    "direct_lingam",
    direct_lingam,
    "DirectLiNGAM, from causal-learn; for noise that is not Gaussian",
    equal_variance=False,
    needs_rows=True,
    packages=("causal-learn", "scikit-learn"),
    fewest_samples=lambda n, d: n + 2,
)
