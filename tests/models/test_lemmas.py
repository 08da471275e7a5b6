import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dagsim import Model, random_model, score
from dagsim.models.families import triangle_pair, triple
from scripts.claim_checks.lemmas import divergence, smallest_gap

weak, strong = st.floats(0.1, 1), st.floats(1, 2.5)
models = st.builds(
    random_model, st.integers(2, 9), st.integers(1, 4), weak, strong, st.integers(0, 10**6)
)


@given(models)
def test_tau_and_the_largest_variance_are_at_most_kappa(model):
    assert max(model.tau, model.max_variance) <= model.kappa * (1 + 1e-9)


@given(models)
def test_a_missing_parent_leaves_a_gap(model):
    weakest = np.abs(model.weights[model.weights != 0]).min(initial=np.inf)
    assert smallest_gap(model) >= weakest**2 / model.tau - 1e-7


@given(weak)
def test_kl_of_a_pair(b):
    edge = b * np.eye(2, k=1)
    assert divergence(Model(edge), Model(edge.T)) == pytest.approx(b**4 / 2)


@given(weak, strong)
def test_kl_of_a_triple_has_the_half_that_the_paper_drops(b_min, b_max):
    found = divergence(*map(Model, triangle_pair(b_min, b_max)))
    assert found == pytest.approx(b_min**2 / (2 * (1 + b_max**2)))


@given(weak)
def test_unequal_variances_give_two_classes_one_covariance(b):
    path, s = Model(triple(b, b, 0)), 1 + b**2
    other = Model([[0, b / s, b**2], [0, 0, 0], [0, b / s, 0]], sigma=np.sqrt([1, 1 / s, s]))
    assert other.covariance == pytest.approx(path.covariance)
    assert not score(other.graph, path.graph).skeleton_exact


def test_cancellation_hides_an_edge():
    model = random_model(3, b_max=1.5, family="cancellation", seed=0)
    first, _, last = model.graph.order
    assert model.weights[first, last] == -2.25
    assert model.covariance[first, last] == pytest.approx(0)
