"""The sums inside the checks, against values that can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import bartlett

import dagsim
from dagsim.auto.scores.independence import dependence
from dagsim.auto.scores.misfit import chi_square_z, misfit_of
from dagsim.core.regression.factor import Samples
from tests.steps.tables import found, learned


def names(graph):
    return {finding.name for finding in graph.findings}


@pytest.mark.parametrize("m", [400, 12_000])
def test_codes_shift_their_columns_in_jumps_and_an_amount_smoothly(m):
    rng = np.random.default_rng(0)
    code, noise = rng.integers(10, size=m), rng.normal(size=(m, 2))
    jumps = rng.normal(size=(10, 2))[code]
    for shifts, is_named in ((jumps, True), (jumps / 10, False), (np.c_[code, -code], False)):
        table = pd.DataFrame(noise + shifts, columns=["a", "b"]).assign(k=code)
        assert ("group-codes" in names(learned(table, linear=True)[0])) == is_named


def test_unequal_variances_get_bartletts_p_value_and_the_farthest_column_first():
    spreads = np.array([1, 1.05, 0.95, 1.3, 1.02])
    noise = np.random.default_rng(0).uniform(-1, 1, (401, 5))
    # Exactly unrelated, so that earlier columns take nothing but a degree of freedom each.
    data = np.linalg.qr(noise - noise.mean(axis=0))[0] * 20 * spreads
    finding = found(learned(data, "order_search")[0], "equal-variances")
    assert (finding.columns[0], finding.gravity, finding.doubts) == (3, "warning", ())
    assert finding.figures["ratios"][0] == pytest.approx((1.3 / 1.02) ** 2 * 398 / 396, rel=1e-6)
    assert np.log(finding.figures["p_value"]) == pytest.approx(np.log(bartlett(*data.T)[1]), 0.1)


def test_variances_within_a_twentieth_pass_however_many_rows_there_are():
    data = np.random.default_rng(0).normal(size=(400_000, 3)) * [2, 2, 2.03]
    assert "equal-variances" not in names(learned(data, "order_search")[0])


def test_a_misfit_counts_the_pairs_without_an_edge():
    samples = Samples(dagsim.Model(np.eye(4, k=1)).sample(500, 0), center=True)
    misfit = misfit_of(samples, dagsim.Graph(4, [(0, 1), (2, 3)]))
    total = 499 * np.square(np.triu(misfit.correlations)).sum()
    assert misfit.z == pytest.approx(chi_square_z(total, 6 - 2))


def test_more_than_two_thousand_rows_show_no_more_dependence():
    x, noise = np.random.default_rng(0).normal(size=(2, 2000))
    residuals = noise * np.exp(x / 4)
    repeated = dependence(np.tile(residuals, 8), np.tile(x, 8))
    assert repeated == pytest.approx(dependence(residuals, x), rel=0.1)


def test_repeated_rows_put_a_weak_link_in_doubt():
    data = np.random.default_rng(3).normal(size=(100, 3))
    data[:, 1] += data[:, 0]
    data[:, 2] += 0.15 * data[:, 1]
    details = learned(np.tile(data, (8, 1)), linear=True)[0].details
    by_strength = sorted(details.values(), key=lambda own: -own.strength)
    assert len(details) > 1 and [own.sound for own in by_strength][:2] == [True, False]


def test_beside_unexplained_dependence_the_weakest_link_of_a_triangle_is_in_doubt():
    weights = np.zeros((5, 5))
    weights[0, 1], weights[1, 2], weights[0, 2], weights[3, 4] = 2, 2, 1, 0.25
    knowledge = {"tiers": [0, 1, 2], "forbidden": [(3, 4), (4, 3)]}
    graph = learned(dagsim.Model(weights).sample(3000, 0), knowledge=knowledge)[0]
    assert found(graph, "unexplained")
    assert [edge for edge, own in graph.details.items() if not own.sound] == [(0, 2)]
