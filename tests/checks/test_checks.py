"""Each check by a known value, the verdict, and whether each warning's advice helps."""

import json
import pickle
from dataclasses import asdict
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.analysis.wording import report
from dagsim.analysis.wording.verdict import verdict
from dagsim.auto.checks.registry import FIT_CHECKS
from dagsim.auto.linear import directions
from dagsim.auto.posterior.edge_probabilities import Posterior
from dagsim.auto.steps.far_cells import has_no_far_cell
from dagsim.core.errors import InputError
from dagsim.core.findings import Finding
from dagsim.core.graphs.probabilities import likely_absent_edges
from dagsim.core.tables.quantiles import standardised
from scripts.twins import tried
from tests.steps.tables import FIVE, drawn, found, learned

FITS = (
    "The graph fits the table, as far as it was checked: for missed links, curves, outliers, "
    "repeats, groups and trends."
)


def chain(m=1000):
    return pd.DataFrame(dagsim.Model(0.8 * np.eye(4, k=1)).sample(m, 0), columns=list("abcd"))


def faults(graph):
    return {finding.name for finding in graph.findings if finding.gravity != "note"}


def test_the_share_that_a_curve_explains():
    """The square of a standard normal has a variance of 2, beside the noise's 1."""
    frame = chain(5000)
    frame = frame[["a", "b"]].assign(b=frame.b + 0.5 * frame.a**2)
    graph = learned(frame, knowledge={"tiers": ["a", "b"]}, linear=True)[0]
    finding = found(graph, "curves")
    assert (finding.columns, finding.gravity) == (("b",), "grave")
    assert finding.figures["share"] == pytest.approx(0.5 / 1.5, abs=0.03)


def test_a_curve_among_many_columns_passes_the_screen():
    data = np.random.default_rng(0).normal(size=(1000, 60))
    data[:, 7] += data[:, 3] + 0.25 * data[:, 3] ** 2
    graph = learned(data, knowledge={"required": [(3, 7)]}, linear=True)[0]
    assert found(graph, "curves").columns == (7,)


def test_noise_that_fans_out_is_no_curve():
    graphs = [tried("fanning_noise", trial)[0] for trial in range(12)]
    assert sum(edge.form == "curve" for x in graphs for edge in x.details.values()) <= 2


def test_a_forbidden_edge_leaves_its_dependence():
    """One pair with r² = 1/2 in 1,000 rows gives χ² = 500, which is z = 15.2."""
    data = dagsim.Model([[0, 1], [0, 0]]).sample(1000, 0)
    graph = learned(data, knowledge={"forbidden": [(0, 1), (1, 0)]})[0]
    assert found(graph, "unexplained").figures["z"] == pytest.approx(15.2, abs=0.5)


def test_a_hub_with_under_twelve_rows_a_parent():
    weights = np.zeros((11, 11))
    weights[:10, 10] = 2
    few, many = (learned(dagsim.Model(weights).sample(m, 0))[0] for m in (110, 130))
    assert found(few, "hubs") == Finding("hubs", (10,), {"parents": 10}, "warning")
    assert "hubs" not in faults(many)


@pytest.mark.parametrize(("reverse", "is_open"), [(0.045, False), (0.055, True)])
def test_a_direction_is_open_past_a_tenth_of_its_link(monkeypatch, reverse, is_open):
    chances = np.array([[0, 0, 0.5 - reverse], [0, 0, 1], [reverse, 0, 0]])
    monkeypatch.setattr(directions, "_unasked_posterior", lambda *_: Posterior(chances, None, None))
    data = dagsim.Model([[0, 0, 1], [0, 0, 1], [0, 0, 0]]).sample(1000, 0)
    assert learned(data)[0].open_edges == ([(0, 2)] if is_open else [])


