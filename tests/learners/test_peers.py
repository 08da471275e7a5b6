import os
import random

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.core.errors import InputError
from dagsim.core.regression.factor import Samples
from dagsim.learners import learner
from dagsim.learners.registry import find_learner
from tests.steps.tables import drawn

pytestmark = pytest.mark.filterwarnings("ignore::dagsim.core.errors.DagsimWarning")
MODEL = dagsim.Model(
    [[0, 0, 0, 1.2], [0, 0, 0, 0], [0, 0, 0, -1], [0, 0, 0, 0]], noise="exponential"
)


@pytest.mark.parametrize(
    ("name", "package", "options"),
    [
        ("boss", "causallearn", {}),
        ("grasp", "causallearn", {}),
        ("direct_lingam", "causallearn", {}),
        ("bottom_up", "scipy", {}),
        ("dagma", "dagma", {}),
        ("dagma_mlp", "dagma", {"lr": 0.01, "warm_iter": 500, "max_iter": 500}),
        ("notears", "castle", {}),
        ("golem", "castle", {"num_iter": 10_000}),
    ],
)
def test_a_known_graph_and_no_side_effects(name, package, options, capsys):
    pytest.importorskip(package)
    data = MODEL.sample(2000, 0) + 5
    before = data.copy(), random.getstate(), np.random.get_state()[1].tolist()
    assert dagsim.learn(data, name, **options) == MODEL.graph
    assert (data == before[0]).all() and capsys.readouterr() == ("", "")
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before[1:]


@pytest.mark.parametrize("name", ["boss", "grasp"])
def test_one_seed_gives_one_graph(name):
    data = dagsim.random_model(10, 4, seed=0).sample(60, 0)
    assert dagsim.learn(data, name, seed=1) == dagsim.learn(data, name, seed=1)


def test_a_missing_package_is_named_before_the_sweep(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(learner, "find_spec", lambda name: name != "torch" or None)
    with pytest.raises(InputError, match=r"pip install gcastle torch.*\[gradient\]"):
        dagsim.learn(MODEL.sample(50, 0), "notears")
    (tmp_path / "c.yaml").write_text("n: 4\nd: 1\nm: 50\nlearners: [auto, golem]")
    assert "pip install" in cli("run", "c.yaml", code=2).stderr
    assert not (tmp_path / "results").exists()


def test_golem_leaves_the_seeds_of_torch_and_of_hashing_alone(monkeypatch):
    pytest.importorskip("castle")
    import torch

    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    before = torch.manual_seed(7).get_state().tolist()
    dagsim.learn(MODEL.sample(50, 0), "golem", num_iter=5)
    assert torch.get_rng_state().tolist() == before and "PYTHONHASHSEED" not in os.environ


@pytest.mark.parametrize(("name", "options"), [("gies", {}), ("gnies", {"approach": "told"})])
def test_an_experiment_directs_a_chain(name, options):
    pytest.importorskip(name)
    model = dagsim.Model([[0, 0, 0], [1, 0, 0], [0, 1, 0]])  # 2 -> 1 -> 0
    noise, condition = model.draw_noise(2000, 0), np.arange(2000) % 2
    noise[condition == 1, 2] *= 3
    samples, peer = Samples(model.solve(noise), center=True), find_learner(name)
    told = peer.run(samples, options | learner.condition_options(condition, [[], [2]]))
    assert told == model.graph and not told.open_edges
    assert len(peer.run(samples, options).open_edges) == 2


def test_cam_finds_additive_curves():
    model, sample = drawn("gp", n=8)
    assert dagsim.score(dagsim.learn(sample.data, "cam"), model.graph).shd <= 1


@pytest.mark.parametrize("name", ["mixed_pc", "mixed_boss"])
@pytest.mark.parametrize("is_mixed", [True, False])
def test_the_mixed_peers_see_a_level_that_no_line_shows(name, is_mixed):
    pytest.importorskip("andrey")
    rng = np.random.default_rng(0)
    a, b = rng.choice(list("xyz"), 3000), rng.normal(size=3000)
    frame = pd.DataFrame({"a": a, "b": b, "c": 2 * (a == "y") + b + rng.normal(size=3000)})
    frame = frame if is_mixed else frame.assign(b=b > 0, c=frame["c"] > 1)
    assert dagsim.learn(frame, name).edges == [("a", "c"), ("b", "c")]


def test_bottom_up_recovers_most_of_a_graph_from_fewer_rows_than_nodes():
    weights = np.diag(np.resize([1.0, 0.0], 119), k=1)  # 60 separate edges
    found = dagsim.learn(dagsim.Model(weights).sample(100, 0), "bottom_up", b_min=1, penalty=1)
    assert dagsim.score(found, dagsim.Model(weights).graph).shd <= 6


def test_the_empty_graph_misses_every_edge():
    assert dagsim.score(dagsim.learn(MODEL.sample(50, 0), "empty"), MODEL.graph).shd == 2


def test_gfci_finds_a_hidden_cause():
    pytest.importorskip("andrey")
    a, d, hidden, *noise = np.random.default_rng(0).normal(size=(5, 5000))
    frame = pd.DataFrame({"a": a, "b": a + hidden + noise[0], "c": d + hidden + noise[1], "d": d})
    assert dagsim.learn(frame, "gfci") == dagsim.learn(frame, "fci")
    assert dagsim.learn(frame, "gfci").bidirected == [("b", "c")]


@pytest.mark.parametrize("name", ["pc", "fci", "gfci", "mixed_pc", "mixed_boss"])
def test_tiers_and_bans_reach_a_peer(name):
    pytest.importorskip("causallearn" if name == "pc" else "andrey")
    noise = np.random.default_rng(0).normal(size=(3000, 3))
    chain = pd.DataFrame(noise.cumsum(axis=1), columns=list("zyx"))
    assert not dagsim.learn(chain, name).edges
    found = dagsim.learn(chain, name, knowledge={"tiers": ["z", "y", "x"]})
    assert ("y", "x") in found.edges and len(found.marks()) == 2
    banned = dagsim.learn(chain, name, knowledge={"forbidden": ["z -> y", "y -> z"]})
    assert not banned.to_pandas().loc[["y", "z"], ["y", "z"]].any(axis=None)


def test_pc_refuses_the_required_edge_that_it_would_drop():
    with pytest.raises(InputError, match="no required edges; mixed_pc"):
        dagsim.learn(MODEL.sample(100, 0), "pc", knowledge={"required": [[0, 1]]})
