"""Write results/calibration.csv: how often edges of each stated probability are true.

Also results/agreement.csv: by how much two seeds differ on those probabilities.
"""

import warnings
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import dagsim
from dagsim.analysis.bootstrap import Resampling, confidences
from dagsim.analysis.task import prepare
from dagsim.core.array_types import Floats
from dagsim.learners.auto import LEARNER
from scripts.claim_checks.evidence import RESULTS
from scripts.ten_settings import ADJUSTED_SCENARIOS, TEN_SETTINGS, Case

TRIALS, TRIALS_WITH_TWO_SEEDS, RESAMPLES = 12, 4, 20
BINS = (0.1, 0.4, 0.6, 0.9, 1.0)
Row = dict[str, Any]


def _bootstrap_shares(data: Floats) -> Floats:
    shares, task = np.zeros((data.shape[1],) * 2), prepare(data, LEARNER, {})
    found = confidences(
        Resampling.of(task, task.fit(0)), lambda: LEARNER, RESAMPLES, 0, 1, lambda: None
    )
    for (_, edge), share in found.items():
        shares[edge] = share
    return shares


def tally(case: Case, trial: int) -> tuple[list[Row], list[Row]]:
    """Each bin's edges, their summed probability and the true ones; and the seeds' gap."""
    warnings.simplefilter("ignore")
    draw, (data, condition, *_) = case.drawn(trial)
    has_two_seeds = case in TEN_SETTINGS and trial < TRIALS_WITH_TWO_SEEDS
    graphs = [
        dagsim.learn(data, condition=condition, probabilities=True, seed=seed)
        for seed in range(1 + has_two_seeds)
    ]
    first, *others = (np.asarray(graph.probabilities) for graph in graphs)
    stated = {"probabilities": first}
    if case in TEN_SETTINGS:
        stated["bootstrap"] = _bootstrap_shares(data)
    bins, is_true = [], draw.truth.to_matrix() == 1
    for method, chances in stated.items():
        for low, high in pairwise(BINS):
            inside = (low <= chances) & ((chances < high) | (high == 1))
            place = {"setting": case.title, "method": method, "low": low, "high": high}
            counts = {"edges": inside.sum(), "stated": chances[inside].sum()}
            bins.append(place | counts | {"true": is_true[inside].sum()})
    place = {"setting": case.title, "trial": trial}
    was_said = any("chains differ" in note for graph in graphs for note in graph.notes)
    return bins, [place | {"gap": abs(x - first).max(), "warned": was_said} for x in others]


if __name__ == "__main__":
    cases = (*TEN_SETTINGS, *ADJUSTED_SCENARIOS)
    parts = Parallel(-1, verbose=10)(delayed(tally)(c, k) for k in range(TRIALS) for c in cases)
    bins, gaps = (pd.DataFrame([row for part in parts for row in part[i]]) for i in (0, 1))
    totals = bins.groupby(["setting", "method", "low", "high"], sort=False).sum()
    totals.round(3).to_csv(RESULTS / "calibration.csv")
    gaps.round(3).to_csv(RESULTS / "agreement.csv", index=False)
    print("Wrote results/calibration.csv and results/agreement.csv")