def test_a_link_is_likely_from_a_quarter_on():
    chances = np.zeros((4, 4))
    chances[0, 1], chances[2, 1], chances[1, 2], chances[2, 3], chances[0, 3] = (
        0.9,
        0.2,
        0.06,
        0.24,
        0.5,
    )
    graph = dagsim.Graph("abcd", [("a", "b")], probabilities=chances)
    assert list(likely_absent_edges(graph).items()) == [(("a", "d"), 0.5), (("c", "b"), 0.26)]


def test_a_clean_table_gets_one_line():
    data = dagsim.Model([[0, 0, 1], [0, 0, 1], [0, 0, 0]]).sample(1000, 0) * [1, 1e3, 1e-3]
    graph, said = learned(data)
    assert (said, graph.verdict, graph.findings) == (FITS, FITS, [])


def test_no_verdict_says_that_the_graph_fits_beside_a_fault():
    kinds = [("outliers", "note"), ("skew", "warning"), ("hubs", "warning"), ("curves", "grave")]
    for pair in combinations(kinds, 2):
        said = verdict(
            [Finding(name, ("a",), {}, gravity) for name, gravity in pair], True, False, {}
        )
        assert "fits" not in said and said.startswith("Do not rely") == (pair[1][1] == "grave")


@pytest.mark.parametrize("scenario", ["ideal", "curved", "hidden_pairs", "outliers"])
@pytest.mark.parametrize("noise", ["gaussian", "exponential"])
@pytest.mark.slow
def test_the_checks_do_not_depend_on_units(scenario, noise):
    keys = {
        "n": 8,
        "noise": noise,
        "standardize": False,
        "family": {"name": "er", "options": {"k": 1}},
    }
    for seed in range(3):
        data = drawn(scenario, seed, **keys)[1].data
        units = np.random.default_rng(seed).lognormal(0, 3, (2, 8))
        first, second = (learned(data * own)[0] for own in units)
        # In the simulated units the variances are alike, and may lead to another graph.
        assert faults(first) == faults(second) == faults(learned(data / data.std(axis=0))[0])


def _spoil_by_groups(frame):
    site = np.arange(len(frame)) // 100
    return frame.add(3 * np.sin(2 * site), axis=0).assign(site=site)


@pytest.mark.parametrize(
    ("name", "spoil", "follow"),
    [
        ("repeated-rows", lambda t: pd.concat([t, t]), lambda t: (t.drop_duplicates(), {})),
        (
            "missing-code",
            lambda t: t.assign(b=t.b.mask(t.index < 30, -99)),
            lambda t: (t.mask(t == -99), {}),
        ),
        ("group-codes", _spoil_by_groups, lambda t: (t, {"condition": "site"})),
        ("dependent-rows", lambda t: t.cumsum(), lambda t: (t.diff().dropna(), {})),
    ],
)
def test_following_the_advice_ends_the_warning(name, spoil, follow):
    spoiled = spoil(chain())
    assert name in faults(learned(spoiled)[0])
    mended, options = follow(spoiled)
    assert learned(mended, **options)[0].verdict == FITS


def test_a_treatment_in_the_first_tier_needs_no_warning():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"arm": np.arange(600) // 300, "y": rng.normal(size=600)})
    frame["y"] += frame["arm"] / 2
    assert faults(learned(frame, linear=True)[0]) == {"few-values"}
    assert learned(frame, knowledge={"tiers": ["arm", "y"]}, linear=True)[0].verdict == FITS
    assert learned(frame)[0].verdict == FITS


def test_following_the_advice_on_curves_ends_the_warning():
    frame = chain().assign(d=lambda t: t.d + t.c**2)
    assert "unless you give the argument linear" in learned(frame, linear=True)[1]
    assert learned(frame)[0].verdict == FITS


def test_skew_is_not_sent_to_a_logarithm_that_was_tried():
    frame = chain().assign(k=np.random.default_rng(1).lognormal(size=1000))
    assert "for the logarithms" not in learned(frame)[1]
    assert "for the logarithms" in learned(frame, adjust=False)[1]
    assert learned(frame.assign(k=np.log(frame.k)), adjust=False)[0].verdict == FITS


