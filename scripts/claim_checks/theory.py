"""What the paper's theorems predict, put to the test in simulations of our own."""

from typing import Any

import numpy as np

from scripts.claim_checks.evidence import (
    Check,
    Claim,
    Value,
    count,
    count_exponent,
    every,
    load,
    mean,
    needed,
    share,
    some,
    stored,
    where,
)
from scripts.samples.studies import LARGE_SWEEPS


def free_of_kappa() -> Claim:
    checks = []
    for family in ("chain", "tree"):
        first, *_, last = stored(family).sample_complexity(learner="alg1").itertuples()
        in_log_n = count_exponent(family, "log_n", "alg1")
        checks.append(
            Check(
                f"`{family}`: κ grows over tenfold, and m₉₀'s exponent in log n is under 1.25",
                f"κ from {first.kappa:.2g} to {last.kappa:.2g}; m₉₀ from {needed(first)} to "
                f"{needed(last)}; exponent {in_log_n}",
                every([bool(last.kappa > 10 * first.kappa), in_log_n.below(1.25)]),
            )
        )
    return Claim(
        "Algorithm 1's sample count does not depend on κ",
        "On chains and trees κ explodes while τ stays put, and the bound holds τ and log n alone.",
        ["chain", "tree"],
        checks,
        [],
        "The quarter allows for lower-order terms. Growth as the square root of κ would exceed it. "
        "[The page on sample counts](samples.md#freedom-from-κ) has the figure.",
    )


def rates() -> Claim:
    checks, ratios = [], []
    for name, key, sweep, expected in (
        ("log n", "log_n", "samples_n", 1),
        ("b_min", "b_min", "samples_b_min", -4),
        ("τ", "tau", "samples_tau", 1),
    ):
        fitted, room = count_exponent(sweep, key, "alg1"), abs(expected) / 4
        rule = f"m₉₀'s exponent in {name} is within {room:g} of {expected}"
        checks.append(Check(rule, str(fitted), fitted.near(expected, room)))
        ratios += stored(sweep).compare("alg1", "limit", "sample_complexity")["ratio"].tolist()
    return Claim(
        "The sample count grows as log n, b_min⁻⁴ and τ",
        "Algorithm 1 meets the lower bound's rates on the families that prove that bound.",
        ["samples_n", "samples_b_min", "samples_tau"],
        checks,
        [],
        "Each exponent may be off by a quarter, which still tells it from half and from twice "
        f"itself. On these families Algorithm 1 needs {np.nanmin(ratios):.1f} to "
        f"{np.nanmax(ratios):.1f} times the samples of the best possible learner. [The page on "
        "sample counts](samples.md) has the figures, the other learners and each phase.",
    )


def fewer_samples_than_nodes() -> Claim:
    checks = []
    for family, sweep in LARGE_SWEEPS.items():
        first, *_, last = stored(sweep).sample_complexity(learner="alg1").itertuples()
        start, end = _over_the_bound(first), _over_the_bound(last)
        checks += [
            Check(
                f"`{family}`: m₉₀ over τ log n rises by under a quarter from {first.n} to "
                f"{last.n:,} nodes",
                f"from {start:.1f} to {end:.1f}",
                end.minus(start.times(1.25)).below(0),
            ),
            Check(
                f"`{family}`: with {last.n:,} nodes, m₉₀ is below n",
                needed(last),
                Value(last.m, last.low, last.high).below(last.n),
            ),
        ]
    return Claim(
        "Algorithm 1 recovers a large graph from fewer samples than nodes",
        "At a fixed d and b_min its bound is a constant times τ log n, which n soon overtakes.",
        list(LARGE_SWEEPS.values()),
        checks,
        [],
        "[The page on sample counts](samples.md#up-to-a-thousand-nodes) has the figure, with the "
        "other learners.",
    )


def _over_the_bound(row: Any) -> Value:
    return Value(row.m, row.low, row.high).times(1 / (row.tau * np.log(row.n)))


def extensions() -> Claim:
    noise, adaptive = where(load("noise"), learner="alg1", m=800), load("adaptive")
    checks = [
        Check(
            f"With {name} noise the order is valid in 95% of trials at m = 800",
            share(rows := where(noise, noise=name), "order_valid"),
            mean(rows, "order_valid").above(0.95),
        )
        for name in ("uniform", "rademacher")
    ]
    curve = where(adaptive, learner="adaptive-gap-40")
    reached = some(mean(rows).above(0.9) for _, rows in curve.groupby("m"))
    rule = "Told nothing, the adaptive version with the paper's gap of 40 reaches 90%"
    checks.append(
        Check(rule, f"m₉₀ = {needed(count('adaptive', learner='adaptive-gap-40'))}", reached)
    )
    small = [needed(count("adaptive", learner=f"adaptive-gap-{gap}")) for gap in (10, 3)]
    heavy = [share(where(noise, noise=name), "order_valid") for name in ("laplace", "student_t")]
    return Claim(
        "Sub-Gaussian noise, and the adaptive version",
        "The ordering needs only sub-Gaussian noise, and σ, d and b_min can be done without.",
        ["noise", "adaptive"],
        checks,
        ["noise/order.png", "adaptive/accuracy.png"],
        f"A gap of 10 brings m₉₀ down to {small[0]} and a gap of 3 to {small[1]}. Outside the "
        f"claim, the order is valid in {heavy[0]} of trials with Laplace noise and {heavy[1]} with "
        "Student's t.",
    )


def unequal() -> Claim:
    summary = load("unequal")
    raw = where(summary, standardize=False)
    checks = []
    for learner, curve in raw.groupby("learner"):
        falls = {r: mean(rows).below(0.5) for r, rows in curve.groupby("variance_ratio")}
        lost = curve[curve["variance_ratio"].map(falls).eq(True)].nsmallest(1, "variance_ratio")
        start = share(where(curve, variance_ratio=1))
        end = (
            f"{share(lost)} at {lost['variance_ratio'].item():g}"
            if len(lost)
            else "never clearly below"
        )
        rule = f"`{learner}` falls below one half as the variance ratio grows"
        checks.append(Check(rule, f"{start} at ratio 1, {end}", some(falls.values())))
    best = where(summary, standardize=True).nlargest(1, "exact")
    rule = "On standardised columns none of them reaches 0.1"
    checks.append(Check(rule, f"at best {share(best)}", mean(best).below(0.1)))
    row = where(raw, variance_ratio=1).iloc[0]
    return Claim(
        "With unequal variances the graph is lost",
        "Without equal variances not even the equivalence class need be identifiable.",
        ["unequal"],
        checks,
        ["unequal/accuracy.png"],
        f"At ratio 1 these models have varsortability {row['varsortability']:.2f} and "
        f"R²-sortability {row['r2_sortability']:.2f}. Standardising takes the first to 0.5 and "
        "leaves the second.",
    )
