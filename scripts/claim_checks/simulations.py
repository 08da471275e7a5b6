"""What the paper says of its own simulations, in its main text and its appendix."""

import pandas as pd

from scripts.claim_checks.evidence import (
    Check,
    Claim,
    Value,
    every,
    load,
    log_slope,
    mean,
    reach,
    share,
    where,
)

ALGORITHMS = {"alg1": "Algorithm 1", "alg2": "Algorithm 2"}
LEARNERS = ALGORITHMS | {"gao22": "Gao'22"}


def lead(rows: pd.DataFrame, first: str, second: str, measure: str = "exact") -> Value:
    """One learner's mean less another's, over all the settings in `rows`."""
    return mean(where(rows, learner=first), measure).minus(
        mean(where(rows, learner=second), measure)
    )


def slope(summary: pd.DataFrame, quantity: str) -> Value:
    """Of its mean against n, on log-log axes."""
    radii = reach(summary["trials"]) * summary[f"{quantity}_se"] / summary[quantity]
    return log_slope(summary["n"], summary[quantity], radii)


def overtaking() -> Claim:
    summary, checks = load("main"), []
    for learner, title in ALGORITHMS.items():
        leads = {m: lead(rows, learner, "gao22") for m, rows in summary.groupby("m")}
        checks += [
            Check(
                f"{title} recovers fewer graphs than Gao'22 at m = 200",
                f"lead {leads[200]}",
                leads[200].below(0),
            ),
            Check(
                f"{title} recovers more at each m past 400",
                f"lead {leads[600]} at 600, {leads[1000]} at 1000",
                every(leads[m].above(0) for m in leads if m > 400),
            ),
        ]
    for config in ("main", "bmax1"):
        checks += _false_positive_checks(config)
    return Claim(
        "Algorithms 1 and 2 overtake Gao'22",
        "Both recover fewer graphs than Gao'22 up to about 400 samples, and more beyond. All three "
        "learners' false positives tend to zero, and past 600 samples those of the two algorithms "
        "get there faster. Each number is a mean over a config's settings; recovery is `main`'s.",
        ["main", "bmax1"],
        checks,
        ["main/accuracy.png", "main/false_positives.png"],
        "To get there faster, a learner must be nearer to zero. It is not enough to fall further, "
        "which any learner can do that starts with more false positives.",
    )


def _false_positive_checks(config: str) -> list[Check]:
    summary = load(config)
    ends = {
        title: mean(where(summary, learner=learner, m=1000), "false_positives")
        for learner, title in LEARNERS.items()
    }
    checks = [
        Check(
            f"`{config}`: each learner has under 0.1 false positives at m = 1000",
            "; ".join(f"{title} {end}" for title, end in ends.items()),
            every(end.below(0.1) for end in ends.values()),
        )
    ]
    for learner, title in ALGORITHMS.items():
        excess = {
            m: lead(rows, learner, "gao22", "false_positives")
            for m, rows in summary[summary["m"] > 600].groupby("m")
        }
        checks.append(
            Check(
                f"`{config}`: {title} has fewer false positives than Gao'22 at each m past 600",
                "its excess is " + ", ".join(f"{value:.3f} at {m}" for m, value in excess.items()),
                every(value.below(0) for value in excess.values()),
            )
        )
    return checks


def growth() -> Claim:
    summary = load("growth")
    kappa, tau, variance = (slope(summary, name) for name in ("kappa", "tau", "max_variance"))
    ratios = summary["max_variance"] / summary["n"]
    return Claim(
        "κ grows faster than n, τ slower, R in proportion",
        "On the paper's random graphs, by the slope of the mean against n on log-log axes.",
        ["growth"],
        [
            Check("κ's slope is above 1", str(kappa), kappa.above(1)),
            Check("τ's slope is below 1", str(tau), tau.below(1)),
            Check("R's slope is within 0.1 of 1", str(variance), variance.near(1, 0.1)),
        ],
        ["growth/growth.png"],
        f"R/n goes from {ratios.iloc[0]:.2f} at n = {summary['n'].iloc[0]} to "
        f"{ratios.iloc[-1]:.2f} at n = {summary['n'].iloc[-1]}. A slope within 0.1 of 1 would move "
        "it by at most a quarter as n grows tenfold, which is as much as the word proportion can "
        "bear.",
    )