def test_few_digits_repeat_rows_by_chance():
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(30):
        data = np.column_stack([rng.integers(2, size=600), rng.normal(size=600).round(4)])
        alarms += "repeated-rows" in faults(learned(data)[0])
    assert alarms == 0


def test_findings_are_plain_data_that_follow_the_graph():
    sample = drawn(FIVE, n=20)[1]
    graph = learned(sample.data, condition=sample.condition)[0]
    assert len(json.loads(json.dumps([*map(asdict, graph.findings)]))) > 4
    assert pickle.loads(pickle.dumps(graph)).findings == graph.findings
    renamed = graph.renamed([f"v{i}" for i in range(20)])
    assert renamed.verdict == graph.verdict == graph.notes[-1]
    before, after = (found(x, "logarithms").columns for x in (graph, renamed))
    assert after == tuple(f"v{i}" for i in before)


def test_a_graph_plots_itself(tmp_path):
    graph = learned(chain())[0]
    graph.plot(tmp_path / "new" / "g.png")
    assert (tmp_path / "new" / "g.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(InputError, match=r"must end in \.png"):
        graph.plot(tmp_path / "g.gif")


def test_keep_leaves_the_named_columns_and_the_conditions(cli):
    frame = _spoil_by_groups(chain()).assign(remark="text", gap=np.nan)
    frame.to_csv("t.csv", index=False)
    with open("k.yaml", "w") as file:
        file.write("tiers: [a, b, c, d]")
    flags = ("--condition", "site", "--knowledge", "k.yaml")
    edges = cli("learn", "t.csv", "--keep", "a,b", "--keep", "d", *flags).stdout.splitlines()
    assert [line[:3] for line in edges[1:]] == ["a,b", "b,d"]
    effect = cli(
        "effect", "t.csv", "--keep", "a", "--cause", "b", "--outcome", "c", "--json", *flags
    )
    assert json.loads(effect.stdout)["estimate"] == pytest.approx(0.8, abs=0.06)
    assert "--keep: unknown column 'z'" in cli("learn", "t.csv", "--keep", "z", code=2).stderr


def test_the_quick_look_for_outliers_clears_a_clean_table_and_no_other():
    table = chain()
    assert has_no_far_cell(standardised(table.to_numpy()).T)
    table.loc[7, "b"] += 7  # nine deviations from its forecast, and five from the column's mean
    assert not has_no_far_cell(standardised(table.to_numpy()).T)
    with pytest.warns(UserWarning):
        graph = dagsim.learn(table, "alg1", d=1, b_min=0.5)
    assert "gross-outliers" in faults(graph)


def test_straight_lines_beside_categories_are_still_checked_for_curves():
    frame = chain().assign(d=lambda t: t.d + t.c**2, kind=lambda t: pd.qcut(t.a, 3, list("xyz")))
    frame["kind"] = frame["kind"].astype(str)
    graph = learned(frame, linear=True, knowledge={"tiers": list("abcd")})[0]
    assert {edge.form for edge in graph.details.values()} == {"line", "levels"}
    assert "d" in found(graph, "curves").columns
    assert "curves" not in faults(learned(frame.assign(d=chain().d), linear=True)[0])


@pytest.mark.parametrize(
    ("columns", "gravity", "sound"),
    [((), "grave", []), (tuple("abcd"), "grave", []), (("a",), "warning", ["bc", "cd"])],
)
def test_a_new_check_needs_only_its_line_and_its_sentence(monkeypatch, columns, gravity, sound):
    monkeypatch.setitem(FIT_CHECKS, "new", lambda fit: [Finding("new", columns, {}, gravity)])
    monkeypatch.setitem(report._SENTENCES, "new", lambda finding: "something is amiss")
    graph, said = learned(chain())
    assert ["".join(sorted(edge)) for edge, own in graph.details.items() if own.sound] == sound
    assert "something is amiss" in said
    assert graph.verdict.startswith("2 of the 3" if sound else "Do not rely on this graph")
