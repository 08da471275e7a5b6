"""`auto` against its targets. results/ranking.md has the means behind these rules."""

import pandas as pd

from scripts.claim_checks import evidence
from scripts.claim_checks.evidence import Check, Claim, Value, mean, proportion, where
from scripts.ten_settings import TEN_SETTINGS, Case

CONFIGS = list(dict.fromkeys(case.config for case in TEN_SETTINGS))


def _errors(case: Case, learner: str) -> Value:
    return mean(where(case.rows(), learner=learner), "class_shd")


def _against_flop(case: Case, factor: float) -> Check:
    excess = _errors(case, "auto").minus(_errors(case, "flop-20-restarts").times(factor))
    return Check(
        f"{case.title}: under {factor:.2g} of FLOP's errors", f"excess {excess}", excess.below(0)
    )


def accuracy() -> Claim:
    checks = []
    for case in TEN_SETTINGS:
        better = min(_errors(case, "order_search"), _errors(case, "flop-20-restarts"))
        excess = _errors(case, "auto").minus(better.times(1.1))
        checks.append(Check(f"{case.title}: excess under 0.5", str(excess), excess.below(0.5)))
    ours, theirs = (
        mean(where(TEN_SETTINGS[0].rows(), learner=x)) for x in ("auto", "order_search")
    )
    lag = theirs.minus(ours)
    checks.append(
        Check(
            "Equal variances: exact recovery within 0.03 of `order_search`",
            f"lag {lag}",
            lag.below(0.03),
        )
    )
    return Claim(
        "`auto` is never much worse than the better of `order_search` and FLOP",
        "On [ten settings](ranking.md), told nothing. The excess is its mean SHD between classes, "
        "less 1.1 times that of the better of `order_search` and FLOP with 20 restarts. A tenth "
        "and half an error are less than a user would notice.",
        CONFIGS,
        checks,
        remark=f"{sum(map(_is_met, TEN_SETTINGS))} of the ten means meet the rule. The intervals "
        "ignore that the learners share their samples, so they are wide.",
    )


def _is_met(case: Case) -> bool:
    better = min(_errors(case, "order_search"), _errors(case, "flop-20-restarts"))
    return _errors(case, "auto").mean <= 1.1 * better.mean + 0.5


def gain() -> Claim:
    return Claim(
        "`auto` gains most between equal and unrelated variances",
        "The excess is its mean SHD between classes, less that share of FLOP's with 20 restarts.",
        ["variances"],
        [_against_flop(TEN_SETTINGS[2], 1 / 3), _against_flop(TEN_SETTINGS[3], 0.6)],
        ["variance_ratio.png"],
    )


def calibration() -> Claim:
    checks = []
    for (low, high), (edges, stated, true) in pooled_bins().loc["probabilities"].iterrows():
        found = proportion(true, edges)
        checks.append(
            Check(
                f"Bin {low:g} to {high:g}",
                f"stated {stated:.2f}, true {found}",
                found.near(stated, 0.07),
            )
        )
    return Claim(
        "Its edge probabilities are calibrated",
        "Pooled over the ten settings, the share of true edges is within 0.07 of the stated "
        "probability. That is a quarter of a bin's width. The intervals take edges as independent, "
        "so they are narrow.",
        CONFIGS,
        checks,
        ["calibration.png"],
    )


def pooled_bins() -> pd.DataFrame:
    table = evidence.load_calibration()
    bins = table.groupby(["method", "low", "high"])[["edges", "stated", "true"]].sum()
    return bins.assign(stated=bins["stated"] / bins["edges"], true=bins["true"] / bins["edges"])


CLAIMS = [accuracy, gain, calibration]
