import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.core.errors import InputError
from dagsim.core.tables.groups import Groups
from tests.steps.tables import drawn, learned

MODEL, SAMPLE = drawn(
    "batches", 1, n=8, family={"name": "er", "options": {"k": 1}}, standardize=False
)
FRAME = pd.DataFrame(SAMPLE.data, columns=list("abcdefgh"))
SITES = np.array(["north", "south", "east", "west"])[SAMPLE.condition]


def test_a_column_labels_and_numbers_are_the_same():
    graph = dagsim.learn(FRAME.assign(site=SITES), condition="site")
    assert graph.nodes == list(FRAME)
    assert dagsim.score(graph, MODEL.graph.renamed("abcdefgh")).skeleton_errors == 0
    for labels in (SITES, list(SITES), SAMPLE.condition / 2):
        assert dagsim.learn(FRAME, condition=labels).weights == pytest.approx(graph.weights)


def test_two_groupings_are_removed_as_a_regression_on_their_dummies_would():
    rng = np.random.default_rng(0)
    codes, rows = rng.integers([3, 7], size=(200, 2)), rng.normal(size=(200, 2))
    dummies = np.hstack([np.eye(3)[codes[:, 0]], np.eye(7)[codes[:, 1]]])
    residuals = rows - dummies @ np.linalg.lstsq(dummies, rows, rcond=None)[0]
    groups = Groups(codes, 200)
    assert groups.centre(rows.copy()) == pytest.approx(residuals, abs=1e-6)
    assert groups.lost() == np.linalg.matrix_rank(dummies) == 9


def test_thousands_of_subjects_cost_their_degrees_of_freedom():
    rng, subjects = np.random.default_rng(0), np.arange(4000) // 2
    data = MODEL.sample(4000, 0) + 3 * rng.normal(size=(2000, 1))[subjects]
    graph, said = learned(data, condition=subjects)
    assert dagsim.score(graph, MODEL.graph).skeleton_errors == 0 and "2,000 groups" in said


def test_an_experiment_directs_an_edge_and_is_named():
    rng = np.random.default_rng(0)
    arm = np.repeat(["control", "sham", "drug", "diet"], 300)
    for cause, effect in ("xy", "yx"):
        frame = pd.DataFrame({cause: rng.normal(size=1200) + 2 * (arm == "drug")})
        frame[effect] = frame[cause] + rng.normal(size=1200)
        graph, said = learned(frame / frame.std(), condition=arm)
        assert (graph.edges, graph.open_edges) == ([(cause, effect)], [])
        assert f"drug shifts {cause!r}." in said


@pytest.mark.parametrize("name", ["pc", "order_search", "flop"])
def test_other_learners_get_the_rows_within_their_conditions(name):
    if name == "flop":
        pytest.importorskip("flopsearch")
    centred = FRAME - FRAME.groupby(SITES).transform("mean")
    assert learned(FRAME, name, condition=SITES)[0] == learned(centred, name)[0]


@pytest.mark.parametrize(
    ("frame", "condition", "message"),
    [
        (FRAME.assign(site=SITES), "sight", "'sight'.*'site'"),
        (FRAME, SITES[:500], "each of the 1,000 rows"),
        (FRAME, np.arange(1000), "need several rows each"),
        (FRAME.assign(size=SAMPLE.condition * 1.5), SITES, "only one value in 'size'"),
    ],
)
def test_a_bad_condition_is_named(frame, condition, message):
    with pytest.raises(InputError, match=message):
        learned(frame, condition=condition)
