"""`order_search` against its targets, the paper's learners and the field."""

import pandas as pd

from scripts.claim_checks.evidence import (
    Check,
    Claim,
    Value,
    every,
    load,
    mean,
    needed,
    proportion,
    share,
    some,
    where,
)

TOLD, UNTOLD = "order_search", "order_search-untold"
OURS = (TOLD, UNTOLD, "auto-untold")
# (n, b_max, m): the least exact recovery when told d, b_min and σ, and when told nothing.
TARGETS = {
    (25, 1, 200): (0.90, 0.60),
    (25, 1, 400): (0.99, 0.95),
    (25, 2, 300): (0.90, 0.90),
    (200, 1, 1000): (0.95, 0.90),
}


def accuracy() -> Claim:
    summary, checks = pd.concat([load("search"), load("search_large")]), []
    for (n, b_max, m), targets in TARGETS.items():
        for learner, target in zip((TOLD, UNTOLD), targets, strict=True):
            rows = where(summary, n=n, b_max=b_max, m=m, learner=learner)
            rule = f"n = {n}, b_max = {b_max}, m = {m}, `{learner}`: above {target:.2f}"
            checks.append(Check(rule, share(rows), mean(rows).above(target)))
    cells = pd.concat([load("bmax1"), load("bmax2")]).merge(
        load("search_grid"), on=["n", "d", "b_max", "m"], suffixes=("", "_own")
    )
    lags = [
        proportion(c.exact, c.trials).minus(proportion(c.exact_own, c.trials_own))
        for c in cells.itertuples()
    ]
    checks.append(
        Check(
            "In no cell of `bmax1` or `bmax2` is it 0.1 behind a paper's learner",
            f"the largest lag in {len(lags)} comparisons is {max(lags)}",
            every(lag.below(0.1) for lag in lags),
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
        "The lag of 0.1 is about what 100 trials a cell can rule out. "
        f"m₉₀ at n = 25, b_max = 1: {counts}.",
    )


def _against_best_peer(rows: pd.DataFrame) -> tuple[str, Value]:
    """What was measured, and order_search's lead."""
    own = where(rows, learner=UNTOLD)
    best = rows[~rows["learner"].isin(OURS)].nlargest(1, "class_exact")
    lead = mean(own, "class_exact").minus(mean(best, "class_exact"))
    rival = f"`{best['learner'].item()}` {share(best, 'class_exact')}"
    return f"{share(own, 'class_exact')} against {rival}", lead


def peers() -> Claim:
    checks = []
    for m, rows in load("peers").groupby("m"):
        measured, lead = _against_best_peer(rows)
        rule = f"Equal variances, m = {m}: told nothing, it leads every learner that is not ours"
        checks.append(Check(rule, measured, lead.above(0)))
    unequal = load("peers_unequal")
    leads = {ratio: _against_best_peer(rows) for ratio, rows in unequal.groupby("variance_ratio")}
    losses = {ratio: lead.below(0) for ratio, (_, lead) in leads.items()}
    first = min((ratio for ratio, is_loss in losses.items() if is_loss), default=None)
    measured = f"from ratio {first:g}: {leads[first][0]}" if first else "at no ratio"
    checks.append(Check("Unequal variances: one of them leads it", measured, some(losses.values())))
    return Claim(
        "It leads the field with equal variances, and not without",
        "On the equivalence class, at n = 10. A tie, as at 1.00, leaves a rule undecided. FLOP, "
        "GES and PC do not assume equal variances, so the first comparison is on our ground and "
        "the second on theirs. FLOP takes no seed, and its figures move a little from run to run.",
        ["peers", "peers_unequal"],
        checks,
        [
            "peers/accuracy_class.png",
            "peers/shd.png",
            "peers/accuracy_time.png",
            "peers_unequal/accuracy_class.png",
        ],
    )


def against_dagma() -> Claim:
    summary = load("field_100")
    rows = {label: where(summary, learner=label) for label in summary["learner"]}
    own, other = (mean(rows[label], "shd") for label in (TOLD, "dagma"))
    shares = [mean(rows[label]) for label in (TOLD, "dagma")]
    checks = [
        Check("It makes under one error a graph", str(own), own.below(1)),
        Check(
            "It recovers more graphs exactly",
            "{} against {}".format(*shares),
            shares[0].minus(shares[1]).above(0),
        ),
        Check("Its mean SHD is lower", f"{own} against {other}", own.minus(other).below(0)),
    ]
    seconds = summary.set_index("learner")["seconds"]
    return Claim(
        "It beats DAGMA on the field's benchmark",
        f"On {summary['trials'].min()} ER-4 graphs with n = 100, told nothing.",
        ["field_100"],
        checks,
        ["field_100/shd.png"],
        f"A graph takes it {seconds[TOLD]:.2f} s, and DAGMA {seconds['dagma']:.0f} s. "
        "The benchmark is easy: `top_down`, a few lines of code, has an SHD of "
        f"{mean(rows['top_down'], 'shd')}, though `sortnregress` has "
        f"{mean(rows['sortnregress'], 'shd')}.",
    )


CLAIMS = [accuracy, peers, against_dagma]
