"""Studies that once got a wrong number, or a clean verdict that they had not earned."""

import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import dagsim
from dagsim.core.errors import InputError
from scripts.coverage import warned
from scripts.designs import DESIGNS
from tests.effects.test_effect import CASES, confounded, effect, faults
from tests.steps.tables import found

pytestmark = pytest.mark.filterwarnings("ignore::dagsim.core.errors.DagsimWarning")


def case(name, outcome="y", **options):
    if (known := CASES / f"{name}.yaml").exists():
        options["knowledge"] = known
    return dagsim.effect(CASES / f"{name}.csv", "x", outcome, **options)


@pytest.mark.parametrize(
    ("name", "options", "truth", "error", "fault"),
    [
        ("clustered-confounder", {"cluster": "site"}, 0, 0.029, None),
        ("fifty-states", {}, 0, 0.018, None),
        (
            "unused-gaps",
            {"randomised": True, "condition": "site", "drop_missing": True},
            5,
            0.47,
            None,
        ),
        ("varying-gain", {}, 0, 0.075, "effect-varies"),
        ("own-slopes", {"condition": "subject"}, 0, 1.0, None),
        ("no-events", {"randomised": True}, 0, 0.062, None),
        ("one-row-level", {"randomised": True}, -2, 1.0, "one-row-level"),
    ],
)
def test_the_right_answer(name, options, truth, error, fault):
    result = case(name, **options)
    assert result.low < truth < result.high and faults(result) - {"few-rows"} == {fault} - {None}
    assert len(result.warnings) == bool(fault)
    assert result.standard_error == pytest.approx(error, rel=0.05)


@pytest.mark.parametrize(
    ("name", "options", "fault", "words"),
    [
        ("visits", {"randomised": True}, "repeated-subjects", "cluster='subject'"),
        ("instrument", {}, "contradicted-bans", "offer – y"),
        ("staggered", {"condition": ["firm", "year"]}, "staggered-starts", "Callaway"),
        ("censored", {"outcome": "time"}, "censored-times", "'status' looks like the censoring"),
        ("censored", {"outcome": "status"}, "censored-times", "Cox"),
        ("counts", {"randomised": True}, "row-counts", "'Freq'"),
        ("survey", {}, "weights", "'weight'"),
    ],
)
def test_a_design_is_named(name, options, fault, words):
    result = case(name, **options)
    assert fault in faults(result) and words in result.warnings[0]
    assert "nothing found" not in result.verdict


@pytest.mark.parametrize("name", DESIGNS)
def test_each_design_is_warned_of_and_its_twin_is_not(name):
    draws = pd.DataFrame(warned(name, trial) for trial in range(8))
    assert draws["warned"].all() and draws["twin_warned"].sum() <= 1


def test_a_name_changes_no_number():
    table = pd.read_csv(CASES / "survey.csv")
    named, plain = (effect(table.set_axis(["x", "y", x], axis=1)) for x in ("weight", "k"))
    assert named.answers[0].estimates == plain.answers[0].estimates
    assert faults(named) - faults(plain) == {"weights"}


def test_the_graph_of_learn_adjusts_for_the_ids_that_it_left_out():
    table = pd.read_csv(CASES / "siblings.csv").rename(columns={"height": "y"})[["family", "y"]]
    table["x"] = table.groupby("family")["y"].transform("mean") + confounded(945)["a"]
    graph = dagsim.learn(table, knowledge={"tiers": ["family", "x", "y"]})
    expected = smf.ols("y ~ x + family", table).fit().params["x"]
    assert "family" not in graph.nodes and graph.effect("x", "y").estimate == pytest.approx(
        expected
    )


def test_a_search_allows_for_an_earlier_column_of_many_levels():
    table = pd.read_csv(CASES / "fifty-states.csv").assign(k=confounded(3000)["a"])
    assert abs(effect(table, tiers=["state", ["x", "k"], "y"]).estimate) < 0.04