def pc_is_worse() -> Claim:
    summary, cancelling = where(load("pc"), m=1000), load("cancellation")
    checks = []
    for measure, word in (("class_exact", "class"), ("skeleton_exact", "skeleton")):
        leads = [
            lead(rows, learner, "pc", measure)
            for _, rows in summary.groupby(["n", "d"])
            for learner in LEARNERS
        ]
        least = min(leads, key=lambda value: value.low)
        rule = f"At m = 1000 all three lead PC on the {word}, in every setting"
        checks.append(
            Check(rule, f"the narrowest lead is {least}", every(x.above(0) for x in leads))
        )
    small, large = (mean(where(summary, learner="pc", n=n), "skeleton_exact") for n in (5, 10))
    checks.append(
        Check(
            "At m = 1000 PC finds fewer skeletons at n = 10 than at n = 5, and under half of them",
            f"{large} against {small}",
            every([large.minus(small).below(0), large.below(0.5)]),
        )
    )
    pc = where(cancelling, learner="pc")
    best, own = pc.nlargest(1, "class_exact"), where(cancelling, learner="alg1").nlargest(1, "m")
    checks.append(
        Check(
            f"Where paths cancel, PC stays below 0.1 up to m = {pc['m'].max():,}, and Algorithm 1 "
            "ends above 0.9",
            f"PC at best {share(best, 'class_exact')}; Algorithm 1 {share(own)}",
            every([mean(best, "class_exact").below(0.1), mean(own).above(0.9)]),
        )
    )
    return Claim(
        "PC does worse, and fails where paths cancel",
        "PC needs faithfulness: that linked nodes are dependent, whatever else is held fixed. This "
        "model does not grant that. But PC does not need equal variances.",
        ["pc", "cancellation"],
        checks,
        ["pc/accuracy_class.png", "cancellation/accuracy_class.png"],
    )


def consistency() -> Claim:
    summary = where(load("large_m"), m=20_000)
    small, large = (mean(where(summary, learner="gao22", b_max=1, d=4, n=n)) for n in (10, 30))
    checks = [
        Check(
            "b_max = 1, d = 4: Gao'22 stays below 0.9 at n = 30, and below its share at n = 10",
            f"{large} against {small}",
            every([large.below(0.9), large.minus(small).below(0)]),
        )
    ]
    for b_max, rows in summary.groupby("b_max"):
        settings = [own for _, own in rows.groupby(["n", "d"])]
        for learner, title in ALGORITHMS.items():
            shares = [mean(where(own, learner=learner)) for own in settings]
            leads = [lead(own, learner, "gao22") for own in settings]
            checks += [
                Check(
                    f"b_max = {b_max:g}: {title} is above 0.9 in every setting",
                    f"at worst {min(shares)}",
                    every(value.above(0.9) for value in shares),
                ),
                Check(
                    f"b_max = {b_max:g}: {title} leads Gao'22 on the whole, and trails it by under "
                    "0.05 in every setting",
                    f"lead {(overall := lead(rows, learner, 'gao22'))}, at worst {min(leads)}",
                    every([overall.above(0), *(value.above(-0.05) for value in leads)]),
                ),
            ]
    return Claim(
        "With enough samples Algorithms 1 and 2 reach the truth, and Gao'22 does not",
        "The paper calls its algorithms consistent, and says that in all the appendix's settings "
        "they end ahead. Every rule is for m = 20,000, twenty times its largest sample.",
        ["large_m"],
        checks,
        ["large_m/accuracy.png"],
        "[F1](#F1) and [F2](#F2) give the causes of the curves that level off.",
    )


