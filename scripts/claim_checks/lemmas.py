"""The paper's lemmas, checked on exact covariances."""

import numpy as np

from dagsim import random_model
from dagsim.models.families import triangle_pair
from dagsim.models.model import Model
from scripts.claim_checks.evidence import Check, Claim

_MODELS = 1000


def divergence(p: Model, q: Model) -> float:
    """KL(p ‖ q)."""
    ratio = np.linalg.solve(q.covariance, p.covariance)
    return float(np.trace(ratio) - len(ratio) - np.linalg.slogdet(ratio)[1]) / 2


def smallest_gap(model: Model) -> float:
    """The least rise in a node's conditional variance when one parent is left out of all its
    predecessors; leaving out more can only raise it."""
    order, gaps = model.graph.order or [], []
    for parent, child in model.graph.edges:
        kept = [child, *(node for node in order[: order.index(child)] if node != parent)]
        gaps.append(1 / np.linalg.inv(model.covariance[np.ix_(kept, kept)])[0, 0] - 1)
    return float(min(gaps, default=np.inf))


def claim() -> Claim:
    models = [random_model(10, 4, 0.5, 2.0, seed) for seed in range(_MODELS)]
    tau = max(model.tau / model.kappa for model in models)
    variance = max(model.max_variance / model.kappa for model in models)
    gap = min(smallest_gap(model) * model.tau / 0.5**2 for model in models)
    edge = 0.5 * np.eye(2, k=1)
    pair = divergence(Model(edge), Model(edge.T)) / (0.5**4 / 2)
    triple = divergence(*map(Model, triangle_pair(0.5, 2.0))) / (0.5**2 / (1 + 2.0**2))
    return Claim(
        "The lemmas",
        f"Exact figures over {_MODELS:,} random models (n = 10, d = 4, b_max = 2) and the two "
        "ensembles; `tests/models/test_lemmas.py` tests the same as properties.",
        [],
        [
            Check("τ ≤ κ", f"τ/κ is at most {tau:.3f}", bool(tau <= 1)),
            Check("R ≤ κ", f"R/κ is at most {variance:.3f}", bool(variance <= 1)),
            Check(
                "Without one of its parents a node's variance rises by b_min²/τ or more",
                f"at least {gap:.3f} times that",
                bool(gap >= 1),
            ),
            Check("A pair's KL is b_min⁴/2", f"{pair:.3f} times that", bool(abs(pair - 1) < 1e-9)),
            Check(
                "A triple's KL is b_min²/(1 + b_max²)",
                f"{triple:.3f} times that",
                bool(abs(triple - 1) < 1e-9),
            ),
        ],
        remark="The paper drops a factor ½ in the last step for the triple, which leaves its lower "
        "bound valid. It states the gap for any conditioning set; the set must consist of "
        "predecessors and miss a parent.",
    )
