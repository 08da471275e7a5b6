"""Each part of the additive model's score, against a plain sum or a library."""

from math import lgamma, log

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm
from sklearn.linear_model import LogisticRegression

from dagsim.auto.additive import order_search
from dagsim.auto.additive.counts import CountScore
from dagsim.auto.additive.logit import fit_logit, levels_of
from dagsim.auto.additive.score import AdditiveScore
from dagsim.auto.additive.terms import Terms
from dagsim.auto.scores.independence import dependence
from dagsim.auto.scores.noise_shape import fit_noise, shape_gain
from dagsim.auto.scores.polychoric import Answers, hermite_of, hidden_correlations
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.tables.blocks import curve_terms, orthonormal
from dagsim.core.tables.conditions import Conditions
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.table import Table
from tests import reference
from tests.steps.tables import drawn

N, PENALTY = 7, 11.0


def mixed_score(seed, m=300):
    sample = drawn(["gp", "categories"], seed, n=N, m=m)[1]
    table = Table(sample.data, tuple(range(N)), tuple(map(Kind, sample.kinds)))
    return AdditiveScore(Terms.of(table, True), PENALTY, np.ones((N, N)), False)


@settings(max_examples=15)
@given(st.integers(0, 1000), st.sets(st.integers(1, N - 1), max_size=4))
def test_the_screen_is_least_squares(seed, parents):
    score, parents = mixed_score(seed), frozenset(parents)
    screen, terms = score.screen(0, parents), score.terms
    assert screen.misfit == pytest.approx(reference.block_misfit(terms, 0, screen.sizes), abs=1e-6)
    for j in set(range(1, N)) - parents:
        fewest, responses, gains = terms.fewest[j], terms.fewest[0], []
        for size in range(fewest, terms.starts[j + 1] - terms.starts[j] + 1):
            penalty = PENALTY + 3 * (fewest * responses - 1)
            penalty += (size > fewest) * log(terms.dof) * (1 + 0.7 * (size - fewest) * responses)
            misfit = reference.block_misfit(terms, 0, screen.sizes | {j: size})
            gains.append(screen.misfit - misfit - penalty)
        assert score.gains(0, parents)[j] == pytest.approx(max(gains), abs=1e-5)


@settings(max_examples=8)
@given(st.integers(0, 1000), st.permutations(range(N)))
def test_the_search_ends_where_no_plain_reinsertion_pays(seed, start):
    score = mixed_score(seed)
    search = order_search.OrderSearch(score, Constraints.none(N), None)
    search.start_from(start)
    search.descend()

    def families(order):
        return {
            j: reference.grown_and_shrunk(score, j, order[:k], order_search._WEAK)
            for k, j in enumerate(order)
        }

    assert families(search.order) == {j: own.parents for j, own in search.choices.items()}
    for node in range(N):
        rest = [j for j in search.order if j != node]
        for k in range(N):
            moved = families([*rest[:k], node, *rest[k:]])
            assert sum(score.cost(*family) for family in moved.items()) > search.cost - 0.02


def test_a_block_starts_with_the_line_and_the_square_and_follows_a_wave():
    x = np.random.default_rng(0).uniform(-3, 3, 2000)
    terms = curve_terms(x)
    block = orthonormal(terms - terms.mean(axis=1, keepdims=True))
    assert block @ block.T / len(x) == pytest.approx(np.eye(10), abs=1e-9)
    for size, y in ((1, x), (2, x * x - x), (10, np.sin(2 * x))):
        assert np.square(block[:size] @ (y - y.mean()) / len(x)).sum() > 0.998 * y.var()


def test_the_multinomial_logit_is_scikit_learns():
    rng = np.random.default_rng(0)
    terms = rng.normal(size=(2, 500))
    codes = (rng.gumbel(size=(500, 3)) + terms.T @ [[0, 1, -1], [0, 2, 0]]).argmax(axis=1)
    levels = levels_of(Table(codes[:, None] * 1.0, ("y",), (Kind.CATEGORY,)), 0)
    chances = LogisticRegression(C=1e6).fit(terms.T, codes).predict_proba(terms.T)
    expected = -2 * np.log(chances[np.arange(500), codes]).sum()
    assert fit_logit(levels, terms).deviance == pytest.approx(expected, abs=0.05)


def test_bdeu_of_a_small_table():
    cells = np.array([[0, 0], [0, 0], [0, 1], [1, 1], [1, 1], [1, 1]], float)
    score = CountScore(cells, np.full((2, 2), 3.0))
    evidence = 2 * (lgamma(2.5) - lgamma(5.5)) + lgamma(3.25) + lgamma(2.25) + lgamma(4.25)
    cost = -2 * (evidence - 3 * lgamma(1.25)) + 3
    assert score.cost(1, frozenset([0])) == pytest.approx(cost)
    assert score.gains(1, frozenset())[0] == pytest.approx(score.cost(1, frozenset()) - cost)


@pytest.mark.parametrize(
    ("draw", "negentropy"),
    [("normal", 0), ("laplace", 0.0724), ("uniform", 0.1765), ("exponential", 0.4189)],
)
def test_the_gain_of_a_shape_is_about_its_negentropy(draw, negentropy):
    noise = getattr(np.random.default_rng(0), draw)(size=50_000)
    assert shape_gain(noise - noise.mean()) / 2 / len(noise) == pytest.approx(
        negentropy, rel=0.12, abs=0.002
    )


def test_a_spread_that_follows_a_parent():
    """With a log spread of x/2, the variance is e^(1/2) times that at the mean log spread."""
    x, noise = np.random.default_rng(0).normal(size=(2, 1, 20_000))
    even, uneven = (fit_noise(r[0], x, x, None) for r in (noise, noise * np.exp(x / 2)))
    assert (even.form, uneven.form) == ("normal", "uneven")
    assert (uneven.cost - even.cost) / 20_000 == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("rho", [-0.6, 0.3, 0.9])
def test_polychoric_and_polyserial_correlations(rho):
    hidden = np.random.default_rng(0).multivariate_normal([0, 0], [[1, rho], [rho, 1]], 200_000)
    a, b = np.digitize(hidden[:, 0], [-0.3, 1]) * 1.0, np.digitize(hidden[:, 1], [-1, 0, 0.4]) * 1.0
    answers = {0: Answers(hermite_of(a)), 1: Answers(hermite_of(b))}
    found = hidden_correlations(np.corrcoef([a, b, hidden[:, 1]]), answers)
    assert found[0, 1:] == pytest.approx([rho, rho], abs=0.006)
    assert hermite_of(np.arange(100.0) % 2)[0] == pytest.approx(2 * norm.pdf(0))


def test_dependence_is_standard_normal_only_under_independence():
    draws = np.random.default_rng(0).exponential(size=(300, 2, 400))
    values = [dependence(a, b) for a, b in draws]
    assert (np.mean(values), np.std(values)) == pytest.approx((0, 1), abs=0.15)
    assert min(dependence((a - 1) * b, b) for a, b in draws[:10]) > 4


def test_a_logit_starts_from_each_conditions_own_shares():
    """80% and 20% of 100 rows each, drawn by two rows towards the usual half."""
    site = np.repeat([0, 1], 100)
    values = np.concatenate([np.arange(100) < 80, np.arange(100) < 20]).astype(float)
    table = Table(values[:, None], ("y",), (Kind.CATEGORY,), Conditions.numbered(site))
    tilt = fit_logit(levels_of(table, 0), np.empty((0, 200)))
    assert tilt.chances[1, [0, -1]] == pytest.approx([81 / 102, 21 / 102])
