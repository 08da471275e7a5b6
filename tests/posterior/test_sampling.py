import numpy as np
import pytest

import dagsim
from dagsim.auto.posterior import sampling
from dagsim.auto.posterior.edge_probabilities import posterior_of
from dagsim.auto.search.driver import Search
from dagsim.auto.search.variance_prior import unrelated
from dagsim.core.regression.factor import Samples
from tests.steps.tables import drawn, learned


@pytest.mark.filterwarnings("ignore::dagsim.core.errors.DagsimWarning")
@pytest.mark.parametrize("k", [2, 4])
@pytest.mark.slow
def test_the_chains_come_close_to_the_exact_sums(k):
    data = drawn(n=14, m=300, family={"name": "er", "options": {"k": k}})[1].data
    graph, priors = dagsim.learn(data), np.array([unrelated(14)])
    exact, sampled = (
        posterior_of(
            Search(Samples(data), None, None),
            *(graph, priors, None, np.random.default_rng(0)),
            most_exact=most,
        ).probabilities
        for most in (14, 0)
    )
    assert sampled == pytest.approx(exact, abs=0.1) and not np.array_equal(sampled, exact)


@pytest.mark.slow
def test_chains_that_disagree_say_so(monkeypatch):
    for name, value in {"_DRAWS": 50, "_SWEEPS": 0, "_MOST_WORK": -1}.items():
        monkeypatch.setattr(sampling, name, value)
    _, said = learned(drawn(n=22, m=60)[1].data, probabilities=True)
    assert "two independent chains differ" in said
