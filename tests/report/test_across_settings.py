"""Titles, tuning, mean ranks and times, on one small sweep with a grid."""

import pytest

import dagsim

CONFIG = {
    "name": "s",
    "trials": 6,
    "n": [6, 8],
    "d": 2,
    "m": [60, 400],
    "timings": True,
    "learners": [
        {"name": "gao22", "grid": {"gamma": [0.1, 30, 90]}},
        {"name": "alg1", "title": "Ours & $1"},
        "empty",
    ],
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return dagsim.run(CONFIG, out=tmp_path_factory.mktemp("out"))


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_title_is_shown_and_recomputes_nothing(tmp_path):
    config = CONFIG | {"n": 6, "learners": CONFIG["learners"][:1]}
    before = (dagsim.run(config, out=tmp_path).folder / "trials.csv").read_bytes()
    config["learners"] = [config["learners"][0] | {"title": "Theirs"}]
    titled = dagsim.run(config, out=tmp_path)
    assert (titled.folder / "trials.csv").read_bytes() == before
    assert "Theirs (gamma=30)" in legend_of(titled.plot()) and "Theirs" in titled.table(
        format="latex"
    )