def smaller_weights_are_easier() -> Claim:
    checks = []
    for learner, title in LEARNERS.items():
        one, two = (where(load(config), learner=learner) for config in ("bmax1", "bmax2"))
        gains = {m: mean(rows).minus(mean(where(two, m=m))) for m, rows in one.groupby("m")}
        checks.append(
            Check(
                f"{title} recovers more graphs at b_max = 1, at every m",
                f"more by {gains[200]} at 200, {gains[1000]} at 1000",
                every(gain.above(0) for gain in gains.values()),
            )
        )
    return Claim(
        "All three learners do better at b_max = 1 than at 2",
        "By the mean over the appendix's settings of n and d.",
        ["bmax1", "bmax2"],
        checks,
        ["bmax1/accuracy.png", "bmax2/accuracy.png"],
    )


def faster_growth() -> Claim:
    one, two, checks = load("growth"), load("growth_bmax2"), []
    for quantity, title in (("tau", "τ"), ("max_variance", "R")):
        before, after = slope(one, quantity), slope(two, quantity)
        early, late = slope(two[two["n"] <= 50], quantity), slope(two[two["n"] >= 50], quantity)
        checks += [
            Check(
                f"Much faster: {title}'s slope at b_max = 2 is over 1.5 times that at 1",
                f"{after} against {before}",
                after.minus(before.times(1.5)).above(0),
            ),
            Check(
                f"Exponentially: at b_max = 2, {title}'s slope more than doubles past n = 50",
                f"{late} against {early}",
                late.minus(early.times(2)).above(0),
            ),
        ]
    sizes = [
        f"{where(two, n=200)[quantity].item() / where(one, n=200)[quantity].item():,.0f}"
        for quantity in ("tau", "max_variance")
    ]
    return Claim(
        "τ and R grow much faster at b_max = 2, and exponentially",
        "By the slope of the mean against n on log-log axes, for n from 10 to 200. A power of n "
        "keeps its slope, while that of an exponential function grows in proportion to n.",
        ["growth", "growth_bmax2"],
        checks,
        ["growth_bmax2/growth.png"],
        f"At n = 200, τ is {sizes[0]} times as large at b_max = 2 as at 1, and R {sizes[1]} times. "
        "τ cannot grow exponentially on any graph, since it is at most 1 + n·b_max².",
    )


def robust_to_n() -> Claim:
    checks = []
    for config in ("bmax1", "bmax2"):
        falls = _falls_with_n(where(load(config), m=1000))
        for other in ("gao22", "alg2"):
            checks.append(
                Check(
                    f"`{config}`: {LEARNERS[other]} falls, and further than Algorithm 1",
                    f"by {falls[other]} against {falls['alg1']}",
                    every([falls[other].above(0), falls[other].minus(falls["alg1"]).above(0)]),
                )
            )
    early = _falls_with_n(where(load("bmax1"), m=400))
    return Claim(
        "Algorithm 1 suffers less from n than the other two",
        "By the fall in exact recovery from n = 10 to n = 30, as a mean over d. The rules are for "
        "m = 1000, since the paper speaks of where the curves end.",
        ["bmax1", "bmax2"],
        checks,
        remark="At m = 400 in `bmax1`, the falls are "
        + "; ".join(f"{LEARNERS[learner]} {fall}" for learner, fall in early.items())
        + ".",
    )


def _falls_with_n(rows: pd.DataFrame) -> dict[str, Value]:
    return {
        learner: mean(where(rows, learner=learner, n=10)).minus(
            mean(where(rows, learner=learner, n=30))
        )
        for learner in LEARNERS
    }


def signs_explain_pc() -> Claim:
    signed, positive = (
        mean(where(load("pc_signs"), family=family, m=1000), "skeleton_exact")
        for family in ("random", "positive")
    )
    gain = positive.minus(signed)
    rule = "With all weights positive, PC finds more skeletons at n = 10 and m = 1000"
    return Claim(
        "PC falls with n because the weights' signs are random",
        "The paper's explanation is that two paths of opposite signs can cancel.",
        ["pc_signs"],
        [Check(rule, f"{positive} against {signed}", gain.above(0))],
        remark=f"Positive weights gain {gain}. That bounds how much of PC's fall in "
        "[claim 5](#5) the signs can explain.",
    )
