import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dagsim.experiments.report.compare.paired import compare, holm, interval, sign_flip_test
from dagsim.experiments.store.setting import Setting


def trials(first, second, measure="shd", failed=()):
    """A row of `first` and `second` for each setting."""
    setting = Setting("random", 5, 2, 0.5, 1.0, "gaussian", 1.0, 1.0, False, 0)._asdict()
    rows = [
        setting
        | {"m": m, "trial": k, "learner": label, "true_edges": 7}
        | ({"status": "error"} if (label, k) in failed else {"status": "ok", measure: value})
        for label, values in (("a", first), ("b", second))
        for m, row in enumerate(values)
        for k, value in enumerate(row)
    ]
    return pd.DataFrame(rows)


def test_known_values():
    assert sign_flip_test(np.array([1.0] * 8 + [-1] + [0] * 9)) == pytest.approx(
        20 / 512
    )  # McNemar
    assert sign_flip_test(np.array([1.0, 2, 3, 4, 5])) == 2 / 32
    assert holm([0.04, 0.01, np.nan, 0.03]) == pytest.approx(
        [0.06, 0.03, np.nan, 0.06], nan_ok=True
    )
    gaps = np.array([3.0, 1, 4, 1, 5])
    assert interval(gaps, False) == pytest.approx(stats.ttest_1samp(gaps, 0).confidence_interval())
    assert interval(np.zeros(10), True) == pytest.approx((-0.163, 0.163), abs=0.001)


def test_pairing_finds_a_small_gap_under_large_scatter():
    base = np.random.default_rng(0).poisson(50, (1, 12))
    row = compare(trials(base, base + 1), "a", "b", "shd").iloc[0]
    assert (row["difference"], row["p_value"]) == (-1, pytest.approx(2 / 2**12))


def test_a_failed_trial_counts_against_its_learner():
    table = trials([[0, 0]], [[2, 2]], failed={("a", 1)})
    assert compare(table, "a", "b", "shd").loc[0, ["difference", "failed_first"]].tolist() == [
        1.5,
        1,
    ]
    table = trials([[1, 1]], [[0.8, 0.8]], "f1", failed={("a", 1)})
    assert compare(table, "a", "b", "f1")["difference"][0] == pytest.approx(-0.3)


@pytest.mark.parametrize("count", [8, 40, 150])
@pytest.mark.parametrize("kind", ["success", "heavy tail"])
@pytest.mark.slow
def test_false_alarms_stay_at_the_level(count, kind):
    rng, alarms = np.random.default_rng(0), []
    for _ in range(300):
        values = rng.lognormal(0, 1.5, (4, 2, count))
        values = (values > 1) * 1.0 if kind == "success" else values.round()
        alarms.append(holm([sign_flip_test(a - b) for a, b in values]).min() < 0.05)
    assert np.mean(alarms) < 0.05 + 2 * np.sqrt(0.05 * 0.95 / 300)


def test_p_values_are_corrected_for_the_settings():
    found = compare(trials([[1] * 6] * 3, [[0] * 6] * 3, "exact"), "a", "b", "exact")
    assert found["p_value"].tolist() == pytest.approx([3 * 2 / 64] * 3)
