"""What the paper's theorems predict, put to the test in simulations of our own."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dagsim.canvas import save, styled
from dagsim.report.figures.panels import add_legend, log_axis
from scripts.claim_checks.evidence import (
    RESULTS,
    Check,
    Claim,
    Value,
    complexity,
    every,
    exponent,
    load,
    mean,
    needed,
    share,
    some,
    where,
)


def free_of_kappa() -> Claim:
    checks = []
    for family in ("chain", "tree"):
        summary = load(family)
        table = complexity(summary, "n")
        first, last = table.iloc[0], table.iloc[-1]
        excess = last["m"] / first["m"] / (np.log(last["value"]) / np.log(first["value"]))
        radius = np.exp(np.hypot(first["log_radius"], last["log_radius"]))
        excess = Value(excess, excess / radius, excess * radius)
        ends = [needed(where(summary, n=end["value"])) for end in (first, last)]
        checks.append(
            Check(
                f"`{family}`: κ grows over tenfold, and m₉₀ by at most 1.25 times what log n does",
                f"κ from {first['kappa']:.2g} to {last['kappa']:.2g}; m₉₀ from {ends[0]} to "
                f"{ends[1]}, {excess} times log n's growth",
                every([bool(last["kappa"] > 10 * first["kappa"]), excess.below(1.25)]),
            )
        )
    return Claim(
        "Algorithm 1's sample count does not depend on κ",
        "On chains and trees κ explodes while τ stays put, and the bound holds τ and log n alone.",
        ["chain", "tree"],
        checks,
        ["chain/sample_complexity.png", "tree/sample_complexity.png"],
        "The quarter allows for lower-order terms. Growth as the square root of κ would exceed it.",
    )


def rates() -> Claim:
    by_n, by_b, by_tau = (load(f"samples_{name}") for name in ("n", "b_min", "tau"))
    n, b, tau = complexity(by_n, "n"), complexity(by_b, "b_min"), complexity(by_tau, "b_max")
    # The paper's bounds for recovery with probability 1/2.
    n = n.assign(x=n["value"], bound=np.log(n["value"] / 8) / (2 * by_n["b_min"][0] ** 4))
    b = b.assign(x=b["value"], bound=np.log(by_b["n"][0] / 8) / (2 * b["value"] ** 4))
    scale = np.log(by_tau["n"][0] / 12) / (2 * by_tau["b_min"][0] ** 2)
    tau = tau.assign(x=tau["tau"], bound=scale * tau["tau"])
    checks = []
    for name, table, x, expected in (
        ("log n", n, np.log(n["x"]), 1),
        ("b_min", b, b["x"], -4),
        ("τ", tau, tau["x"], 1),
    ):
        fitted, room = exponent(x, table["m"], table["log_radius"]), abs(expected) / 4
        rule = f"m₉₀'s exponent in {name} is within {room:g} of {expected}"
        checks.append(Check(rule, str(fitted), fitted.near(expected, room)))
    points = pd.concat([n, b, tau])
    ratios = points["m"] / points["bound"]
    is_above = every(Value(p.m, p.low, p.high).above(p.bound) for p in points.itertuples())
    spread = f"{ratios.min():.0f} to {ratios.max():.0f} times the bound"
    checks.append(Check("m₉₀ is above the lower bound throughout", spread, is_above))
    _draw_rates({"nodes n (matching)": n, "smallest weight (matching)": b, "τ (triangles)": tau})
    return Claim(
        "The sample count grows as log n, b_min⁻⁴ and τ",
        "Algorithm 1 meets the lower bound's rates on the families that prove that bound.",
        ["samples_n", "samples_b_min", "samples_tau"],
        checks,
        ["rates.png"],
        "Each exponent may be off by a quarter, which still tells it from half and from twice "
        "itself.",
    )


def _draw_rates(tables: dict[str, pd.DataFrame]) -> None:
    with styled():
        figure = Figure(figsize=(9.5, 3.5), layout="constrained")
        for axes, (title, table) in zip(figure.subplots(1, 3), tables.items(), strict=True):
            axes.plot("x", "m", "s--", data=table, color="tab:orange", gid="Algorithm 1, 90% exact")
            axes.vlines(table["x"], table["low"], table["high"], "tab:orange")
            axes.plot("x", "bound", "k:", data=table, gid="the paper's lower bound, 50% exact")
            log_axis(axes, "x", table["x"].max() / table["x"].min())
            log_axis(axes, "y", table["m"].max() / table["bound"].min())
            axes.set(xlabel=title, ylabel="samples m")
        add_legend(figure)
        save(figure, RESULTS / "rates.png")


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
    checks.append(Check(rule, f"m₉₀ = {needed(curve)}", reached))
    small = [needed(where(adaptive, learner=f"adaptive-gap-{gap}")) for gap in (10, 3)]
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