@pytest.mark.parametrize(
    ("column", "options", "is_warning"),
    [
        (lambda t: t.index.map("p{}".format), {}, False),
        (lambda t: t.index.map(lambda k: f"p{min(k, 500)}"), {}, True),
        (lambda t: t.index // 20, {"cluster": "g"}, False),
        (lambda t: t.index // 20, {"category": "g"}, True),
    ],
)
def test_the_verdict_names_an_earlier_column_that_was_not_adjusted_for(column, options, is_warning):
    result = effect(confounded().assign(g=column, x=lambda t: t.index // 20 % 2), **options)
    assert result.verdict.endswith("Not adjusted for, though before x: 'g'.")
    assert ("not-adjusted" in faults(result)) == is_warning


def test_clusters_that_confound_are_named_where_nothing_says_that_they_come_first():
    result = effect(CASES / "clustered-confounder.csv", tiers=["x", "y"], cluster="site")
    assert abs(found(result, "confounding-clusters").figures["parts"][0].value) < 0.1


def test_a_cause_that_depends_on_earlier_columns_was_not_randomised():
    assert "not-random" in faults(effect(confounded(), randomised=True))
    assert not faults(effect(confounded().assign(x=lambda t: t.x - t.a), randomised=True))


def test_the_mean_effect_is_lins_with_the_variance_of_the_mean():
    table = confounded(800).assign(x=lambda t: (t.x > 1) * 1)
    table["y"] = table.a + 2 * table.a * table.x + confounded(800, seed=1).a
    result = effect(table, linear=True)
    fit = smf.ols("y ~ x * I(a - a.mean())", table).fit(cov_type="HC3")
    of_mean = fit.params.iloc[-1] ** 2 * table.a.var() / 800
    assert result.estimate == pytest.approx(fit.params["x"]) and "over all rows" in result.methods
    assert result.standard_error == pytest.approx(np.sqrt(fit.bse["x"] ** 2 + of_mean), rel=0.03)


def test_few_events_get_newcombes_interval():
    """His example (e): 5 of 56 against 0 of 29."""
    table = pd.DataFrame({"x": [1] * 56 + [0] * 29, "y": [1] * 5 + [0] * 80})
    result = effect(table, tiers=["x", "y"])
    assert (result.low, result.high) == pytest.approx((-0.0381, 0.1926), abs=1e-4)


def test_the_methods_give_the_interval():
    result = effect(confounded(60))
    dof = float(result.methods.split("t distribution with ")[1].split()[0])
    reach = stats.t.isf(0.025, dof) * result.standard_error
    assert dof < 57 and result.high == pytest.approx(result.estimate + reach, abs=1e-3)


def test_five_arms_in_twenty_clusters_seldom_seem_to_differ():
    from dagsim.analysis.effects.regression import Design, Regression
    from dagsim.core.tables.blocks import dummies

    rng, clusters = np.random.default_rng(0), np.repeat(np.arange(20), 10)
    parts = dummies(clusters % 5), np.empty((0, 200)), Design(None, clusters, 200)
    outcomes = rng.normal(size=(300, 20))[:, clusters] + rng.normal(size=(300, 200))
    p_values = np.array([Regression(y, *parts).joint_p_value() for y in outcomes])
    assert 0.01 < (p_values < 0.05).mean() < 0.08


def test_an_outcome_that_the_conditions_decide_is_refused():
    table = confounded().assign(g=lambda t: t.index % 30, y=lambda t: t.g * 0.1)
    with pytest.raises(InputError, match="'y' never varies once 'g', 'a' is held fixed"):
        effect(table, condition="g")


def test_thousands_of_levels_take_little_memory():
    table = confounded(20_000).assign(g=np.random.default_rng(0).integers(3000, size=20_000))
    table.loc[:30, "a"], table.loc[40, "y"] = np.nan, 99
    tracemalloc.start()
    result = effect(table, category="g")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "C(g)" in result.formula and peak < 150e6


def test_the_report_gives_no_odds():
    said = " ".join(case("schooling").summary)
    assert "either 0 if y causes x" in said and "chance" not in said and "graphs" not in said


def test_an_interval_over_several_answers_names_its_contrast():
    table = confounded(900).assign(x=lambda t: pd.cut(t.x, 3, labels=list("pqr")))
    result = effect(table, tiers=None)
    assert len(result.answers) > 1 and "interval of q against p is" in " ".join(result.summary)


def test_the_bound_is_sensemakrs():
    """PySensemakr 0.0.8's `ovb_partial_r2_bound` and `adjusted_estimate` give these."""
    result = case("twin-confounder", linear=True)
    assert result.bound == pytest.approx((0.492991, 0.280971, 0.053399), abs=1e-5)


def test_an_interval_that_holds_zero_needs_no_hidden_cause():
    result = case("four-clusters", cluster="ward")
    assert result.sensitivity.to_interval == 0 and "reaches 0 already" in " ".join(result.summary)


@pytest.mark.parametrize(
    "change",
    [
        lambda t: t,
        lambda t: t.assign(y=t.y + t.a**2),
        lambda t: t.assign(y=np.where(t.y > 0, "yes", "no"), x=np.where(t.x > 0, "new", "old")),
        lambda t: t.assign(x=t.x > 0, a=t.a > 0, y=t.y + 3 * (t.x > 0) * (t.a > 0)),
        lambda t: t.assign(y=t.y + t.x * t.a),
        lambda t: t.rename(columns={"a": 'a "b" c'}).assign(
            kind=t.index.map(lambda k: "pqr"[k % 3])
        ),
    ],
)
def test_the_formula_gives_the_estimate(change):
    table = change(confounded()).assign(site=lambda t: t.index % 6)
    result = effect(table, condition="site")
    fit = smf.ols(result.formula, table).fit()
    (own,) = (x for x in fit.params.index if ":" not in x and x.startswith(("x", "C(x")))
    assert fit.params[own] == pytest.approx(
        result.estimate, abs=0.02 if "bs(" in result.formula else 1e-4
    )


COLUMNS = {
    "normal": lambda rng, m: rng.normal(size=m),
    "skewed": lambda rng, m: rng.lognormal(0, 3, m),
    "few": lambda rng, m: rng.integers(3, size=m) * 1.0,
    "rare": lambda rng, m: (rng.random(m) < 0.1) * 1.0,
    "gappy": lambda rng, m: np.where(rng.random(m) < 0.3, np.nan, rng.normal(size=m)),
    "counter": lambda rng, m: np.arange(m) * 1.0,
    "words": lambda rng, m: rng.choice(list("pqrs"), m),
}
ASKS = [
    {"knowledge": {"tiers": ["*", "x", "y"]}},
    {"knowledge": {"tiers": ["*", "x", "y"], "forbidden": ["a -> y"]}, "cluster": "g"},
    {"randomised": True, "condition": "g"},
    {"graph": dagsim.Graph("abxy", ["ax", "ay", "xy", "bx"])},
    {},
]


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from(list(COLUMNS)), min_size=4, max_size=4),
    st.lists(st.sampled_from([0, 0, -12, 9, -60, 60, -200, 200]), min_size=4, max_size=4),
    st.sampled_from([4, 7, 12, 30, 80]),
    st.sampled_from(ASKS),
    st.integers(0, 99),
)
def test_any_small_table_gives_finite_numbers_or_a_refusal(kinds, powers, m, options, seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({x: COLUMNS[kind](rng, m) for x, kind in zip("abxy", kinds, strict=True)})
    for name, kind, power in zip("abxy", kinds, powers, strict=True):
        if kind != "words":
            table[name] *= 10.0**power
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            result = dagsim.effect(table.assign(g=rng.integers(6, size=m)), "x", "y", **options)
    except InputError:
        return
    numbers = [result.estimate, result.low, result.high, result.p_value, result.probability]
    assert np.isfinite([*numbers, *(result.sensitivity or ())[:2]]).all()
    assert result.low <= result.estimate <= result.high and "nan" not in " ".join(result.summary)
