"""`dagsim.effect`: what it adjusts for, what it says, and what it refuses."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.core.errors import InputError
from scripts.coverage import tried
from scripts.studies import STUDIES
from tests.steps.tables import drawn, found

CASES = Path(__file__).parents[1] / "cases" / "tables"
# a -> b -> d and a -> c -> d: the total effect of a on d is 0.8 * 0.9 + 0.7 * 0.6.
DIAMOND = [[0, 0.8, 0.7, 0], [0, 0, 0, 0.9], [0, 0, 0, 0.6], [0, 0, 0, 0]]


def effect(table, cause="x", outcome="y", tiers=("*", "x", "y"), **options):
    with warnings.catch_warnings(action="ignore"):
        return dagsim.effect(
            table, cause, outcome, knowledge=tiers and {"tiers": list(tiers)}, **options
        )


def faults(result):
    return {finding.name for finding in result.findings if finding.gravity != "note"}


def confounded(m=600, seed=0):
    a, x, y = np.random.default_rng(seed).normal(size=(3, m))
    return pd.DataFrame({"a": a, "x": x + a, "y": y + 0.5 * (x + a) + a})


@pytest.fixture(scope="module")
def diamond():
    return pd.DataFrame(dagsim.Model(DIAMOND).sample(3000, 0), columns=list("abcd"))


def test_without_knowledge_the_graph_says_what_to_adjust_for(diamond):
    graph = dagsim.learn(diamond)
    forward, back = graph.effect("a", "d"), graph.effect("d", "a")
    assert forward.low < 1.14 < forward.high < forward.low + 0.15 and forward.probability > 0.99
    assert (back.estimate, back.low, back.high, back.probability, back.reversed) == (0, 0, 0, 0, 1)
    assert "a" in graph.effect("b", "d").adjustments[0][0] and "learned" in forward.verdict
    assert pickle.loads(pickle.dumps(graph)).effect("a", "d").estimate == forward.estimate
    assert graph.renamed(dict(zip("abcd", "wxyz", strict=True))).effect("w", "z").cause == "w"


@pytest.mark.parametrize("tiers", [None, ["a", ["b", "c"], "d"], ["a", "b", "*"]])
def test_a_graph_gives_what_the_function_gives(diamond, tiers):
    frame = (diamond * [10, 1, 1, 1000] + 50)[list("dbac")]
    with warnings.catch_warnings(action="ignore"):
        own = dagsim.learn(frame, knowledge=tiers and {"tiers": tiers}, probabilities=True).effect(
            "b", "d"
        )
    other = effect(frame, "b", "d", tiers)
    assert own.summary == other.summary and own.draws == pytest.approx(other.draws)
    assert own.low < 900 < own.high


def test_an_open_direction_keeps_zero_in_the_interval(diamond):
    pair = diamond[["a", "b"]]
    result = effect(pair / pair.std(), "a", "b", None)
    assert (
        result.probability == pytest.approx(0.5, abs=0.05) and result.low == 0 and result.high > 0.6
    )
    assert np.mean(result.draws == 0) == pytest.approx(result.reversed, abs=0.001)


def test_a_column_in_the_causes_tier_gives_an_answer_for_each_order():
    frame = confounded(2000) * [1, 30, 900]
    result = effect(frame, tiers=[["a", "x"], "y"])
    values = {tuple(answer.columns): answer.estimates[0].value for answer in result.answers}
    assert (
        values == pytest.approx({("a",): 15, (): 30}, rel=0.1)
        and result.low < 15 < 30 < result.high
    )
    assert (
        found(result, "several-answers").columns == ("a",) and "earlier tier" in result.warnings[0]
    )
    assert effect(frame, tiers=["a", "x", "y"]).estimate == values["a",]


def test_a_weak_effect_is_not_called_zero_and_its_chance_is_a_bayes_factor():
    frame = confounded(400).assign(y=lambda t: t.y - 0.4 * t.x)
    result = effect(frame)
    z = result.estimate / result.standard_error
    odds = np.exp(z * z / 2 * 400 / 401) / np.sqrt(401)
    assert result.estimate != 0 and result.probability == pytest.approx(odds / (1 + odds), abs=0.02)
    assert result.probability < 1 - result.p_value - 0.3
    assert np.quantile(result.draws, [0.025, 0.975]) == pytest.approx(
        [result.low, result.high], abs=0.006
    )


def test_knowledge_that_forbids_every_path_gives_zero_and_a_mediator_keeps_one():
    frame, known = confounded(), {"tiers": ["a", "x", "*"], "forbidden": [("x", "y")]}
    assert dagsim.effect(frame, "x", "y", knowledge=known).high == 0
    assert dagsim.effect(frame.assign(k=frame.y**3), "x", "y", knowledge=known).low > 0.3


def test_columns_that_are_not_needed_cannot_cause_a_refusal(tmp_path):
    frame = confounded().assign(
        twice=lambda t: 2 * t.a, empty=np.nan, far=np.inf, id=lambda t: t.index.map("p{}".format)
    )
    frame["stray"] = ["oops", *frame["y"][1:]]
    frame.to_csv(tmp_path / "t.csv", index=False)
    for table in (frame, tmp_path / "t.csv"):
        result = effect(table, tiers=[["a", "twice", "id"], "x", "*"])
        assert result.estimate == pytest.approx(effect(confounded()).estimate)
    assert effect(frame, tiers=None, randomised=True).adjustments == [([], 1.0)]


@pytest.mark.parametrize(
    ("name", "tiers", "options", "expected", "fault"),
    [
        ("trial", ["drug", "*", "pain"], {}, (1.0, 0.8, 1.2), None),
        ("dense", ["a", "b", "*", "h"], {}, (0.85, 0.71, 1.0), None),
        ("responders", ["*", "drug", "gain"], {}, (1.3, 0.8, 1.8), "few-rows"),
        ("rare-exposure", ["age", "exposed", "*", "score"], {}, (21, 19, 23), "few-rows"),
        ("fanning", ["age", "dose", "*", "response"], {}, (0.69, 0.35, 1.03), "few-rows"),
        ("sparse-column", [["a", "lab"], "b", "*", "c"], {}, (0.52, 0.37, 0.67), None),
        ("mostly-zero", ["warmth", "rain", "*", "rides"], {}, (-13, -18, -9), "curved-effect"),
        (
            "opposite-slopes",
            ["age", "dose", "response"],
            {"condition": "sex"},
            (0.067, -0.05, 0.185),
            "effect-by-group",
        ),
        (
            "schools",
            ["before", "programme", "after"],
            {"cluster": "school"},
            (0.47, -0.06, 0.99),
            None,
        ),
        (
            "schools",
            ["before", "programme", "*", "after"],
            {},
            (0.47, 0.29, 0.64),
            "like-neighbours",
        ),
        (
            "text-arm",
            ["age", "arm", "*", "recovered"],
            {"contrast": ("placebo", "active")},
            (0.215, 0.13, 0.3),
            None,
        ),
        (
            "four-drugs",
            ["severity", "drug", "relief"],
            {"category": "drug"},
            (2.03, 1.82, 2.25),
            None,
        ),
    ],
)
def test_the_cases(name, tiers, options, expected, fault):
    cause = tiers[0] if name == "trial" else tiers[1]
    result = effect(CASES / f"{name}.csv", cause, tiers[-1], tiers, **options)
    assert (result.estimate, result.low, result.high) == pytest.approx(
        expected, abs=0.06 * (expected[2] - expected[1])
    )
    assert fault in faults(result) if fault else not faults(result)


@pytest.mark.parametrize(
    ("name", "tiers", "options", "value", "error"),
    [
        (
            "nhefs.dta",
            [
                "sex race education exercise active age smokeintensity smokeyrs wt71",
                "qsmk",
                "wt82_71",
            ],
            {},
            3.46,
            0.47,
        ),
        ("nsw_mixtape.dta", ["", "treat", "re78"], {"randomised": True}, 1794, 673),
        ("castle.dta", ["", "post", "l_homicide"], {"condition": ["sid", "year"]}, 0.069, 0.06),
        ("penguins.csv", ["species", "bill_length_mm", "bill_depth_mm"], {}, 0.2, 0.018),
        ("penguins.csv", ["species", "sex", "body_mass_g"], {}, 668, 35),
    ],
)
def test_the_published_studies(shared, name, tiers, options, value, error):
    earlier, cause, outcome = tiers
    result = effect(
        shared / "data" / "studies" / name, cause, outcome, [earlier.split(), cause, "*"], **options
    )
    assert result.estimate == pytest.approx(value, abs=error / 10)
    assert result.standard_error == pytest.approx(error, rel=0.1)


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.slow
def test_each_studys_interval_mostly_holds(name):
    draws = pd.DataFrame(tried(name, trial) for trial in range(12))
    assert draws["held"].sum() >= 10 and not draws["width_ratio"].mean() > 1.3


def test_a_contrast_follows_the_curve_and_the_parts_show_it():
    frame = confounded(3000).assign(y=lambda t: t.y - 0.5 * t.x + t.x**2)
    slope, change = effect(frame), effect(frame, contrast=(1, 2))
    assert change.low < 3 < change.high < change.low + 0.3 and "curved-effect" not in faults(change)
    assert slope.parts[0].value < -2 < 2 < slope.parts[2].value and slope.probability > 0.99
    assert slope.curve.values == pytest.approx(
        slope.curve.points**2 - slope.curve.start**2, abs=0.2
    )


def test_a_risk_is_a_share_whatever_its_codes():
    frame = confounded().assign(y=lambda t: t.y > 0)
    coded = frame.assign(y=np.where(frame["y"], 5, 2))
    assert effect(coded, category="y").estimate == pytest.approx(effect(frame).estimate)
    assert effect(coded).estimate == pytest.approx(3 * effect(frame).estimate)
    assert "on the risk that y is true" in effect(frame).summary[0]


def test_with_few_rows_the_columns_that_predict_either_end_are_used():
    spare = pd.DataFrame(np.random.default_rng(1).normal(size=(100, 60))).add_prefix("n")
    result = effect(confounded(100).join(spare))
    chosen = found(result, "selected").columns
    assert "a" in chosen and len(chosen) < 20 and "double forward selection" in result.methods


def _with_a_slip(frame):
    return frame.assign(x=frame.x.mask(frame.index == 5, 300))


@pytest.mark.parametrize(
    ("fault", "spoil", "options"),
    [
        ("poor-overlap", lambda t: t.assign(x=t.a + t.x / 10 > 0), {}),
        ("few-clusters", lambda t: t.assign(g=t.index % 8), {"cluster": "g"}),
        ("few-clusters", lambda t: t.assign(g=t.index % 40, x=t.index % 40 < 3), {"cluster": "g"}),
        ("holes-by-outcome", lambda t: t.assign(a=t.a.mask(t.y > 1)), {}),
        ("missing-code", lambda t: t.assign(a=t.a.mask(t.index < 30, -99)), {}),
        ("repeated-rows", lambda t: pd.concat([t, t.sample(frac=1, random_state=0)]), {}),
        ("moved-by-step", _with_a_slip, {}),
        ("moved-by-step", lambda t: t.assign(y=np.exp(t.y)), {"linear": True}),
    ],
)
def test_each_fault_is_named_in_the_verdict_and_the_methods(fault, spoil, options):
    result = effect(spoil(confounded()), **options)
    assert fault in faults(result) and result.verdict.startswith("Take this effect with care")
    assert "Checks of the effect found" in result.methods


def test_a_slip_stays_in_the_estimate_and_the_other_answer_is_shown():
    result = effect(_with_a_slip(confounded()))
    (other,) = found(result, "moved-by-step").figures["parts"]
    assert result.rows == 600 and abs(result.estimate) < 0.1 and other.low < 0.5 < other.high
    assert "moved-by-step" not in faults(effect(_with_a_slip(confounded()), skip="outliers"))


def test_a_fitted_hidden_cause_that_moves_the_answer_is_shown():
    model, sample = drawn("hidden")
    with warnings.catch_warnings(action="ignore"):
        graph = dagsim.learn(sample.data)
        edges = [edge for edge in model.graph.edges if {*edge} <= {*graph.hidden_causes[0]}]
        assert any("a hidden cause" in " ".join(graph.effect(*edge).warnings) for edge in edges[:4])


def test_clean_tables_and_harmless_missing_cells_get_no_warning():
    tables = [confounded(seed=seed) for seed in range(25)]
    tables += [t.assign(x=t.x.mask(t.a > 0.7)) for t in tables[:10]]
    assert sum(bool(effect(table).warnings) for table in tables) <= 1


def test_a_condition_with_many_groups_is_taken_for_the_clusters():
    frame = confounded().assign(few=lambda t: t.index % 3, many=lambda t: t.index // 15)
    assert (
        "clustered by 'many', the condition with most"
        in effect(frame, condition=["few", "many"]).summary[2]
    )
    assert "HC3" in effect(frame.drop(columns="many"), condition="few").summary[2]


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (lambda t: t.assign(x=1), {}, "'x' never varies"),
        (
            lambda t: t.assign(x=t.index % 4, g=t.index % 4),
            {"condition": "g"},
            "not vary within the groups of 'g'.*cluster",
        ),
        (lambda t: t.assign(x=2 * t.a), {}, "'x' follows from.*'a'"),
        (lambda t: t, {"tiers": ["y", "x", "a"]}, "puts the outcome 'y' before"),
        (lambda t: t, {"contrast": (0, 99)}, "99 lies outside the data"),
        (lambda t: t, {"contrast": (1, 1)}, "must differ"),
        (
            lambda t: t.assign(x=np.where(t.x > 0, "drug", "sham")),
            {"contrast": ("sham", "drgu")},
            "did you mean 'drug'",
        ),
        (lambda t: t.assign(y=np.array(list("pqr"))[t.index % 3]), {}, "3 levels in no order"),
        (lambda t: t.assign(g=1), {"cluster": "g"}, "one cluster"),
        (lambda t: t, {"cluster": "clinic"}, "unknown column 'clinic'"),
        (lambda t: t, {"cluster": "x"}, "cannot be the clusters"),
        (
            lambda t: t.join(
                t.add_prefix("n").sample(frac=1, ignore_index=True, random_state=0)
            ).head(7),
            {},
            "more terms than rows",
        ),
        (lambda t: t.assign(a=t.a.mask(t.index > 2)), {}, "too few rows.*'a' has the most missing"),
        (lambda t: t.assign(y=2 * t.x), {"tiers": None}, "linear function.*'\\*' stands for"),
        (lambda t: t, {"outcome": "x"}, "both 'x'"),
    ],
)
def test_bad_input_gets_one_message(spoil, options, message):
    with pytest.raises(InputError, match=message):
        effect(spoil(confounded()), **options)


def test_only_autos_graphs_give_effects(diamond):
    with pytest.raises(InputError, match=r"dagsim\.effect"):
        dagsim.learn(diamond, "pc").effect("a", "d")


@pytest.mark.filterwarnings("ignore::dagsim.core.errors.DagsimWarning")
@pytest.mark.parametrize("extra_slope", [0, 1])
def test_groups_on_different_stretches_of_one_curve_do_not_differ(extra_slope):
    rng = np.random.default_rng(0)
    is_old = rng.random(1000) < 0.5
    dose = rng.normal(size=1000) + is_old
    response = dose**2 + extra_slope * dose * is_old + rng.normal(size=1000)
    table = pd.DataFrame({"is_old": is_old, "dose": dose, "response": response})
    knowledge = {"tiers": [["is_old"], ["dose"], ["response"]]}
    names = [x.name for x in dagsim.effect(table, "dose", "response", knowledge=knowledge).findings]
    assert "curved-effect" in names and ("effect-by-group" in names) == bool(extra_slope)


def test_clusters_follow_the_rows_that_are_complete():
    table = confounded().assign(g=lambda t: t.index // 15, a=lambda t: t.a.mask(t.index % 7 == 0))
    whole, complete = (effect(x, cluster="g") for x in (table, table.dropna()))
    assert whole.standard_error == pytest.approx(complete.standard_error)


def test_a_condition_can_be_named_as_the_clusters():
    table = confounded().assign(g=lambda t: t.index % 16)
    assert "clustered by 'g' (CR2, 16" in " ".join(
        effect(table, cluster="g", condition="g").summary
    )


def test_a_matrix_with_a_later_column_gives_the_rows_estimate():
    table = confounded().assign(b=lambda t: t.y + t.a.shift(fill_value=0))
    tiers = ("a", "x", "y", "b")
    from_matrix = effect(table.cov(), tiers=tiers, sample_size=600)
    assert from_matrix.estimate == pytest.approx(effect(table, tiers=tiers, linear=True).estimate)


def test_a_contrast_may_run_from_the_least_value_to_the_largest():
    table = confounded()
    ends, slope = (table.x.min(), table.x.max()), effect(table, linear=True).estimate
    assert effect(table, contrast=ends, linear=True).estimate == pytest.approx(slope * np.ptp(ends))


def test_a_graph_that_does_not_fit_is_named_in_the_effect():
    table = confounded().assign(u=lambda t: t.a + t.a**2 + t.a.shift(fill_value=0))
    assert "u" in found(effect(table, tiers=None, linear=True), "unsure-graph").columns


def test_a_search_names_a_contradicted_ban():
    table = confounded().assign(u=lambda t: t.a + t.a.shift(fill_value=0))
    with pytest.warns(UserWarning, match="contradict your knowledge.*a – u"):
        dagsim.effect(table, "x", "y", knowledge={"forbidden": ["a -> u", "u -> a"]})
