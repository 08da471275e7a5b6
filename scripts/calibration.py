"""Write results/calibration.csv: how often edges of each stated probability are true."""

from itertools import pairwise

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import dagsim
from dagsim.analysis.bootstrap import confidences
from dagsim.analysis.task import prepare
from dagsim.learners.auto import LEARNER
from dagsim.sweep.plan.config import find_config
from dagsim.sweep.plan.plan import read_plan
from dagsim.sweep.trial.draw import Draw
from scripts.claim_checks.evidence import RESULTS
from scripts.ten_settings import TEN_SETTINGS, Case

TRIALS, RESAMPLES = 20, 20
BINS = (0.1, 0.4, 0.6, 0.9, 1.0)


def tally(case: Case, trial: int) -> list[tuple[str, str, float, float, int, float, int]]:
    """For each method and bin: the edges in it, their summed probability, and how many are true."""
    plan = read_plan(find_config(case.config))
    (setting,) = (s for s in plan.grid.settings if case.keys.items() <= s._asdict().items())
    draw = Draw(plan.trial.seed, plan.trial.sources[setting.family].family, setting, trial)
    data = draw.sample(setting.m or 0).data
    shares = np.zeros((setting.n, setting.n))
    task = prepare(data, LEARNER, {})
    found = confidences(task, task.fit(0).table, lambda: LEARNER, RESAMPLES, 0, 1, lambda: None)
    for (_, edge), share in found.items():
        shares[edge] = share
    stated = {
        "probabilities": dagsim.learn(data, probabilities=True).probabilities,
        "bootstrap": shares,
    }
    rows, is_true = [], draw.truth.to_matrix() == 1
    for method, chances in stated.items():
        assert chances is not None
        for low, high in pairwise(BINS):
            inside = (low <= chances) & ((chances < high) | (high == 1))
            counts = int(inside.sum()), float(chances[inside].sum()), int(is_true[inside].sum())
            rows.append((case.title, method, low, high, *counts))
    return rows


if __name__ == "__main__":
    parts = Parallel(-1)(delayed(tally)(case, k) for case in TEN_SETTINGS for k in range(TRIALS))
    keys = ["setting", "method", "low", "high"]
    table = pd.DataFrame(
        [row for part in parts for row in part], columns=[*keys, "edges", "stated", "true"]
    )
    table.groupby(keys, sort=False).sum().round(3).to_csv(RESULTS / "calibration.csv")
    print("Wrote results/calibration.csv")
