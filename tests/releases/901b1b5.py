"""A user's program, written against what the release 901b1b5 added."""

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


def clipped(model, m, rng):
    return model.sample(m, rng).clip(-3, 3)


def by_condition(data, condition, targets):
    assert len(condition) == len(data) and len(targets) == condition.max() + 1
    return np.zeros((data.shape[1], data.shape[1]))


# Two colliders in mixed units: every direction can be known.
weights = np.zeros((5, 5))
weights[0, 2], weights[1, 2], weights[2, 4], weights[3, 4] = 1, -1, 0.5, 1
values = dagsim.Model(weights).sample(5000, seed=0) * [1, 10, 100, 0.1, 1]
table = pd.DataFrame(values, columns=[*"abcde"])
sites = np.arange(5000) % 2
graph = dagsim.learn(table.assign(site=sites), condition="site", probabilities=True, seed=1)
print(graph.edges, graph.open_edges, graph.hidden_causes, {type(note) for note in graph.notes})
effect = graph.effect("a", "e")
print(effect.cause, effect.outcome, f"{effect.estimate:.1f}", effect.probability > 0.5)
print(effect.low < 0.5 < effect.high, effect.reversed < 0.5, effect.draws.ndim)
print([(type(list(columns)), 0 < share <= 1) for columns, share in effect.adjustments][:1])
print(dagsim.learn(table, condition=sites) == dagsim.learn(table, adjust=False) == graph)
print(dagsim.learn(table.cov(), sample_size=5000) == dagsim.learn(dict(table)) == graph)

table.assign(site=sites, spare=1).to_csv("t.csv", index=False)
Path("k.yaml").write_text("tiers: [[a, b, d], [c], [e]]")
reading = "t.csv --condition site --drop spare --knowledge k.yaml --seed 2"
print(dagsim.learn("t.csv", condition=["site", "spare"]).nodes)
edges = pd.read_csv(io.StringIO(command(f"learn {reading} --mark-open --all-nodes")))
print(list(edges), edges[["parent", "child", "directed"]].to_numpy().tolist())
found = json.loads(command(f"effect {reading} --cause d --outcome e --json --plot e.png"))
keys = "cause outcome estimate low high probability reversed adjust_for summary warnings notes"
print([type(found[key]).__name__ for key in keys.split()], round(found["estimate"]))
print({"columns", "probability"} <= found["adjust_for"][0].keys(), Path("e.png").exists())
table.cov().to_csv("cov.csv")
print(command("learn cov.csv --sample-size 5000 --no-adjust").count("true"))

flags = "--family er --n 6 --m 60 --option k=1 --scenario experiments --scenario missing"
print(command(f"simulate {flags} --standardize --out demo").replace("\\", "/").split())
print(list(pd.read_csv("demo/data.csv")), type(json.loads(Path("demo/targets.json").read_text())))

config = {"name": "c", "trials": 3, "n": 5, "d": 2, "m": 200}
config["scenario"] = ["ideal", {"name": "hidden", "options": {"count": 1}}, "batches", clipped]
config["learners"] = ["gao22", {"name": by_condition, "where": {"scenario": "batches"}}]
results = dagsim.run(config, out="out", jobs=1)
print(list(results.summary)[66:73], list(results.trials)[41:45], sep="\n")
shown = ["scenario", "learner", "shd", "class_f1", "skeleton_f1"]
print(results.summary[shown].round(4).to_numpy().tolist())
trial = results.trial(0, learner="gao22", scenario="batches")
print(trial.data.shape, trial.condition.shape, len(trial.targets))
command("plot out")
print(sorted(path.name for path in Path("out/c").glob("*.png")))
