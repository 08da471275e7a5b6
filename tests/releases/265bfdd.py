"""A user's program, written against what the release 265bfdd added."""

import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import dagsim


def command(line):
    return subprocess.check_output([sys.executable, "-m", "dagsim", *line.split()], text=True)


def has(owner, names):
    return [name for name in names.split() if not hasattr(owner, name)] or True


def shared(model, m, rng, structure_rng):
    reached = structure_rng.random(len(model.weights)) < 0.5
    return model.sample(m, rng) + np.outer(rng.standard_normal(m), reached)


def by_kind(data, kinds):
    assert set(kinds) <= {"number", "category", "ordered"}
    return dagsim.Graph(data.shape[1], nondirected=[(0, 1)])


def scored(data, level=0.5):
    sizes = np.triu(np.abs(np.corrcoef(data.T)), 1)
    return dagsim.Graph.from_numpy(sizes > level, probabilities=sizes)


# A clean study: the arm adds 2, age adds 1 a unit, and the grade is an answer of its own.
rng = np.random.default_rng(0)
age, is_active = rng.normal(size=3000), rng.random(3000) < 0.5
table = pd.DataFrame({"age": age, "arm": np.where(is_active, "drug", "control")})
table["gain"] = age + 2 * is_active + rng.normal(size=3000)
table["grade"] = rng.choice(["low", "middle", "high"], 3000)
table["ward"] = rng.integers(30, size=3000)
tiers = {"tiers": [["age", "grade"], ["arm"], ["*"]]}

kinds = {"category": ["arm"], "number": ["age"], "ordered": {"grade": ["low", "middle", "high"]}}
graph = dagsim.learn(table.drop(columns="ward"), knowledge=tiers, skip="outliers", **kinds)
print(graph.edges, type(graph.verdict).__name__)
print({has(x, "name columns figures gravity") for x in graph.findings})
details = graph.details["age", "gain"]
print(has(details, "form sign strength sound"), details.sound)
print(dagsim.learn(table[["age", "gain", "arm"]], linear=True, knowledge=None).nodes)
graph.plot("gain.png", "gain")

effect = dagsim.effect(table, "arm", "gain", knowledge=tiers, cluster="ward")
print(round(effect.estimate), effect.low < 2 < effect.high, effect.p_value < 1e-6, effect.rows)
print(has(effect, "standard_error probability unadjusted parts curve findings reversed draws"))
print(has(effect, "summary warnings notes verdict methods adjustments plot"))
(answer,) = effect.answers
print("age" in answer.columns, answer.share, len(answer.estimates))
print(has(answer.estimates[0], "label value standard_error low high p_value dof rows"))
print(has(effect.sensitivity, "robustness to_interval strongest of_cause of_outcome"))
print(round(dagsim.effect(table, "age", "gain", randomised=True, contrast=(0, 3)).estimate))
print(round(graph.effect("arm", "gain", contrast=("drug", "control")).estimate))

table.to_csv("t.csv", index=False)
reading = "t.csv --keep age,arm,gain,grade --category arm --number age --linear --skip outliers"
reading += " --ordered grade=low,middle,high"
edges = pd.read_csv(io.StringIO(command(f"learn {reading} --details")))
print(list(edges), edges[["parent", "child"]].to_numpy().tolist())
command(f"learn {reading} --plot column.png --plot-column gain")
asking = "--cause arm --outcome gain --from control --to drug --randomised --cluster ward"
found = json.loads(command(f"effect {reading} {asking} --methods --json"))
keys = "standard_error p_value rows answers unadjusted parts sensitivity findings verdict methods"
print([type(found[key]).__name__ for key in keys.split()], round(found["estimate"]))

pag = dagsim.Graph("abc", partially_directed=[("a", "b"), ("c", "b")])
print(dagsim.score(pag, dagsim.Graph("abc", [("a", "b"), ("c", "b")]), pag=True).pag_shd)
Path("a.csv").write_text("parent,child\na,b\nb,c\n")
print(json.loads(command("score a.csv a.csv --pag --json"))["pag_shd"])

config = {"name": "c", "trials": 6, "n": 5, "d": 2, "m": 200}
config["scenario"] = ["ideal", "hidden_pairs", "categories", "ordinal", "gp", "mlp", shared]
config["learners"] = [
    {"name": "alg1", "where": {"scenario": "ideal"}},
    {"name": by_kind, "where": {"scenario": ["categories", "ordinal"]}},
    {"name": scored, "grid": {"level": [0.3, 0.6]}},
]
results = dagsim.run(config, out="out", jobs=1)
print(list(results.summary)[73:75], list(results.trials)[45:46])
shown = results.summary[results.summary["scenario"] == "ideal"]
print(shown[["learner", "shd", "auroc"]].round(4).to_numpy().tolist())
trial = results.trial(0, learner="by_kind", scenario="categories")
print(sorted(set(trial.kinds)), trial.pag.is_class, trial.graph.nondirected)
flags = "--measure f1 --measure pag_shd --where scenario=ideal --side-by-side --transpose --tune"
tidy = pd.read_csv(io.StringIO(command(f"table out/c {flags} --format csv")))
print(list(tidy)[:23], tidy["mean"].round(4).tolist())
print(type(results.table("f1", tune=True, side_by_side=True, transpose=True)).__name__)
print(results.report("f1").startswith("<!DOCTYPE html>"))
command("report out/c --measure class_f1")
command("plot out/c --y precision_recall --where scenario=ideal")
command("plot out/c --all")
figures = ["scenarios", "roc", "precision_recall", "plot_precision_recall"]
print([Path(f"out/c/{name}.png").exists() for name in figures], Path("out/c/report.html").exists())
print(Path("gain.png").exists(), Path("column.png").exists())
