"""`auto` on the ten settings, and against the ratio of the noise variances."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from dagsim.experiments.report.figures.style import looks
from scripts.claim_checks.evidence import mean, where
from scripts.markdown import header, row
from scripts.ranking.cells import error_cells, title, tuned
from scripts.ten_settings import TEN_SETTINGS

LABELS = ("auto", "order_search", "flop-20-restarts")


def ten_settings() -> Iterator[str]:
    yield header(
        "Unequal noise variances",
        "Equal noise variances make a graph much easier to learn, and real columns rarely have "
        "them. `order_search` assumes them, FLOP ignores them, and `auto` measures how alike they "
        "are. These ten settings come from the `variances` configs, with 30 graphs each and 150 of "
        "the first. The paper's graphs have 25 nodes and d = 4. The *ratio* is the largest noise "
        "variance over the smallest, and m is 1,000 unless stated. No learner is told anything.",
        *("Setting", *map(title, LABELS), "Seconds, in that order"),
    )
    losses = []
    for case in TEN_SETTINGS:
        summary = where(tuned(case.config, "class_shd"), **case.keys)
        rows = [where(summary, learner=label) for label in LABELS]
        errors = [mean(one, "class_shd") for one in rows]
        seconds = ", ".join(f"{one['seconds'].item():.2g}" for one in rows)
        yield row(case.title, *error_cells(errors), seconds)
        if (gap := errors[0].mean - min(errors).mean) > 0:
            losses.append(gap)
    yield (
        f"\n**Where `auto` loses:** in {len(losses)} of the ten means, by at most "
        f"{max(losses, default=0):.2f} errors. Standardising hides the variances, and it is then "
        "level with FLOP.\n\n![Errors against the variance ratio](variance_ratio.png)"
    )


def against_ratio() -> Figure:
    summary = tuned("variances", "class_shd").query("not standardize or variance_ratio == 4")
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    for label, look in looks(LABELS).items():
        curve = where(summary, learner=label).sort_values(["standardize", "variance_ratio"])
        at, reach = np.arange(len(curve)), 2 * curve["class_shd_se"]
        axes.errorbar(at, curve["class_shd"], reach, label=look.title, capsize=2, **look.line())
    names = [f"{ratio:g}" for ratio in curve["variance_ratio"]]
    axes.set_xticks(at, [*names[:-1], f"{names[-1]}, standardised"])
    axes.set_yscale(
        "function", functions=(lambda y: np.sign(y) * np.sqrt(abs(y)), lambda y: y * abs(y))
    )
    axes.set(
        yticks=[0, 1, 3, 10, 20, 40, 80],
        ylim=(-0.05, None),
        xlabel="largest / smallest noise variance",
    )
    axes.set_ylabel("SHD between classes (square-root scale)")
    axes.set_title(
        "The paper's graphs: 25 nodes, 400 samples, nothing told\n"
        f"{curve['trials'].min()} trials a point, FLOP tuned on others; mean ± 2 standard errors"
    )
    axes.legend()
    return figure
