import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dagsim
from dagsim.core.errors import InputError, Stalled
from dagsim.core.regression.factor import Samples
from dagsim.learners.registry import find_learner
from tests import reference

pytestmark = pytest.mark.filterwarnings("ignore::dagsim.core.errors.DagsimWarning")


def check_cases(folder):
    for file, case in json.loads((folder / "expected.json").read_text()).items():
        data = pd.read_csv(folder / file).to_numpy()
        for name in ("gao22", "alg1", "alg2"):
            graph = dagsim.learn(
                data, name, d=case["d"], b_min=case["b_min"], sigma=1.0, center=False
            )
            assert case[name] is None or graph.edges == sorted(map(tuple, case[name])), (file, name)
            assert name == "alg2" or graph.order == case["order"]


def test_stored_cases():
    check_cases(Path(__file__).parents[1] / "cases")


def test_all_reference_cases(shared):
    check_cases(shared / "reference" / "cases")


@st.composite
def problems(draw):
    """Data and d, from barely over 2d samples, and fewer than n, to many."""
    n, d, seed = draw(st.integers(2, 12)), draw(st.integers(1, 4)), draw(st.integers(0, 10**6))
    m = draw(st.sampled_from([2 * d + 1, 2 * d + 3, 30, 100, 300, 1500]))
    model = dagsim.random_model(n, d, 0.5, draw(st.sampled_from([1, 2])), seed)
    return model.sample(m, seed + 1), d


@st.composite
def wide_problems(draw):
    """Fewer rows than nodes, with enough nodes for whole runs of candidates to be screened."""
    d, seed = draw(st.integers(1, 3)), draw(st.integers(0, 10**6))
    n = draw(st.integers(10, [40, 24, 13][d - 1]))
    model = dagsim.random_model(n, d, 0.5, draw(st.sampled_from([1, 2, 6])), seed)
    return model.sample(draw(st.integers(2 * d + 1, n - 1)), seed + 1), d


@st.composite
def ill_conditioned_problems(draw):
    """Chains and trees with κ from 1e15 to 1e26, where the Gram matrix has lost the noise."""
    family, n, weight = draw(
        st.sampled_from(
            [("chain", 13, 10), ("chain", 17, 4), ("tree", 15, 3000), ("tree", 16, 200)]
        )
    )
    seed, d = draw(st.integers(0, 10**6)), draw(st.integers(1, 2))
    model = dagsim.random_model(n, b_max=weight, family=family, seed=seed)
    return model.sample(draw(st.sampled_from([6, 12])), seed), d, weight


def outcome(name, data, **options):
    try:
        graph = dagsim.learn(data, name, center=False, **options)
    except Stalled:
        return None
    return graph.order, set(graph.edges)


def choices(**values):
    return st.fixed_dictionaries({key: st.sampled_from(each) for key, each in values.items()})


SIGMAS, ORDERINGS = [1.0, None], ["greedy", "greedy", "threshold"]


@given(problems() | wide_problems(), choices(sigma=SIGMAS, gamma=[None, 0.03]))
def test_gao22_equals_the_reference(problem, options):
    data, d = problem
    assert outcome("gao22", data, d=d, b_min=0.5, **options) == reference.gao22(
        data, d, 0.5, **options
    )


@given(
    problems(),
    choices(
        sigma=SIGMAS,
        ordering=ORDERINGS,
        k_sizes=["largest", "all"],
        fallback=["last", "best_subset"],
    ),
)
def test_alg1_equals_the_reference(problem, options):
    data, d = problem
    assert outcome("alg1", data, d=d, b_min=0.5, **options) == reference.alg1(
        data, d, 0.5, **options
    )


@given(
    problems(),
    choices(
        sigma=SIGMAS,
        ordering=ORDERINGS,
        alpha=[0.01, 0.1],
        solver=["default", "exact"],
        cap=["index", "largest", "none"],
        refit=[False, True],
    ),
)
def test_alg2_equals_the_reference(problem, options):
    data, d = problem
    if options["refit"]:  # on a support as large as m every MSE is zero, and rounding decides
        data = data if len(data) > data.shape[1] else np.vstack([data, np.eye(data.shape[1])])
    assert outcome("alg2", data, d=d, b_min=0.5, **options) == reference.alg2(
        data, d, 0.5, **options
    )


@given(wide_problems(), st.sampled_from([0.5, 1, 2, 4]))
def test_alg1_equals_the_reference_with_fewer_rows_than_nodes(problem, b_min):
    """With so few rows a set passes only under a high threshold."""
    data, d = problem
    assert outcome("alg1", data, d=d, b_min=b_min) == reference.alg1(data, d, b_min, None)


@settings(max_examples=20)
@given(ill_conditioned_problems(), st.sampled_from(["gao22", "alg1"]))
def test_bad_conditioning_and_few_rows_change_no_graph(problem, name):
    data, d, weight = problem
    options = {"d": d, "b_min": weight, "sigma": 1.0}
    expected = getattr(reference, name)(data, **options, solve=reference.exact_fit)
    graph = find_learner(name).run(Samples(data), options)
    assert (graph.order, set(graph.edges)) == expected


@pytest.mark.parametrize("name", ["alg1", "alg2"])
def test_rounds_go_on_once_the_placed_nodes_outnumber_the_rows(name):
    options = {"d": 1, "b_min": 1.0, "sigma": 1.0, "ordering": "threshold"}
    for seed in range(6):
        data = dagsim.random_model(70, 1, seed=seed).sample(4, seed)
        graph = find_learner(name).run(Samples(data), options)
        assert (graph.order, set(graph.edges)) == getattr(reference, name)(data, **options)


