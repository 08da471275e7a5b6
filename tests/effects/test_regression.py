"""The estimate, its errors and its sensitivity, against other people's programs and figures."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.interpolate import BSpline

import dagsim
from dagsim.analysis.effects.regression import Design, Regression
from dagsim.analysis.effects.sensitivity import robustness_value, sensitivity_from
from dagsim.core.tables import blocks

KNOWN = {"knowledge": {"tiers": ["*", "x", "y"]}, "linear": True}
pytestmark = pytest.mark.filterwarnings("ignore::dagsim.core.errors.DagsimWarning")


def table(seed, m=120):
    rng = np.random.default_rng(seed)
    a, x, y = rng.normal(size=(3, m))
    groups = {"g": rng.choice(list("pqr"), m), "site": rng.integers(6, size=m)}
    frame = pd.DataFrame({"a": a, "x": x + a, "year": rng.integers(4, size=m), **groups})
    return frame.assign(y=frame["x"] + a + frame["site"] + y * (1 + np.abs(x)))


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_hc3_is_statsmodels(seed):
    frame = table(seed).assign(site=lambda t: t.site % 4)
    found = dagsim.effect(frame, "x", "y", condition=["site", "year"], **KNOWN)
    assume("*" not in found.formula)
    fit = smf.ols("y ~ x + a + g + C(site) + C(year)", frame).fit(cov_type="HC3")
    assert (found.estimate, found.standard_error) == pytest.approx((fit.params["x"], fit.bse["x"]))
    plain = smf.ols("y ~ x", frame).fit(cov_type="HC3")
    assert found.unadjusted[0][1:3] == pytest.approx((plain.params["x"], plain.bse["x"]))


def test_each_level_against_the_first_is_statsmodels():
    frame = table(0)[["a", "g", "y"]]
    found = dagsim.effect(frame, "g", "y", knowledge={"tiers": ["a", "g", "y"]}, linear=True)
    fit = smf.ols("y ~ g + a", frame).fit(cov_type="HC3")
    labels, values, errors, *_ = zip(*found.answers[0].estimates, strict=True)
    assert labels == ("q against p", "r against p")
    assert [*values, *errors] == pytest.approx([*fit.params.iloc[1:3], *fit.bse.iloc[1:3]])
    swapped = dagsim.effect(
        frame, "g", "y", knowledge={"tiers": ["a", "g", "y"]}, linear=True, contrast=("r", "q")
    )
    assert swapped.estimate == pytest.approx(values[0] - values[1])


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from([["site"], ["year"], ["site", "year"]]))
def test_cr2_is_bell_and_mccaffreys_formula(seed, conditions):
    frame = table(seed, 60)
    design = np.hstack([frame[["x", "a"]], *(np.eye(6)[frame[name]] for name in conditions)])
    solver = np.linalg.pinv(design)
    left = np.eye(60) - design @ solver
    columns = []
    for rows in (frame["site"].to_numpy() == k for k in frame["site"].unique()):
        values, vectors = np.linalg.eigh(left[np.ix_(rows, rows)])
        root = vectors * np.where(values > 1e-8, values, np.inf) ** -0.5 @ vectors.T
        columns.append(left[:, rows] @ root @ solver[0, rows])
    weights = np.linalg.eigvalsh(np.array(columns) @ np.array(columns).T)
    expected = (
        np.linalg.norm(np.array(columns) @ frame["y"]),
        weights.sum() ** 2 / (weights @ weights),
    )
    x, a, y = frame[["x", "a", "y"]].to_numpy().T
    layout = Design(frame[conditions].to_numpy(), frame["site"].to_numpy(), 60)
    found = Regression(y, x[None], a[None], layout).estimate(np.ones(1))
    assert (found.standard_error, found.dof) == pytest.approx(expected)


def test_many_clusters_give_about_statsmodels_errors():
    frame = table(0, 3000).assign(site=np.arange(3000) // 10)[["a", "x", "y", "site"]]
    fit = smf.ols("y ~ x + a", frame).fit(cov_type="cluster", cov_kwds={"groups": frame["site"]})
    found = dagsim.effect(frame, "x", "y", cluster="site", knowledge={"tiers": ["a", "x", "*"]})
    assert found.standard_error == pytest.approx(fit.bse["x"], rel=0.01)
    by_labels = dagsim.effect(
        frame.drop(columns="site"), "x", "y", cluster=frame["site"].tolist(), **KNOWN
    )
    assert by_labels.standard_error == pytest.approx(found.standard_error, rel=0.01)


def test_the_robustness_values_of_the_darfur_example():
    """Cinelli and Hazlett's table 1: an estimate of 0.0973 with an error of 0.0232."""
    assert sensitivity_from(0.0973 / 0.02326, 783)[:2] == pytest.approx((0.139, 0.076), abs=0.0006)


def test_a_cause_as_strong_as_the_robustness_value_explains_the_estimate_away():
    frame = table(0, 500)[["a", "x", "y"]]
    found = dagsim.effect(frame, "x", "y", **KNOWN)
    fit, share = smf.ols("y ~ x + a", frame).fit(), found.sensitivity.robustness
    bias = fit.bse["x"] * np.sqrt(fit.df_resid * share * share / (1 - share))
    assert bias == pytest.approx(found.estimate)
    partial = [
        x.tvalues["a"] ** 2 / (x.tvalues["a"] ** 2 + x.df_resid)
        for x in (smf.ols("x ~ a", frame).fit(), fit)
    ]
    assert found.sensitivity.strongest == "a" and found.sensitivity[3:] == pytest.approx(partial)


def test_a_covariance_matrix_gives_the_classical_interval():
    frame = table(0)[["a", "x", "y"]]
    found = dagsim.effect(frame.cov(), "x", "y", sample_size=120, **KNOWN)
    assert [found.low, found.high] == pytest.approx(
        list(smf.ols("y ~ x + a", frame).fit().conf_int().loc["x"])
    )


def test_the_splines_are_scipys():
    values, knots = np.linspace(0, 3, 50), np.pad([0, 0.4, 1, 2.5, 3], 3, "edge")
    assert pytest.approx(BSpline(knots, np.eye(7), 3)(values)) == blocks._b_splines(values, knots).T
    assert blocks.curve_terms(values, values[::7]) == pytest.approx(
        blocks.curve_terms(values)[:, ::7]
    )


def test_the_robustness_value_of_a_very_clear_effect():
    """With f = 30 and f* = 0.1, it is (f² − f*²) / (1 + f²)."""
    assert robustness_value(30 * 101**0.5, 101, 1.0) == pytest.approx(899.99 / 901)


def test_with_even_noise_the_interval_needs_about_the_classical_robustness_value():
    x, noise = np.random.default_rng(0).normal(size=(2, 2000))
    effect = dagsim.effect(np.column_stack([x, 0.2 * x + noise]), 0, 1, randomised=True)
    classical = sensitivity_from(effect.estimate / effect.standard_error, 1998)
    assert effect.sensitivity[:2] == pytest.approx(classical[:2], rel=0.05)
