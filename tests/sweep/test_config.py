from pathlib import Path

import pytest

import dagsim
from dagsim.core.errors import DagsimWarning, InputError
from dagsim.experiments.sweep.plan.config import bundled_configs, read_config
from dagsim.experiments.sweep.plan.plan import read_plan

GOOD = "n: 6\nd: 2\nm: 100\nlearners: [alg1]\n"
BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]\n" for i in range(1, 12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GOOD + "trails: 3", "did you mean 'trials'"),
        (GOOD + "n: 7", "n: the key is repeated"),
        (GOOD + "b_min: 2", "b_min: 2 is above b_max"),
        (GOOD + "b_min: .nan", "b_min"),
        (GOOD + "trials: true", "trials"),
        (GOOD + "trials: 1e9", "limit"),
        (GOOD + "sigma: []", "sigma: needs at least one"),
        (GOOD + "noise: gausian", "did you mean 'gaussian'"),
        (GOOD + "family: chian", "did you mean 'chain'"),
        (GOOD + "family: absent.csv", "absent.csv: cannot be read"),
        *((GOOD + f"name: '{name}'", "name: must") for name in ("../up", "/tmp/x", "..", "a\\b")),
        (GOOD.replace("100", "4"), "m: 4 is too few samples for d = 2"),
        (GOOD.replace("100", "1e9"), "m: n × m"),
        (GOOD.replace("n: 6", "n: 1e6"), "limit of 5000"),
        (GOOD.replace("m: 100", ""), "m: is needed"),
        (GOOD.replace("d: 2", ""), "d: this family needs"),
        (GOOD.replace("alg1", "gao2"), "learners: unknown learner 'gao2'; did you mean 'gao22'"),
        (GOOD.replace("alg1", "alg1, alg1"), "own label"),
        (GOOD.replace("alg1", "{name: alg1, option: {}}"), "did you mean 'options'"),
        (GOOD.replace("alg1", "{name: alg1, options: {d: null}}"), "needs a value for d"),
        (GOOD.replace("alg1", "{name: alg2, options: {cap: most}}"), "option cap must be"),
        (GOOD.replace("alg1", "'absent.py:f'"), "no file"),
        (GOOD.replace("alg1", "'absent.module:f'"), "no module"),
        (GOOD.replace("alg1", "'json:lods'"), "did you mean 'loads'"),
        (GOOD + "family: {name: er, options: {kk: 1}}", "er: unknown option 'kk'"),
        (GOOD + "family: {name: er, option: {}}", "family: unknown key 'option'"),
        (GOOD + "family: [er, {name: er, options: {k: 1}}]", "own label"),
        (GOOD + "family: [random, {name: er, grid: {k: [1, 9]}}]", "only 15 pairs"),
        (GOOD + "family: {name: er, grid: {k: []}}", "needs at least one value"),
        (GOOD + "family: {name: er, options: {k: 1}, grid: {k: 2}}", "both options and grid"),
        (GOOD + "family: data", "needs the options table and truth"),
        (GOOD + "weights: file", "needs a graph file"),
        (GOOD + "weights: isc", "did you mean 'iscm'"),
        (GOOD + "variance_range: 2", "must be [low, high]"),
        (GOOD + "variance_range: [2, 1]", "must be [low, high]"),
        (GOOD.replace("alg1", "{name: alg2, grid: {alpha: [1, no]}}"), "option alpha must be"),
        (GOOD.replace("alg1", "{name: command, options: {run: ls -l}}"), "no shell"),
        (GOOD.replace("alg1", "{name: command, options: {run: [ls]}}"), 'no "{data}"'),
        (
            GOOD.replace("alg1", '{name: command, options: {run: [nix7, "{data}{graph}"]}}'),
            "nix7 is not a program",
        ),
        ("n: [1, 2\nd: 3", "broken YAML at line 1"),
        ("n: !!python/object/apply:os.getcwd []", "broken YAML"),
        ("", "YAML mapping"),
        pytest.param(BOMB, "limit", id="aliases"),
        pytest.param("n: &a [*a]", "limit", id="loop"),
        pytest.param("n: " + "[" * 5000, "limit", id="depth"),
        pytest.param("#" * 2_000_000, "limit", id="size"),
    ],
)
def test_a_bad_config_gets_one_message_and_touches_nothing(cli, text, message):
    Path("good.yaml").write_text(GOOD)
    Path("bad.yaml").write_text(text)
    error = cli("run", "good.yaml", "bad.yaml", code=2).stderr
    assert "bad.yaml" in error and message in error and error.count("\n") == 1
    assert not Path("results").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "c.yaml"
    path.write_text("name: größe\nn:\t010\nb_min: 1e-3\nm: [1e3]\n", encoding, newline=newline)
    config = read_config(path)
    assert (config.name, config.n, config.b_min, config.m) == ("größe", [10], [0.001], [1000])


def test_overrides():
    config = read_config(bundled_configs()["main"], ["m=1e2,200", "learners=[pc]", "trials = 2"])
    assert (config.m, config.learners[0].label, config.trials) == ([100, 200], "pc", 2)


@pytest.mark.filterwarnings("ignore:.*never finish")
@pytest.mark.parametrize("name", bundled_configs())
def test_bundled_configs_match_their_committed_results(name):
    try:
        plan = read_plan(bundled_configs()[name])
    except InputError as error:
        if not any(
            lacked in str(error) for lacked in ("[gradient]", "networks/", "data/", "fetch")
        ):
            raise
        pytest.skip(str(error))
    count = sum(plan.grid.runs(x, s) for x in plan.grid.labels for s in plan.grid.settings)
    stored = Path(__file__).parents[2] / "results" / name / "summary.csv"
    assert count > 0  # only the sweeps that a page uses are stored
    if stored.exists():
        results = dagsim.load(stored.parent)
        assert results.stored.search == plan.grid.search
        assert len(results.sample_complexity() if plan.grid.search else results.summary) == count


@pytest.mark.parametrize(
    ("n", "d", "m", "warned"),
    [
        (2000, 2, 800, []),
        (1000, 3, 800, ["alg1"]),
        (100, 10, 10_000, ["gao22"]),
        (200, 12, 1000, ["alg1", "gao22"]),
    ],
)
def test_only_a_slow_subset_search_warns(n, d, m, warned, recwarn):
    read_plan(bundled_configs()["main"], [f"n={n}", f"d={d}", f"m={m}", "learners=alg1,gao22"])
    said = [str(one.message) for one in recwarn if one.category is DagsimWarning]
    assert [text.partition(" has so many")[0] for text in said] == [
        f"{name} at n = {n}, d = {d}" for name in warned
    ]
