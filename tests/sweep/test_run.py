import io
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.core.graphs.adjustment import adjustment_distances
from dagsim.experiments.store.shares import wilson

SMALL = "trials: 6\nn: [5, 7]\nd: 2\nm: [40, 200]\nlearners: [gao22, alg1]\n"
TRIALS, SUMMARY, RECORD = (Path("results/c", n) for n in ("trials.csv", "summary.csv", "run.json"))
ROOT = Path(__file__).parents[2]


@pytest.fixture
def run(cli):
    Path("c.yaml").write_text(SMALL)
    return lambda *flags, code=0: cli("run", "c.yaml", *flags, code=code)


def test_summary_is_the_mean_of_the_rows_for_any_jobs(run):
    assert "alg1" in run("--jobs", 1).stdout
    first = SUMMARY.read_bytes()
    run("--jobs", 3, "--fresh")
    assert SUMMARY.read_bytes() == first
    trials, summary = pd.read_csv(TRIALS), pd.read_csv(SUMMARY)
    groups = trials.groupby(["n", "m", "learner"])
    for name in ("exact", "false_positives", "shd", "kappa", "varsortability", "parent_aid"):
        assert summary[name].to_numpy() == pytest.approx(groups[name].mean().to_numpy())
        assert summary[f"{name}_se"].to_numpy() == pytest.approx(groups[name].sem().to_numpy())
    assert (trials.groupby(["n", "trial"])["kappa"].nunique() == 1).all()
    assert "seconds" not in summary


def test_wilson_known_value():
    assert wilson(0.8, 10) == pytest.approx((0.4902, 0.9433), abs=1e-4)


def test_a_grown_sweep_keeps_its_rows_and_equals_a_fresh_one(run):
    run("--set", "trials=3", "--set", "m=200", "--set", "learners=alg1", "--set", "n=7")
    before = TRIALS.read_text()
    run()
    grown, rows = SUMMARY.read_bytes(), TRIALS.read_text()
    assert rows.startswith(before) and rows.count("\n") == 49
    run("--set", "trials=2", "--set", "learners=gao22")
    assert set(pd.read_csv(SUMMARY)["trials"]) == {2}
    run()
    assert TRIALS.read_text() == rows
    run("--fresh")
    assert SUMMARY.read_bytes() == grown


