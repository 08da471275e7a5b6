"""Each step, by a value that can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.linalg import LinAlgError

import dagsim
from dagsim.auto import choice
from dagsim.auto.posterior import mode
from dagsim.core.errors import InputError
from tests.steps.tables import drawn, found, learned


def test_noisy_rows_count_by_their_fourth_moment():
    """With spreads of 1 and 4 in nine rows to one, E[s⁴]/E[s²]² is 26.5/6.25."""
    rng = np.random.default_rng(0)
    data = rng.normal(size=(5000, 12)) * np.where(np.arange(5000) % 10, 1, 4)[:, None]
    figures = found(learned(data, skip="outliers")[0], "noisy-rows").figures
    assert figures["factor"] == pytest.approx(4.24, rel=0.05)
    assert figures["rows"] == pytest.approx(5000 / 4.24, rel=0.05)


@pytest.mark.parametrize("noise", ["uniform", "laplace", "exponential"])
@pytest.mark.parametrize("units", [[1, 50], [50, 1]])
def test_the_noises_shape_points_from_cause_to_effect(noise, units):
    data = dagsim.Model([[0, 1], [0, 0]], noise=noise).sample(3000, 0) * units
    graph = learned(data)[0]
    assert (graph.edges, graph.open_edges) == ([(0, 1)], []) and found(graph, "noise-shape")


def test_a_slope_between_logarithms_is_in_the_users_units():
    """y = 3·x², so at x's median of 10 the slope is 60."""
    rng = np.random.default_rng(0)
    x = 10 * rng.lognormal(0, 0.8, 4000)
    frame = pd.DataFrame({"x": x, "y": 3 * x**2 * rng.lognormal(0, 0.3, 4000)})
    graph = learned(frame, knowledge={"tiers": ["x", "y"]})[0]
    assert found(graph, "logarithms").columns == ("x", "y")
    assert graph.weights["x", "y"] == pytest.approx(60, rel=0.05)
    assert graph.weights["x", "y"] == pytest.approx(60, rel=0.05)


def test_just_the_wrong_cells_are_emptied_even_beside_missing_cells():
    data = drawn("missing", n=10)[1].data.copy()
    data[[5, 50, 500], [1, 4, 7]] = 15, -25, 20
    figures = found(learned(data)[0], "outliers").figures
    assert {(x["place"], x["column"], x["value"]) for x in figures["worst"]} == {
        ("row 5", 1, 15),
        ("row 50", 4, -25),
        ("row 500", 7, 20),
    }
    assert figures["cells"] <= 5


def test_the_share_of_measurement_error():
    data = drawn(m=5000)[1].data
    noisy = data + 0.5 * np.random.default_rng(0).normal(size=data.shape)
    share = found(learned(noisy)[0], "measurement-error").figures["share"]
    assert share == pytest.approx(0.25 / 1.25, abs=0.02)


def test_missing_cells_are_counted():
    data = drawn(n=5)[1].data.copy()
    data[[3, 3, 9], [0, 2, 2]] = np.nan
    finding = found(learned(data)[0], "missing-cells")
    assert finding.columns == (2, 0)
    assert finding.figures == {
        "rows": 1000,
        "incomplete_rows": 2,
        "share": 3 / 5000,
        "first": ("row 3", 0),
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "step"),
    [
        ("skewed", "logarithms"),
        ("outliers", "outliers"),
        ("hidden", "hidden-causes"),
        ("measurement_error", "measurement-error"),
        ("experiments", "shifts"),
    ],
)
def test_a_step_is_skipped_by_the_name_that_its_note_gives(scenario, step):
    sample = drawn(scenario)[1]
    assert f"skip={step!r}" in learned(sample.data, condition=sample.condition)[1]
    graph = learned(sample.data, condition=sample.condition, skip=[step])[0]
    assert step not in {finding.name for finding in graph.findings}


def test_an_unknown_step_is_refused():
    with pytest.raises(InputError, match="unknown step 'outlier'; did you mean 'outliers'"):
        learned(drawn(n=5)[1].data, skip="outlier")


def test_the_exact_search_needs_no_adjustments(monkeypatch):
    calls, original = [], mode.AllDags
    monkeypatch.setattr(mode, "AllDags", lambda search: calls.append(1) or original(search))
    learned(drawn(n=6)[1].data, adjust=False)
    assert calls


def _singular(*_):
    raise LinAlgError("Singular matrix")


def test_a_step_that_fails_is_left_out_with_a_warning(monkeypatch):
    data = drawn(n=6)[1].data
    plain = learned(data)[0]
    monkeypatch.setitem(choice.ROW_STEPS, "outliers", _singular)
    monkeypatch.setitem(choice.MODEL_STEPS, "noisy-rows", _singular)
    graph, said = learned(data)
    assert graph == plain and "'outliers' was left out" in said and "'noisy-rows' was left" in said
    assert "fits" not in graph.verdict


def test_a_search_that_fails_names_the_likely_columns(monkeypatch):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 4)), columns=list("abcd"))
    monkeypatch.setattr(choice, "best_graph", _singular)
    with pytest.raises(InputError, match=r"because 'b', 'd' nearly follow.*DataFrame.drop"):
        learned(frame.assign(d=frame.b + 0.1 * frame.d))


def test_a_derived_column_is_found_though_no_row_is_complete():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(400, 5)), columns=list("abcde"))
    frame = frame.assign(f=frame.a - frame.b).mask(
        rng.random((400, 6)) < [0.05, 0, 0.85, 0.85, 0.85, 0.05]
    )
    assert found(learned(frame)[0], "derived").figures["derived"] == [("f", ["a", "b"])]
