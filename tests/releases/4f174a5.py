"""A user's program, written against what the release 4f174a5 added."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import dagsim


def command(line):
    return subprocess.check_output([sys.executable, "-m", "dagsim", *line.split()], text=True)


def mine(data, level=0.3):
    return np.triu(np.abs(np.corrcoef(data.T)) > level, k=1)


model = dagsim.random_model(6, family="er", k=1, variance_ratio=4, b_max=2, seed=0)
graph = dagsim.learn(pd.DataFrame(model.sample(3000, 1)).add_prefix("x"), probabilities=True)
print(dagsim.score(graph.to_numpy(), model.graph).class_shd, graph.probabilities.shape)
print(type(graph.open_edges), dagsim.Graph.from_networkx(graph.to_networkx()) == graph)
print(dagsim.Graph.from_pandas(model.graph.to_pandas()).edges)

config = {"name": "c", "trials": 8, "n": 6, "m": 200, "weights": "iscm"}
config["family"] = {"name": "er", "options": {"k": 1}}
config["learners"] = ["gao22", {"name": mine, "grid": {"level": [0.2, 0.5]}}]
dagsim.run(config, out="out", jobs=1, fresh=True, redo=())
results = dagsim.load("out/c")
print(results.labels, list(results.summary)[:66], list(results.trials)[:41], sep="\n")
print(results.summary[["learner", "shd", "class_shd", "f1", "tpr"]].round(4).to_numpy().tolist())
trial = results.trial(1, learner="mine[level=0.5]", m=200)
print(trial.status, trial.error, trial.graph.edges, trial.truth.edges, trial.data.shape)
print(results.compare("gao22", "mine[level=0.2]")[["difference", "pairs"]].to_numpy().tolist())
print(results.plot(x="level", y="f1").axes[0].get_ylabel())

Path("table.csv").write_text(command("table out/c --measure shd --format csv"))
print(pd.read_csv("table.csv")[["learner", "mean"]].to_numpy().tolist())
command("show out/c --trial 1 --learner gao22 --out shown")
print(Path("shown/truth.csv").read_text())
command("learn shown/data.csv --probabilities --out found.csv")
print(list(pd.read_csv("found.csv")))