def test_the_gram_matrix_alone_goes_wrong_on_those():
    def on_the_gram_matrix(design, response):
        products = design.T @ response
        weights = np.linalg.pinv(design.T @ design) @ products
        return weights, (response @ response - weights @ products) / len(response)

    data = dagsim.random_model(13, b_max=10, family="chain", seed=0).sample(12, 0)
    exact = reference.alg1(data, 2, 10, solve=reference.exact_fit)
    assert reference.alg1(data, 2, 10, solve=on_the_gram_matrix) != exact


@pytest.mark.parametrize(("m", "b_max", "alpha"), [(25, 1, 0.1), (30, 2, 0.01), (200, 2, 0.05)])
def test_alg2_equals_the_reference_where_bounds_spare_most_fits(m, b_max, alpha):
    data = dagsim.random_model(36, 2, b_max=b_max, seed=m).sample(m, 0)
    for options in ({"solver": "exact"}, {"solver": "exact", "ordering": "threshold"}, {}):
        found = outcome("alg2", data, d=2, b_min=0.5, sigma=1, alpha=alpha, **options)
        assert found == reference.alg2(data, 2, 0.5, alpha=alpha, **options)


@pytest.mark.parametrize("solver", ["default", "exact"])
def test_alg2_breaks_true_ties_by_index(solver):
    for seed in range(16, 22):
        data = dagsim.random_model(14, 1, b_max=2, seed=seed).sample(3, seed)
        found = outcome("alg2", data, d=1, b_min=0.5, sigma=1, solver=solver)
        assert found == reference.alg2(data, 1, 0.5, solver=solver)


@given(
    st.integers(0, 10**6),
    st.sampled_from([200, 1000, 4000]),
    choices(sigma=SIGMAS, d=[None, 2], gap=[2.0, 4.0, 40.0]),
)
def test_adaptive_equals_the_reference(seed, m, options):
    data = dagsim.random_model(7, 2, seed=seed).sample(m, seed)
    assert outcome("alg1_adaptive", data, **options) == reference.alg1_adaptive(data, **options)


@pytest.mark.parametrize("name", ["gao22", "alg1"])
@pytest.mark.parametrize("error", [np.inf, 1e-3])
@pytest.mark.parametrize(("d", "b_max"), [(3, 2), (6, 1)])
def test_answers_do_not_depend_on_how_far_the_gram_matrix_is_trusted(name, error, d, b_max):
    learner, options = find_learner(name), {"d": d, "b_min": 0.5, "sigma": 1.0}
    for seed in range(10):
        data = dagsim.random_model(20, d, b_max=b_max, seed=seed).sample(300, seed)
        wary = Samples(data)
        wary.factor = wary.factor._replace(vectors_error=error, gram_error=error)
        assert learner.run(wary, options) == learner.run(Samples(data), options)


@pytest.mark.parametrize("name", ["gao22", "alg1", "order_search"])
@pytest.mark.parametrize("n", [40, 45])
def test_rounding_does_not_bring_kappa_back(name, n):
    for seed in range(5):
        model = dagsim.random_model(n, b_max=2, family="chain", seed=seed)
        assert dagsim.learn(model.sample(2000, seed), name, d=1, b_min=0.5) == model.graph


@pytest.mark.parametrize("factor", [1000, 0.001])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("gao22", {}),
        ("alg1", {}),
        ("alg1", {"ordering": "threshold"}),
        ("alg1_adaptive", {"gap": 2}),
        ("alg2", {}),
        ("alg2", {"alpha": "theory", "solver": "exact", "refit": True}),
        ("order_search", {}),
        ("top_down", {}),
        ("sortnregress", {}),
    ],
)
def test_units_change_no_graph(name, options, factor):
    for seed in range(4):
        data = dagsim.random_model(12, 3, seed=seed).sample(250, seed)
        for sigma in (1.0, None):
            told = {"d": 3, "b_min": 0.5} | options
            scaled = outcome(name, factor * data, sigma=sigma and factor, **told)
            expected = outcome(name, data, sigma=sigma, **told)
            assert (scaled and scaled[1]) == (expected and expected[1])


def test_theory_penalty_is_the_stated_formula():
    data = dagsim.random_model(10, 3, seed=0).sample(60, 1)
    alpha = 0.05 * np.sqrt(np.mean(data**2, axis=0).max() * np.log(10 / 0.05) / 60)
    found = outcome("alg2", data, d=3, b_min=0.5, sigma=1, alpha="theory")
    assert found == reference.alg2(data, 3, 0.5, alpha=alpha) != reference.alg2(data, 3, 0.5)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("alg1", {"ordering": "threshold"}),
        ("alg2", {"ordering": "threshold"}),
        ("alg1_adaptive", {}),
    ],
)
def test_a_hopeless_round_stalls(name, options):
    data = np.random.default_rng(0).normal(size=(100, 6)) * [1, 5, 5, 5, 5, 5]
    with pytest.raises(Stalled, match="1 of 6 placed"):
        dagsim.learn(data, name, d=2, b_min=0.5, **options)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("alg1", {}, "value for d, .* and for b_min,"),
        ("gao22", {"d": 2}, "value for b_min,"),
        ("gao22", {"d": 2, "b_min": 0.5, "gamma": "oracle"}, "only a sweep"),
        ("alg2", {"b_min": 0.5, "solvr": "exact"}, "did you mean 'solver'"),
        ("alg2", {"b_min": 0.5, "alpha": float("nan")}, "option alpha"),
        ("alg1", {"d": 0, "b_min": 0.5}, "option d"),
        ("alg1", {"d": 6, "b_min": 0.5}, "too few samples"),
        ("algo1", {}, "did you mean 'alg1'"),
    ],
)
def test_bad_options(name, options, message):
    with pytest.raises(InputError, match=message):
        dagsim.learn(np.random.default_rng(0).normal(size=(10, 14)), name, **options)