def test_a_torn_line_is_done_again(run):
    run()
    whole, summary = TRIALS.read_bytes(), SUMMARY.read_bytes()
    for cut in (0, 20, len(whole) // 2, len(whole) - 4, len(whole) - 1):
        TRIALS.write_bytes(whole[:cut])
        run()
        assert SUMMARY.read_bytes() == summary and len(pd.read_csv(TRIALS)) == 48
    TRIALS.write_bytes(whole.replace(b",ok,", b",o", 1))
    assert "line 2 is damaged" in run(code=2).stderr


def edit_record(change):
    record = json.loads(RECORD.read_text())
    change(record)
    RECORD.write_text(json.dumps(record))


def test_stale_rows_are_never_mixed_or_discarded(run, cli):
    run()
    rows = TRIALS.read_bytes()
    assert "seed was 0 and is now 1" in run("--set", "seed=1", code=2).stderr
    run("--set", "learners=gao22")  # the other learner's rows stay, and so does their record
    other = "learners={name: alg1, options: {k_sizes: all}}"
    assert "k_sizes" in run("--set", other, code=2).stderr
    edit_record(lambda record: record["learners"]["alg1"].update(revision=0))
    assert "alg1: this release" in run(code=2).stderr
    edit_record(lambda record: record.update(format_version=99))
    assert "format 99" in run("--fresh", code=2).stderr
    assert "format 99" in cli("plot", "results", code=2).stderr
    assert TRIALS.read_bytes() == rows


def test_a_pulled_record_cannot_vouch_for_local_rows(run):
    run()
    edit_record(lambda record: record["config"].update(seed=1))
    assert "seed was 0 and is now 1" in run("--set", "seed=1", code=2).stderr


def test_a_clone_without_rows_plots_and_runs(run, cli):
    run()
    TRIALS.unlink()
    assert "partial" not in cli("plot", "results").stderr
    run("--set", "seed=5")
    assert len(pd.read_csv(TRIALS)) == 48


def test_a_folder_in_format_1_opens_whole(cli):
    shutil.copytree(ROOT / "tests" / "cases" / "format1", "results/c")
    stored = {path: path.read_text().splitlines() for path in (SUMMARY, TRIALS)}
    cli("plot", "results")
    cli("run", "results/c/config.yaml")
    for path, lines in stored.items():  # every old cell keeps its bytes and its place
        now = path.read_text().splitlines()
        assert all(new.startswith(old + ",") for new, old in zip(now, lines, strict=True))
    assert json.loads(RECORD.read_text())["format_version"] == 5
    cli("run", "results/c/config.yaml", "--set", "trials=5")
    assert pd.read_csv(TRIALS)["f1"].notna().sum() == len(pd.read_csv(TRIALS)) - 8 > 0
    assert pd.read_csv(SUMMARY)["f1"].isna().all()  # rather than a mean of some trials


def test_an_unfinished_folder_in_format_1_is_drawn(cli):
    shutil.copytree(ROOT / "tests" / "cases" / "format1", "results/c")
    SUMMARY.unlink()
    assert "shd.png" in cli("plot", "results").stdout


def test_a_folder_in_format_2_opens_whole(cli):
    shutil.copytree(ROOT / "tests" / "cases" / "format2", "results/c")
    stored = {path: path.read_text().splitlines() for path in (SUMMARY, TRIALS)}
    assert "tpr_fdr.png" in cli("plot", "results").stdout
    cli("run", "results/c/config.yaml")
    for path, lines in stored.items():
        now = path.read_text().splitlines()
        assert all(new.startswith(old + ",") for new, old in zip(now, lines, strict=True))
    rows = TRIALS.read_text()
    cli("run", "results/c/config.yaml", "--set", "scenario=ideal,missing")
    assert TRIALS.read_text().startswith(rows)
    assert pd.read_csv(TRIALS)["scenario"].tolist() == ["ideal"] * 8 + ["missing"] * 8


def test_a_folder_in_format_3_opens_whole(cli):
    shutil.copytree(ROOT / "tests" / "cases" / "format3", "results/c")
    stored = {path: pd.read_csv(path, dtype=str) for path in (SUMMARY, TRIALS)}
    assert "scenarios.png" in cli("plot", "results").stdout
    cli("show", "results/c", "--trial", 1, "--learner", "gao22", "--where", "scenario=both")
    assert Path("results/c/trial-1/found.csv").exists()
    for table in (dagsim.load("results/c").summary, dagsim.load("results/c").trials):
        assert table["kappa"].notna().equals(table["scenario"] == "ideal")
    cli("run", "results/c/config.yaml")
    for path, old in stored.items():
        # Only what spoke of the model's covariance, where the data had another, is gone.
        of_the_model = old.filter(regex="kappa|max_variance|sortability").columns
        assert old["kappa"].notna().all()
        old.loc[old["scenario"] != "ideal", of_the_model] = None
        now = pd.read_csv(path, dtype=str)
        assert now[old.columns].fillna("").equals(old.fillna(""))
        assert now.columns[len(old.columns)] == "pag_shd"
    rows = TRIALS.read_text()
    cli("run", "results/c/config.yaml", "--set", "trials=3")
    assert TRIALS.read_text().startswith(rows) and len(pd.read_csv(TRIALS)) == 15


def test_a_folder_in_format_4_opens_whole(cli):
    shutil.copytree(ROOT / "tests" / "cases" / "format4", "results/c")
    stored = {path: pd.read_csv(path, dtype=str) for path in (SUMMARY, TRIALS)}
    assert "accuracy.png" in cli("plot", "results").stdout
    cli("run", "results/c/config.yaml")
    for path, old in stored.items():
        # A later format corrects these.
        kept = old.columns.drop(old.filter(regex="order_valid|b_min|b_max").columns)
        now = pd.read_csv(path, dtype=str)
        assert now[kept].equals(old[kept])
        assert list(now)[: len(old.columns)] == list(old)


def test_format_4_loses_the_orders_that_we_invented_and_the_range_that_was_not_used(cli):
    shutil.copytree(ROOT / "tests" / "cases" / "format4", "results/c")
    old = pd.read_csv(TRIALS).sort_values(["family", "m", "trial", "learner"], ignore_index=True)
    assert old["order_valid"].notna().all() and (old["b_max"] == 1).all()
    for _ in ("as it is", "after a run"):
        results = dagsim.load("results/c")
        # On a chain, alg1's own order is the default one in every trial. It stays.
        expected = old["order_valid"].mask(old["learner"] == "matrix")
        assert results.trials["order_valid"].equals(expected)
        assert results.summary["order_valid"].isna().equals(results.summary["learner"] == "matrix")
        for table in (results.summary, results.trials):
            assert table["b_max"].isna().equals(table["family"] == "star")
        assert results.trial(0, "alg1", family="star", m=50).model.weights.max() == 3
        assert "weight" not in results.plot(family="star").get_suptitle()
        cli("run", "results/c/config.yaml")
    assert sorted(pd.read_csv(TRIALS)["seconds"]) == sorted(old["seconds"])


@pytest.mark.slow
def test_only_an_order_that_the_learner_gave_is_scored(tmp_path):
    def graph(data, d, b_min):
        return dagsim.learn(data, "alg1", d=d, b_min=b_min, center=False)

    def matrix(data, d, b_min):
        return graph(data, d, b_min).to_numpy()

    config = {"trials": 8, "n": 10, "d": 2, "m": 60, "learners": ["alg1", graph, matrix]}
    results = dagsim.run(config, out=tmp_path, jobs=1)
    valid = results.trials.pivot(index="trial", columns="learner", values="order_valid")
    assert valid["graph"].equals(valid["alg1"]) and valid["matrix"].isna().all()
    assert results.summary["order_valid"].isna().tolist() == [False, False, True]


def test_the_summary_has_the_models_medians(run):
    run()
    expected = pd.read_csv(TRIALS).groupby(["n", "m", "learner"])[["kappa", "tau"]].median()
    assert pd.read_csv(SUMMARY)[["kappa_median", "tau_median"]].to_numpy() == pytest.approx(
        expected
    )


@pytest.mark.parametrize("letters", [0, 30, -150])
def test_a_summary_that_has_lost_its_end_says_so(run, cli, letters):
    run()
    whole = cli("table", "results/c").stdout
    *lines, last = SUMMARY.read_text().splitlines(keepends=True)
    SUMMARY.write_text("".join(lines) + last[:letters])
    said = cli("table", "results/c")
    assert said.stdout == whole and "has lost 1 of its rows, so trials.csv" in said.stderr
    TRIALS.unlink()
    assert "has lost 1 of its rows, so run" in cli("table", "results/c").stderr


def test_a_cell_with_too_few_samples_is_skipped(run, cli):
    said = run("--set", "m=3,40", "--set", "learners=alg1,gao22,top_down")
    note = "where m is too small: alg1 needs 5 samples or more; top_down needs 7 to 9 samples"
    assert note in said.stderr and note in cli("table", "results/c").stdout
    results = dagsim.load("results/c")
    assert set(results.summary.query("m == 3")["learner"]) == {"gao22"}
    assert (len(results.summary), len(results.trials)) == (8, 48)
    assert "Warning" not in cli("plot", "results/c").stderr


def test_a_draw_with_too_many_parents_for_m_is_no_fault(tmp_path):
    config = {"family": "er", "n": 12, "m": 6, "trials": 2, "learners": "alg1"}
    rows = dagsim.run(config, out=tmp_path, jobs=1).trials
    assert (rows["status"] == "stalled").all() and rows["note"].str.contains("too few").all()


def test_a_costly_measure_waits_to_be_asked_for(tmp_path):
    pytest.importorskip("gadjid")
    config = {"n": [8, 501], "d": 1, "m": 60, "trials": 2, "learners": "gao22"}
    results = dagsim.run(config, out=tmp_path, jobs=1)
    assert results.summary["oset_aid"].isna().tolist() == [False, True]
    trials = [results.trial(k, n=501) for k in (0, 1)]
    expected = np.mean([adjustment_distances(x.graph, x.truth)["oset_aid"] for x in trials])
    table = pd.read_csv(io.StringIO(results.table("oset_aid", format="csv")))
    assert 0 < expected == pytest.approx(table["mean"][1])


def test_dry_run_writes_nothing(run):
    assert "48 rows: 0 done, 48 to do" in run("--dry-run").stdout
    assert not Path("results").exists()
    run()
    output = run("--dry-run", "--set", "trials=7").stdout
    assert "48 done, 8 to do" in output and "Estimated time: about" in output


def test_classes_stalls_and_lost_precision(run):
    stalling = "{name: alg1, label: '=1+1', options: {ordering: threshold, sigma: 0.01}}"
    run("--set", f"learners=[pc, {stalling}]")
    summary = pd.read_csv(SUMMARY).set_index("learner")
    assert summary.loc["pc", "exact"].isna().all() and summary.loc["pc", "class_exact"].max() > 0
    stalled = summary.loc["'=1+1"]
    assert (stalled["failed"] == 6).all() and (stalled["exact"] == 0).all()
    assert stalled["shd"].isna().all()
    chain = ("--set", "family=chain", "--set", "b_max=2", "--set", "n=80")
    assert "float64" in run("--fresh", *chain, code=1).stderr


def test_a_family_from_a_file(cli):
    Path("edges.csv").write_text("parent,child\na,b\nc,b\nd,\n")
    Path("c.yaml").write_text("family: edges.csv\ntrials: 4\nm: 2000\nlearners: [order_search]")
    cli("run", "c.yaml")
    assert pd.read_csv(SUMMARY)[["n", "d", "exact"]].values.tolist() == [[4, 2, 1]]
    Path("edges.csv").write_text("parent,child\na,b\nc,b\nd,a\n")
    assert "edges.csv has changed" in cli("run", "c.yaml", code=2).stderr


@pytest.mark.slow
def test_accuracy_agrees_with_the_reference(cli, shared):
    overrides = ("trials=200", "n=10,25", "m=200,600", "learners=gao22,alg1,alg2")
    cli("run", "main", *(f"--set={one}" for one in overrides))
    keys = ["n", "d", "b_max", "m", "learner"]
    both = pd.read_csv("results/main/summary.csv").merge(
        pd.read_csv(shared / "reference" / "accuracy.csv"), on=keys, suffixes=("", "_ref")
    )
    scale = np.sqrt(1 / both["trials"] + 1 / both["trials_ref"])
    pooled = (both["exact"] + both["exact_ref"]) / 2
    assert len(both) == 12
    assert (
        abs(both["exact"] - both["exact_ref"]) <= 4 * scale * np.sqrt(pooled * (1 - pooled))
    ).all()
    spread = np.maximum(both["false_positives_sd"], both["false_positives_se"] * 200**0.5)
    assert (abs(both["false_positives"] - both["false_positives_ref"]) <= 4 * scale * spread).all()
