"""Write results/verdicts.csv: `auto`'s errors and words on the stress test, and on the twins."""

import warnings
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

import dagsim
from dagsim.core.errors import DagsimWarning
from dagsim.experiments.sweep.plan.config import find_config
from dagsim.experiments.sweep.plan.plan import read_plan
from scripts.claim_checks.evidence import RESULTS
from scripts.ten_settings import Case
from scripts.twins import TWINS, tried

TRIALS, TWIN_TRIALS = 30, 100


def verdict(scenario: str, trial: int) -> dict[str, Any]:
    draw, (data, condition, _, kinds, _) = Case("", "stress", {"scenario": scenario}).drawn(trial)
    # A user's file would show these as text. Ordered answers have to be found.
    categories = [j for j, kind in enumerate(kinds or ()) if kind == "category"]
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", DagsimWarning)
        graph = dagsim.learn(data, condition=condition, category=categories)
    return {
        "scenario": scenario,
        "trial": trial,
        "errors": dagsim.score(graph, draw.truth).class_shd,
        "warned": any(issubclass(one.category, DagsimWarning) for one in said),
    }


def twin_verdict(name: str, trial: int) -> dict[str, Any]:
    graph, is_wrong = tried(name, trial)
    warned = any(finding.gravity != "note" for finding in graph.findings)
    return {"scenario": name, "trial": trial, "warned": warned, "treated_wrongly": is_wrong}


if __name__ == "__main__":
    plan = read_plan(find_config("stress"), ["learners=auto"])
    jobs = [delayed(verdict)(x, k) for x in plan.trial.scenarios for k in range(TRIALS)]
    jobs += [delayed(twin_verdict)(x, k) for x in TWINS for k in range(TWIN_TRIALS)]
    table = pd.DataFrame(Parallel(-1)(jobs)).convert_dtypes()
    table.to_csv(RESULTS / "verdicts.csv", index=False)
    print("Wrote results/verdicts.csv")
