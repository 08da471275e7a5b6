"""How often an effect is right, or else warned of: studies.csv, designs.csv and coverage.csv."""

import warnings
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

import dagsim
from dagsim.core.array_types import Floats
from dagsim.core.graphs.equivalence import equivalence_class
from scripts.claim_checks.evidence import RESULTS
from scripts.designs import DESIGNS
from scripts.studies import STUDIES
from scripts.ten_settings import Case

LEAST_EFFECT, MOST_EFFECTS, DRAWS = 0.1, 15, 1000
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
    pairs = (
        np.random.default_rng(trial)
        .permutation(np.argwhere(np.abs(totals) > LEAST_EFFECT))[:MOST_EFFECTS]
        .tolist()
    )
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


def tried(name: str, trial: int) -> dict[str, Any]:
    """One draw of a study, beside the regression that is told the right form."""
    import statsmodels.formula.api as smf

    study = STUDIES[name](np.random.default_rng([trial, *name.encode()]))
    with warnings.catch_warnings(action="ignore"):
        effect = dagsim.effect(study.table, "x", "y", **study.options)
    ratio = np.nan
    if study.formula:
        errors: dict[str, Any] = {"cov_type": "HC3"}
        if cluster := study.options.get("cluster"):
            errors = {"cov_type": "cluster", "cov_kwds": {"groups": study.table[cluster]}}
        low, high = smf.ols(study.formula, study.table).fit(**errors).conf_int().loc["x"]
        ratio = (effect.high - effect.low) / (high - low)
    held = effect.low <= study.truth <= effect.high
    return {"study": name, "held": held, "warned": bool(effect.warnings), "width_ratio": ratio}


def warned(name: str, trial: int) -> dict[str, Any]:
    """Whether a design gets its own warning, and whether its twin gets any."""
    said = []
    for is_twin in (False, True):
        study = DESIGNS[name](np.random.default_rng([trial, *name.encode()]), is_twin)
        with warnings.catch_warnings(action="ignore"):
            effect = dagsim.effect(study.table, "x", **{"outcome": "y", **study.options})
        said.append({finding.name for finding in effect.findings if finding.gravity != "note"})
    return {"design": name, "warned": study.finding in said[0], "twin_warned": bool(said[1])}


def save_means(draws: list[dict[str, Any]], key: str, name: str) -> None:
    means = pd.DataFrame(draws).groupby(key, sort=False).mean().assign(draws=DRAWS)
    means.round(3).to_csv(RESULTS / name)


if __name__ == "__main__":
    draws = Parallel(-1)(delayed(tried)(name, k) for name in STUDIES for k in range(DRAWS))
    save_means(draws, "study", "studies.csv")
    draws = Parallel(-1)(delayed(warned)(name, k) for name in DESIGNS for k in range(DRAWS))
    save_means(draws, "design", "designs.csv")
    jobs = (delayed(tally)(*size, k) for size, count in SIZES.items() for k in range(count))
    table = pd.DataFrame([row for rows in Parallel(-1)(jobs) for row in rows])
    table.round(3).to_csv(RESULTS / "coverage.csv", index=False)
    print("Wrote studies.csv, designs.csv and coverage.csv in results/")
