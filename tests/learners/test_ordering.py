"""Either phase of the paper's learners, studied or replaced alone."""

import numpy as np
import pandas as pd
import pytest

import dagsim

TOLD = {"d": 2, "b_min": 0.5, "sigma": 1.0, "center": False}
DATA = dagsim.random_model(6, 2, seed=0).sample(150, seed=0)


@pytest.mark.parametrize("name", ["alg1", "alg2", "gao22"])
def test_an_order_comes_from_a_list_or_from_another_learner(name):
    usual = dagsim.learn(DATA, name, **TOLD)
    assert dagsim.learn(DATA, name, ordering=np.array(usual.order), **TOLD) == usual
    backwards = dagsim.learn(DATA, name, ordering=usual.order[::-1], **TOLD)
    assert backwards.order == usual.order[::-1] and backwards != usual

    borrowed = dagsim.learn(DATA, name, ordering="sortnregress", **TOLD)
    assert borrowed.order == np.argsort(np.square(DATA).sum(axis=0)).tolist()

    table, names = pd.DataFrame(DATA, columns=[*"fbdaec"]), [*"fbdaec"]
    named = dagsim.learn(table, name, ordering=[names[k] for k in backwards.order], **TOLD)
    assert named == backwards.renamed(names)


@pytest.mark.parametrize(
    ("ordering", "message"),
    [
        ("oracle", "only a sweep knows"),
        ("pc", "gives no order"),
        ("limit", "gives no order"),
        ("order_serch", "did you mean 'order_search'"),
        ("mine.py:order", "write a plug-in"),
        ([0, 1, 2], "lacks 3, 4, 5"),
        ([0, 1, 2, 3, 4, 5, 5], "twice"),
        ([0, 1, 2, 3, 4, 9], "unknown column 9"),
        (3, "a name, or a list"),
    ],
)
def test_bad_orderings(ordering, message):
    with pytest.raises(ValueError, match=message):
        dagsim.learn(DATA, "alg1", ordering=ordering, **TOLD)


def second_phase(data, d, b_min, true_order):
    return dagsim.learn(data, "alg1", d=d, b_min=b_min, ordering=true_order, center=False)


def test_the_true_order_in_a_sweep(tmp_path):
    learners = [{"name": "alg1", "grid": {"ordering": ["greedy", "oracle", "order_search"]}}]
    config = {"family": ["random", "matching"], "n": 8, "d": 2, "m": 30, "trials": 12}
    config["learners"] = [*learners, second_phase, "order_search"]
    results = dagsim.run(config, out=tmp_path, jobs=1)
    by = {x: rows.reset_index() for x, rows in results.trials.groupby("learner")}
    assert by["alg1[ordering=oracle]"]["order_valid"].all()
    assert not by["alg1[ordering=greedy]"]["order_valid"].all()
    assert by["second_phase"]["shd"].equals(by["alg1[ordering=oracle]"]["shd"])
    assert by["alg1[ordering=order_search]"]["order_valid"].equals(
        by["order_search"]["order_valid"]
    )
    told = results.table()
    assert "σ, order: alg1[ordering=oracle]." in told and "b_min, order: second_phase." in told
    with pytest.raises(ValueError, match="asks for true_order"):
        dagsim.learn(DATA, second_phase, d=2, b_min=0.5)
