"""Write results/coverage.csv: how often an effect's interval is right, and a settled direction."""

import warnings
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

import dagsim
from dagsim.array_types import Floats
from dagsim.graphs.equivalence import equivalence_class
from scripts.claim_checks.evidence import RESULTS
from scripts.ten_settings import Case

LEAST_EFFECT = 0.1
# The stress test's ideal graphs at other sizes, and how many of each.
SIZES = {(12, 300): 100, (50, 300): 20}


def regression_interval(data: Floats, graph: dagsim.Graph, x: int, y: int) -> tuple[float, float]:
    """The usual way: trust one DAG, and regress the outcome on the cause and its parents."""
    network = graph.to_networkx()
    if not nx.has_path(network, x, y):
        return 0.0, 0.0
    design = np.column_stack([data[:, [x, *network.predecessors(x)]], np.ones(len(data))])
    weights, squares, *_ = np.linalg.lstsq(design, data[:, y])
    dof = len(data) - design.shape[1]
    error = np.sqrt(squares[0] / dof * np.linalg.inv(design.T @ design)[0, 0])
    reach = stats.t.isf(0.025, dof) * error
    return weights[0] - reach, weights[0] + reach


def tally(n: int, m: int, trial: int) -> list[dict[str, Any]]:
    warnings.simplefilter("ignore")
    sizes = (f"n={n}", f"m={m}", "scenario=ideal", "standardize=false")
    draw, (raw, *_) = Case("", "stress", {}, sizes).drawn(trial)
    assert draw.model
    spreads, truth = raw.std(axis=0), set(draw.truth.edges)
    data = (raw - raw.mean(axis=0)) / spreads
    totals = (
        (np.linalg.inv(np.eye(n) - draw.model.weights) - np.eye(n)) * spreads[:, None] / spreads
    )
    pairs = np.argwhere(np.abs(totals) > LEAST_EFFECT).tolist()
    best, mixed = dagsim.learn(data), dagsim.learn(data, probabilities=True)
    effects = [mixed.effect(x, y) for x, y in pairs]
    methods = {
        "posterior": (
            [(effect.low, effect.high) for effect in effects],
            {*mixed.edges} - {*mixed.open_edges},
        ),
        "best DAG": (
            [regression_interval(data, best, x, y) for x, y in pairs],
            {*equivalence_class(best).edges},
        ),
    }
    rows, true_effects = [], np.array([totals[x, y] for x, y in pairs])
    for method, (intervals, settled) in methods.items():
        low, high = np.reshape(intervals, (-1, 2)).T
        rows.append(
            {"n": n, "m": m, "method": method, "trial": trial, "effects": len(pairs)}
            | {"held": ((low <= true_effects) & (true_effects <= high)).sum()}
            | {"width": (high - low).sum(), "right": len(settled & truth)}
            | {"reversed": sum((b, a) in truth for a, b in settled)}
        )
    return rows


if __name__ == "__main__":
    jobs = (delayed(tally)(*size, k) for size, count in SIZES.items() for k in range(count))
    table = pd.DataFrame([row for rows in Parallel(-1)(jobs) for row in rows])
    table.round(3).to_csv(RESULTS / "coverage.csv", index=False)
    print("Wrote results/coverage.csv")
