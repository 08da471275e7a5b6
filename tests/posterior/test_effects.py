import pickle

import numpy as np
import pandas as pd
import pytest

import dagsim

# a -> b -> d and a -> c -> d: the total effect of a on d is 0.8 * 0.9 + 0.7 * 0.6.
DIAMOND = [[0, 0.8, 0.7, 0], [0, 0, 0, 0.9], [0, 0, 0, 0.6], [0, 0, 0, 0]]


@pytest.fixture(scope="module")
def frame():
    return pd.DataFrame(dagsim.Model(DIAMOND).sample(3000, 0), columns=list("abcd"))


def test_an_effect_sums_its_paths(frame):
    graph = dagsim.learn(frame, probabilities=True)
    effect, back = graph.effect("a", "d"), graph.effect("d", "a")
    assert effect.low < 1.14 < effect.high < effect.low + 0.15 and effect.probability > 0.99
    assert (back.estimate, back.low, back.high) == (0, 0, 0) and back.probability < 0.01
    assert graph.effect("b", "d").adjustments[0][0] == ["a"]
    assert pickle.loads(pickle.dumps(graph)).effect("a", "d").estimate == effect.estimate


def test_where_the_graph_is_known_the_interval_is_the_regressions(frame):
    pair = frame[["a", "b"]]
    effect = dagsim.learn(pair, knowledge={"required": [("a", "b")]}, probabilities=True).effect(
        "a", "b"
    )
    (slope, _), covariance = np.polyfit(pair["a"], pair["b"], 1, cov=True)
    ends = slope + 1.96 * np.sqrt(covariance[0, 0]) * np.array([-1, 1])
    assert [effect.low, effect.high] == pytest.approx(ends, abs=0.003)


def test_an_effect_is_in_the_users_units_whatever_the_order_of_columns(frame):
    known = {"knowledge": {"tiers": [["a"], ["b", "c"], ["d"]]}, "probabilities": True}
    scaled = (frame * [10, 1, 1, 1000] + 50)[list("dbac")]
    assert dagsim.learn(scaled, **known).effect("a", "d").estimate == pytest.approx(114, rel=0.05)


def test_an_open_direction_keeps_zero_in_the_interval(frame):
    pair = frame[["a", "b"]]
    effect = dagsim.learn(pair / pair.std(), probabilities=True).effect("a", "b")
    assert effect.probability == pytest.approx(0.5, abs=0.03)
    assert effect.low == 0 and effect.high > 0.6


def test_a_bad_question_gets_its_reason(frame):
    graph = dagsim.learn(frame, probabilities=True)
    for asked, pair, reason in (
        (graph, "az", "unknown column 'z'"),
        (graph, "aa", "both 'a'"),
        (dagsim.learn(frame), "ab", "probabilities=True"),
    ):
        with pytest.raises(ValueError, match=reason):
            asked.effect(*pair)
