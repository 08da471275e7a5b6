"""Each scenario against its definition, by its moments."""

import numpy as np
import pytest
from scipy.stats import skew

from dagsim.experiments.sweep.plan.config import validate_config
from dagsim.experiments.sweep.trial.single import first_trial

M, N = 40_000, 8


def draw(name="ideal", keys=None, **options):
    scenario = {"name": name, "options": options} if isinstance(name, str) else {"all": name}
    config = {"name": "t", "family": "er", "n": N, "m": M, "variance_range": [0.5, 2]}
    drawn, sample = first_trial(validate_config(config | (keys or {}) | {"scenario": scenario}))
    return drawn.model, sample


MODEL, (IDEAL, *_) = draw()


def noise_of(data):
    return data - data @ MODEL.weights


def added_noise(sample):
    """In units of each node's own noise. The ideal sample's noise is shared, so it cancels."""
    return noise_of(sample.data - IDEAL) / MODEL.sigmas


def loadings(added, count):
    _, sizes, vectors = np.linalg.svd(added / np.sqrt(M), full_matrices=False)
    assert (sizes > 1e-8).sum() == count
    return vectors[:count] * sizes[:count, None]


def test_a_hidden_cause_is_standard_normal_with_weights_like_an_edge():
    added = added_noise(draw("hidden")[1])
    sizes = np.abs(loadings(added, 1)[0])
    assert ((sizes < 1e-8) | ((sizes > 0.49) & (sizes < 1.02))).all()
    cause = added[:, sizes.argmax()] / sizes.max()
    assert [cause.mean(), skew(cause), (cause**4).mean()] == pytest.approx([0, 0, 3], abs=0.12)
    assert np.abs(np.corrcoef(cause, noise_of(IDEAL).T)[0, 1:]).max() < 0.02
    loadings(added_noise(draw("hidden", count=3, reach=1)[1]), 3)


def test_a_hidden_cause_reaches_its_share_of_the_nodes():
    keys = {"n": 400, "m": 20}
    model, sample = draw("hidden", keys, reach=0.3)
    added = (sample.data - draw(keys=keys)[1].data) @ (np.eye(400) - model.weights)
    assert (added.std(axis=0) > 1e-6).mean() == pytest.approx(0.3, abs=0.06)


def test_hidden_pairs_correlate_pairs():
    added = added_noise(draw("hidden_pairs", share=0.25)[1])
    loadings(added, 2)
    assert (np.triu(np.abs(np.cov(added.T)), k=1) > 0.1).sum() == 2


