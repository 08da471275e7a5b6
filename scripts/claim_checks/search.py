"""order_search against its targets, the paper's learners and the field."""

import numpy as np
import pandas as pd

from scripts.claim_checks.evidence import Check, Claim, load, mean, needed, share, where

TOLD, UNTOLD = "order_search", "order_search-untold"
PEERS = ("flop", "flop-20-restarts", "ges", "pc")
# (n, b_max, m): the least exact recovery when told d, b_min and σ, and when told nothing.
TARGETS = {
    (25, 1, 200): (0.90, 0.60),
    (25, 1, 400): (0.99, 0.95),
    (25, 2, 300): (0.90, None),
    (200, 1, 1000): (0.95, 0.90),
}


def accuracy() -> Claim:
    summary, checks = pd.concat([load("search"), load("search_large")]), []
    for (n, b_max, m), targets in TARGETS.items():
        for learner, target in zip((TOLD, UNTOLD), targets, strict=True):
            if target:
                rows = where(summary, n=n, b_max=b_max, m=m, learner=learner)
                rule = f"n = {n}, b_max = {b_max}, m = {m}, `{learner}`: {target:.2f} or more"
                checks.append(Check(rule, share(rows), rows["exact"].item() >= target))
    cells = pd.concat([load("bmax1"), load("bmax2")]).merge(
        load("search_grid"), on=["n", "d", "b_max", "m"], suffixes=("", "_own")
    )
    lag = cells["exact"] - cells["exact_own"]
    behind = int((lag > 2 * np.hypot(cells["exact_se"], cells["exact_se_own"])).sum())
    checks.append(
        Check(
            "In no cell of `bmax1` or `bmax2` is it behind a paper's learner beyond sampling error",
            f"behind in {behind} of {len(cells)} comparisons; the largest lag is {lag.max():.2f}",
            not behind,
        )
    )
    usual = where(summary, n=25, b_max=1)
    counts = ", ".join(f"`{name}` {needed(curve)}" for name, curve in usual.groupby("learner"))
    return Claim(
        "`order_search` needs fewer samples than the paper's learners",
        "Exact recovery at d = 4, told d, b_min and σ or told nothing (`-untold`). Its constants "
        "were tuned on other seeds.",
        ["search", "search_large", "search_grid"],
        checks,
        ["search/accuracy.png", "search_large/accuracy.png"],
        "Told nothing at b_max = 2, m = 300: "
        f"{share(where(summary, b_max=2, m=300, learner=UNTOLD))}. "
        f"m₉₀ at n = 25, b_max = 1: {counts}.",
    )


def _against_best_peer(rows: pd.DataFrame) -> tuple[str, float, float]:
    """What was measured, and the bounds of order_search's lead."""
    own = where(rows, learner=UNTOLD)
    best = rows[rows["learner"].isin(PEERS)].nlargest(1, "class_exact")
    lead = mean(own, "class_exact").minus(mean(best, "class_exact"))
    rival = f"`{best['learner'].item()}` {share(best, 'class_exact')}"
    return f"{share(own, 'class_exact')} against {rival}", lead.low, lead.high


def peers() -> Claim:
    checks = []
    for m, rows in load("peers").query("m >= 100").groupby("m"):
        measured, low, _ = _against_best_peer(rows)
        rule = f"Equal variances, m = {m}: told nothing, it leads FLOP, GES and PC"
        checks.append(Check(rule, measured, low > 0))
    unequal = load("peers_unequal")
    losses = {ratio: _against_best_peer(rows) for ratio, rows in unequal.groupby("variance_ratio")}
    first = min((ratio for ratio, (_, _, high) in losses.items() if high < 0), default=None)
    measured = f"from ratio {first:g}: {losses[first][0]}" if first else "at no ratio"
    checks.append(Check("Unequal variances: one of them leads it", measured, first is not None))
    return Claim(
        "It leads the field with equal variances, and not without",
        "On the equivalence class, at n = 10. FLOP, GES and PC do not assume equal variances, so "
        "the first comparison is on our ground and the second on theirs. FLOP takes no seed, and "
        "its figures move a little from run to run.",
        ["peers", "peers_unequal"],
        checks,
        [
            "peers/accuracy_class.png",
            "peers/shd.png",
            "peers/accuracy_time.png",
            "peers_unequal/accuracy_class.png",
        ],
    )


CLAIMS = [accuracy, peers]
