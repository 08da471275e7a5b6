"""Write results/verdicts.csv: for each table of the stress test, `auto`'s errors and its words."""

import warnings
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

import dagsim
from dagsim.errors import DagsimWarning
from dagsim.sweep.plan.config import find_config
from dagsim.sweep.plan.plan import read_plan
from scripts.claim_checks.evidence import RESULTS
from scripts.ten_settings import Case

TRIALS = 30


def verdict(scenario: str, trial: int) -> dict[str, Any]:
    draw, (data, condition, _) = Case("", "stress", {"scenario": scenario}).drawn(trial)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", DagsimWarning)
        graph = dagsim.learn(data, condition=condition)
    return {
        "scenario": scenario,
        "trial": trial,
        "errors": dagsim.score(graph, draw.truth).class_shd,
        "warned": any(issubclass(one.category, DagsimWarning) for one in said),
    }


if __name__ == "__main__":
    scenarios = read_plan(find_config("stress"), ["learners=auto"]).trial.scenarios
    rows = Parallel(-1)(delayed(verdict)(x, k) for x in scenarios for k in range(TRIALS))
    pd.DataFrame(rows).to_csv(RESULTS / "verdicts.csv", index=False)
    print("Wrote results/verdicts.csv")
