from pathlib import Path

import numpy as np
import pytest

from scripts import claims
from scripts.claim_checks import paper
from scripts.claim_checks.evidence import Check, Claim, exponent


@pytest.mark.parametrize(
    ("passes", "verdict"),
    [((True, True), "holds"), ((True, False), "holds in part"), ((False,), "does not hold")],
)
def test_verdicts(passes, verdict):
    assert Claim("", "", [], [Check("", "", one) for one in passes]).verdict == verdict


def test_exponent():
    x = np.array([1, np.e, np.e**2])
    assert exponent(x, 3 / x**4, [0.1] * 3) == pytest.approx((-4, 0.1 / 2**0.5))


def test_a_verdict_follows_the_summary(monkeypatch):
    summary = paper.load("growth")
    monkeypatch.setattr(paper, "load", lambda name: summary.assign(tau=summary["kappa"]))
    assert [check.passes for check in paper.growth().checks] == [True, False, True]


def test_the_page_is_up_to_date(monkeypatch, tmp_path):
    monkeypatch.setattr(paper, "RESULTS", tmp_path)
    assert claims.page() == (Path(__file__).parents[1] / "results/README.md").read_text("utf-8")