def test_batches_are_even_mixed_and_shifted():
    sample = draw("batches", count=200, size=2)[1]
    added, batch = added_noise(sample), sample.condition
    assert set(np.bincount(batch)) == {M // 200} and abs(np.corrcoef(batch, range(M))[0, 1]) < 0.02
    shifts = np.array([added[batch == k][0] for k in range(200)])
    assert np.allclose(added, shifts[batch]) and shifts.std() == pytest.approx(2, rel=0.06)
    unlabelled = draw("batches", count=200, size=2, labelled=False)[1]
    assert unlabelled.condition is None and (unlabelled.data == sample.data).all()


@pytest.mark.parametrize("kind", ["hard", "shift"])
def test_an_experiment_changes_its_target_alone(kind):
    data, condition, targets, *_ = draw("experiments", count=N, kind=kind)[1]
    assert targets[0] == [] and sorted(targets[1:]) == [[j] for j in range(N)]
    assert np.allclose(data[condition == 0], IDEAL[condition == 0])
    for k, (target,) in enumerate(targets[1:], start=1):
        rows = data[condition == k]
        noise = noise_of(rows)
        if kind == "hard":
            noise[:, target] = rows[:, target]
        added = (noise - noise_of(IDEAL[condition == k])) / MODEL.sigmas
        assert np.allclose(np.delete(added, target, axis=1), 0)
        assert np.ptp(added[:, target]) < 1e-9 and 1 <= added[0, target] <= 3


def test_missing_cells_by_chance_and_by_another_column():
    data = draw("missing", share=0.2)[1].data
    is_missing = np.isnan(data)
    assert (
        is_missing.mean(axis=0) == pytest.approx(0.2, abs=0.01)
        and (data == IDEAL)[~is_missing].all()
    )
    assert np.abs(np.corrcoef(is_missing.mean(axis=1), IDEAL.T)[0, 1:]).max() < 0.02
    is_missing = np.isnan(draw("missing", by="other")[1].data)
    (driver,) = np.flatnonzero(~is_missing.any(axis=0))
    assert np.delete(is_missing, driver, axis=1).mean() == pytest.approx(0.1, abs=0.005)
    assert np.corrcoef(is_missing.mean(axis=1), IDEAL[:, driver])[0, 1] > 0.3


def test_outliers_are_rare_and_large():
    added = (draw("outliers")[1].data - IDEAL) / IDEAL.std(axis=0)
    assert (added != 0).mean() == pytest.approx(0.005, rel=0.1)
    assert added[added != 0].std() == pytest.approx(10, rel=0.06)


def test_measurement_error_is_independent_and_a_share_of_the_variance():
    added = (draw("measurement_error")[1].data - IDEAL) / IDEAL.std(axis=0)
    assert np.cov(added.T) == pytest.approx(0.2 * np.eye(N), abs=0.01)


def test_a_skewed_column_is_the_exponential_of_the_standardised_one():
    data = draw("skewed", share=0.5)[1].data
    changed = (data != IDEAL).any(axis=0)
    standard = (IDEAL - IDEAL.mean(axis=0)) / IDEAL.std(axis=0)
    assert changed.sum() == N // 2 and np.allclose(np.log(data[:, changed]), standard[:, changed])


def test_curved_parents_act_through_their_squares():
    data = draw("curved")[1].data
    s = data.std(axis=0)
    assert np.allclose(data - (data + 0.3 * (data**2 / s - s)) @ MODEL.weights, noise_of(IDEAL))


def test_a_combination_draws_what_its_parts_do_in_any_order():
    both = draw(["batches", "hidden"])[1]
    parts = added_noise(draw("batches")[1]) + added_noise(draw("hidden")[1])
    assert np.allclose(added_noise(both), parts)
    assert (draw(["hidden", "batches"])[1].data == both.data).all()


@pytest.mark.parametrize(
    "keys",
    [
        {"family": "chain", "noise": "student_t"},
        {"family": "sf", "weights": "iscm", "standardize": True},
        {"weights": "dao", "variance_range": None, "noise": "uniform"},
    ],
)
def test_all_together_with_any_model(keys):
    names = ["hidden", "hidden_pairs", "batches", "experiments", "curved", "measurement_error"]
    model, sample = draw([*names, "skewed", "outliers", "missing"], keys | {"m": 500})
    assert (model.weights == draw(keys=keys | {"m": 500})[0].weights).all()
    assert len(sample.targets) == 44 and not np.isinf(sample.data).any()
    assert np.isnan(sample.data).mean() == pytest.approx(0.1, abs=0.03)


PAIR = {"family": "chain", "n": 2, "variance_range": None, "b_min": 0.8, "b_max": 0.8}


def pair(name, m=M, **options):
    """The parent's and the child's values, and the child's own noise."""
    (model, sample), ideal = draw(name, PAIR | {"m": m}, **options), draw("ideal", PAIR | {"m": m})
    ((a, b),) = model.graph.edges
    return sample.data[:, a], sample.data[:, b], ideal[1].data[:, b] - 0.8 * ideal[1].data[:, a]


def test_a_gp_curve_bends_and_is_as_strong_as_the_line():
    parent, child, noise = pair("gp")
    effect, order = child - noise, parent.argsort()
    assert effect.std() == pytest.approx(0.8 * parent.std())
    assert np.median(np.abs(np.diff(effect[order]))) < 1e-3  # a function of the parent
    assert abs(np.corrcoef(parent, effect)[0, 1]) < 0.97


@pytest.mark.parametrize("name", ["gp", "mlp"])
def test_a_curve_is_the_same_at_every_m(name):
    heights, grid = [], np.linspace(-1.5, 1.5, 20)
    for m in (5000, 9000):
        parent, child, noise = pair(name, m)
        heights.append(np.interp(grid, np.sort(parent), (child - noise)[parent.argsort()]))
    assert np.corrcoef(heights)[0, 1] > 0.99


def test_a_category_follows_a_logit_and_shifts_its_children():
    keys = {"n": 3, "family": "chain", "variance_range": None, "b_min": 0.8, "b_max": 0.8}
    for seed in range(20):
        model, sample = draw("categories", keys | {"seed": seed}, levels=2)
        first, middle, last = sample.data[:, model.graph.order].T
        if sample.kinds[model.graph.order[1]] == "category":
            break
    assert sorted(sample.kinds) == ["category", "number", "number"]
    share = middle[np.abs(first - 1) < 0.1].mean()
    assert abs(np.log(share / (1 - share))) == pytest.approx(2 * 0.8, abs=0.15)
    assert abs(last[middle == 1].mean() - last[middle == 0].mean()) == pytest.approx(1.6, abs=0.05)


def test_ordered_answers_keep_the_order_of_the_hidden_values():
    sample = draw("ordinal", {"standardize": True}, share=0.5, levels=4)[1]
    assert sample.kinds.count("ordered") == N // 2
    for j in np.flatnonzero(np.array(sample.kinds) == "ordered"):
        answers = sample.data[IDEAL[:, j].argsort(), j]
        assert set(answers) == {1, 2, 3, 4} and (np.diff(answers) >= 0).all()


def test_only_missing_cells_touch_a_category():
    plain = draw("categories")[1]
    sample = draw(["categories", "measurement_error", "skewed", "outliers", "ordinal", "missing"])[
        1
    ]
    is_category = np.array(plain.kinds) == "category"
    codes, is_seen = sample.data[:, is_category], ~np.isnan(sample.data[:, is_category])
    assert (codes == plain.data[:, is_category])[is_seen].all() and not is_seen.all()
    assert set(np.array(sample.kinds)[~is_category]) == {"ordered"}


@pytest.mark.parametrize("levels", [1, [4, 3], [2, 3, 4], "many", [2, 50]])
def test_bad_levels_are_refused(levels):
    with pytest.raises(ValueError, match="option levels must be"):
        draw("categories", levels=levels)


def test_heteroscedastic_noise_keeps_its_variance_and_follows_the_parents():
    data = draw("heteroscedastic")[1].data
    factors = noise_of(data) / noise_of(IDEAL)
    is_child = MODEL.weights.any(axis=0)
    assert np.allclose(factors[:, ~is_child], 1)
    assert np.allclose(np.square(factors).mean(axis=0), 1)
    for node in np.flatnonzero(is_child):
        logs, parents = np.log(factors[:, node]), data[:, MODEL.weights[:, node] != 0]
        assert np.ptp(logs) == pytest.approx(2, abs=0.02)
        fitted = parents @ np.linalg.lstsq(parents, logs - logs.mean(), rcond=None)[0]
        assert np.corrcoef(fitted, logs)[0, 1] > 0.9


def test_a_post_nonlinear_node_is_a_rising_curve_of_its_parents_and_noise():
    data = draw("post_nonlinear")[1].data
    inner = data @ MODEL.weights + noise_of(IDEAL)
    for node in range(N):
        assert (np.diff(data[np.argsort(inner[:, node]), node]) >= -1e-9).all()
        assert np.corrcoef(inner[:, node], data[:, node])[0, 1] < 0.99
    assert np.allclose(data.std(axis=0), inner.std(axis=0))


def test_bends_leave_no_column_to_a_few_rows():
    data = draw("post_nonlinear", {"n": 60, "m": 1000})[1].data
    assert (np.square(data).max(axis=0) / np.square(data).sum(axis=0)).max() < 0.5
