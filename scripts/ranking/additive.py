"""Curves and categories, on other people's tables."""

from collections.abc import Iterator

import numpy as np

from scripts.claim_checks.evidence import where
from scripts.markdown import header, row
from scripts.ranking.cells import read_csv, title

# CAM's mean SHD as Lachapelle et al. (2020) give it, over ten tables of each set.
PUBLISHED = {"p10_e10": 0.7, "p20_e20": 2.1}
SETS = {
    "p10_e10": "Curves, 10 nodes",
    "p20_e20": "Curves, 20 nodes",
    "child": "child",
    "alarm": "alarm",
}


def outside() -> Iterator[str]:
    table = read_csv("outside")
    learners = list(dict.fromkeys(table["learner"]))
    yield header(
        "Other people's tables",
        "The curves are Gaussian-process effects from Lachapelle et al. (2020), and their errors "
        "are counted between DAGs. child and alarm are 2,000 rows of two networks of categories "
        "(`make outside`). The peers have the settings that won in the stress test, under `gp` and "
        "`categories`.",
        *("Set", "Tables", *map(title, learners), "CAM, as published"),
    )
    for name, shown in SETS.items():
        errors = where(table, set=name).groupby("learner")["errors"]
        cells = (f"{errors.mean()[x]:.1f}" if x in errors.groups else "–" for x in learners)
        yield row(f"{shown} †", errors.size().max(), *cells, PUBLISHED.get(name, "–"))
    ours, cam = (where(table, set="pairs", learner=x) for x in ("auto", "cam"))
    settled = ours[ours["settled"].astype(bool)]
    right, right_settled, right_cam = (
        np.average(x["errors"] == 0, weights=x["weight"]) for x in (ours, settled, cam)
    )
    share = settled["weight"].sum() / ours["weight"].sum()
    yield (
        f"\nOn {len(ours)} of the Tübingen cause-effect pairs † (Mooij et al. 2016), by their "
        f"weights, `auto` points {right:.2f} the right way, and `cam` {right_cam:.2f}. `auto` "
        f"settles {len(settled)} of them, or {share:.2f} by weight, and {right_settled:.2f} of "
        f"those are right: all but {(settled['errors'] > 0).sum()}. "
        "With so few pairs, each share may be off by 0.15."
    )
