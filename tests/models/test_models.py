import numpy as np
import pytest

import dagsim
from dagsim.core.errors import DagsimWarning, InputError
from dagsim.models.families import FAMILIES
from dagsim.models.noise import NOISES, spread_sigmas
from dagsim.models.sortability import sortabilities


def test_known_values():
    model = dagsim.Model([[0, 2, 1], [0, 0, 0], [0, 0, 0]])
    assert model.graph.edges == [(0, 1), (0, 2)]
    assert (model.tau, model.max_variance) == (6, 5)
    assert model.kappa == pytest.approx(np.linalg.cond([[1, 2, 1], [2, 5, 2], [1, 2, 2]]))


def test_kappa_stays_accurate_where_cond_does_not():
    short, long = (dagsim.random_model(n, b_max=2, family="chain").kappa for n in (40, 41))
    assert long / short == pytest.approx(4, rel=1e-3)


@pytest.mark.parametrize("noise", NOISES)
def test_samples_have_the_models_covariance(noise):
    model = dagsim.random_model(5, 2, seed=0, sigma=3, noise=noise)
    data = model.sample(200_000, seed=1)
    assert np.abs(data.T @ data / len(data) - model.covariance).max() < 0.02 * model.max_variance
    assert np.array_equal(data, model.sample(200_000, seed=1))


@pytest.mark.parametrize("family", [name for name in FAMILIES if FAMILIES[name].uses_d])
def test_families_keep_their_bounds_and_shuffle(family):
    forward = 0
    for seed in range(30):
        model = dagsim.random_model(13, 3, 0.5, 1.0, seed, family=family)
        sizes = np.abs(model.weights[model.weights != 0])
        assert (model.weights != 0).sum(axis=0).max() <= (FAMILIES[family].d or 3)
        assert sizes.min() >= 0.5 and sizes.max() <= 1
        forward += np.mean([a < b for a, b in model.graph.edges]) / 30
    assert 0.35 < forward < 0.65


@pytest.mark.parametrize(
    ("n", "expected"),
    [
        (10, [(136, 2.9), (4.06, 0.02), (8.96, 0.18)]),
        (25, [(1066, 26), (6.56, 0.03), (28.9, 0.75)]),
    ],
)
def test_growth_agrees_with_the_reference(n, expected):
    models = [dagsim.random_model(n, 4, seed=seed) for seed in range(1000)]
    for name, (mean, error) in zip(("kappa", "tau", "max_variance"), expected, strict=True):
        assert np.mean([getattr(m, name) for m in models]) == pytest.approx(mean, abs=5 * error)


def test_variance_ratio_is_exact():
    variances = spread_sigmas(7, 2.0, 9.0, np.random.default_rng(0)) ** 2
    assert (variances.min(), variances.max()) == pytest.approx((4 / 3, 12))


def test_sortability_equals_the_count_over_matrix_powers():
    for seed in range(10):
        model = dagsim.random_model(9, 3, seed=seed)
        variances = np.diag(model.covariance)
        fits = 1 - 1 / (variances * np.diag(np.linalg.inv(model.covariance)))
        paths = sum(np.linalg.matrix_power(model.weights != 0, k).astype(int) for k in range(1, 9))
        expected = [
            (paths * (1 + np.sign(np.round(s - s[:, None], 9))) / 2).sum() / paths.sum()
            for s in (variances, fits)
        ]
        assert sortabilities(model) == pytest.approx(expected)


@pytest.mark.parametrize("n", [80, 1100])
def test_samples_that_float64_cannot_hold(n):
    model = dagsim.random_model(n, b_max=2, family="chain", seed=0)
    assert not np.isnan(model.kappa)
    with pytest.warns(DagsimWarning, match="float64"):
        data = model.sample(200, seed=0)
    with pytest.raises(InputError, match="float64" if n == 80 else None):
        dagsim.learn(data, "alg1", d=1, b_min=2)


@pytest.mark.parametrize("family", ["random", "tree", "chain", "matching"])
def test_kappa_of_a_large_model(family):
    model = dagsim.random_model(320, 2, family=family, seed=0)
    assert model.kappa == pytest.approx(np.linalg.cond(np.eye(320) - model.weights) ** 2, rel=1e-10)
