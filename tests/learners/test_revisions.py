"""Stored rows stay valid only while results do. To change a digest, raise the revision."""

import hashlib

import pytest

from dagsim.core.regression.factor import Samples
from dagsim.experiments.store.setting import Setting
from dagsim.experiments.sweep.trial.draw import TRIAL_REVISION, Draw
from dagsim.learners.registry import find_learner
from dagsim.models.families import FAMILIES

SETTING = Setting("random", 12, 3, 0.5, 1.0, "gaussian", 1.0, 1.0, False, 80)


def digest(values):
    return hashlib.sha256(repr(values).encode()).hexdigest()[:12]


def samples():
    return [
        Draw(0, FAMILIES["random"], SETTING, trial).sample(SETTING.m).data for trial in range(10)
    ]


def test_trials():
    assert (TRIAL_REVISION, digest([x[0].round(6).tolist() for x in samples()])) == (
        1,
        "d3cd367af33d",
    )


@pytest.mark.parametrize(
    ("name", "revision", "expected"),
    [
        ("alg1", 1, "5c39eefa294f"),
        ("alg2", 1, "bb18fcda66cb"),
        ("gao22", 1, "c86e85d901aa"),
        ("order_search", 2, "893013f2d074"),
        ("top_down", 1, "9fa7ce3dc38f"),
        ("sortnregress", 1, "223bbe8d44e2"),
    ],
)
def test_learners(name, revision, expected):
    learner = find_learner(name)
    graphs = [learner.run(Samples(x), {"d": 3, "b_min": 0.5}).edges for x in samples()]
    assert (learner.revision, digest(graphs)) == (revision, expected)
