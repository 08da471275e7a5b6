from pathlib import Path

import numpy as np
import pytest

import dagsim
from scripts import claims
from scripts.claim_checks import evidence, findings, lemmas, simulations, theory
from scripts.claim_checks.evidence import Check, Claim, Value, log_slope, proportion
from scripts.samples.page import page as samples_page

MEASURED = [build for build in (*claims.PAPERS, *claims.OURS) if build is not lemmas.claim]
SHARES = ["exact", "class_exact", "skeleton_exact", "order_valid"]


def alter(monkeypatch, summary):
    def stored(name):
        results = dagsim.load(evidence.clone_of(name))
        results.summary = summary(results.summary.assign(outcomes=""))
        results.stored = results.stored._replace(summary=results.summary)
        return results

    for module in (simulations, theory, findings):
        monkeypatch.setattr(module, "load", lambda name: summary(evidence.load(name).copy()))
    for module in (evidence, theory):
        monkeypatch.setattr(module, "stored", stored)


@pytest.mark.parametrize(
    ("passes", "verdict"),
    [
        ((True, True), "holds"),
        ((True, None), "undecided"),
        ((True, False, None), "holds in part"),
        ((False, None), "does not hold"),
    ],
)
def test_verdicts(passes, verdict):
    assert Claim("", "", [], [Check("", "", one) for one in passes]).verdict == verdict


def test_intervals():
    x = np.array([1, np.e, np.e**2])
    assert log_slope(x, 3 / x**4, [2**0.5] * 3) == pytest.approx((-4, -5, -3))
    assert [Value(2, 1, 3).above(x) for x in (0, 2, 3)] == [True, None, False]
    assert (proportion(1, 2).above(0.95), proportion(1, 200).above(0.95)) == (None, True)


@pytest.mark.parametrize("build", MEASURED)
def test_no_claim_holds_on_two_trials(monkeypatch, build):
    def thinned(summary):
        for column in summary.filter(like="_se"):
            summary[column] *= np.sqrt(summary["trials"] / 2)
        return summary.assign(trials=2, planned=2)

    alter(monkeypatch, thinned)
    # This one pools nine settings, and Algorithm 2's failures show even in so few trials.
    is_decided = build is simulations.consistency
    assert build().verdict == ("does not hold" if is_decided else "undecided")


@pytest.mark.parametrize("build", [x for x in MEASURED if x is not simulations.signs_explain_pc])
def test_contrary_evidence_fails_a_rule_that_passed(monkeypatch, build):
    def contrary(summary):
        summary[["max_variance", "max_variance_se"]] = summary[["tau", "tau_se"]]
        summary[SHARES] = 1 - summary[SHARES]
        summary["kappa_se"] *= 1000 / (1 + summary["kappa"]) ** 2
        summary[["kappa", "shd", "class_shd"]] = 1000 / (1 + summary[["kappa", "shd", "class_shd"]])
        return summary

    def slower(summary):  # for the claims about m₉₀, which must still be reached
        return summary.assign(m=summary["m"] * summary["n"] ** 2 / summary["b_min"] ** 4)

    before, change = build(), slower if build in (theory.free_of_kappa, theory.rates) else contrary
    alter(monkeypatch, change)
    after = build()
    assert after.verdict in ("does not hold", "holds in part")
    assert any(
        a.passes and b.passes is False for a, b in zip(before.checks, after.checks, strict=True)
    )


@pytest.mark.parametrize(("gain", "verdict"), [(0.1, "holds"), (-0.1, "does not hold")])
def test_the_signs_claim_can_go_either_way(monkeypatch, gain, verdict):
    def shifted(summary):
        return summary.assign(skeleton_exact=0.5 + gain * (summary["family"] == "positive"))

    alter(monkeypatch, shifted)
    assert simulations.signs_explain_pc().verdict == verdict


@pytest.mark.slow
def test_the_page_is_up_to_date():
    assert claims.page() == (Path(__file__).parents[1] / "results/README.md").read_text("utf-8")
    assert samples_page() == (evidence.RESULTS / "samples.md").read_text("utf-8")
