"""A user's program, written against the release dbf4453."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import dagsim


def command(line):
    return subprocess.check_output([sys.executable, "-m", "dagsim", *line.split()], text=True)


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


model = dagsim.random_model(6, 2, 0.5, 1.0, 3, family="random", sigma=1.0, noise="gaussian")
print(model.graph.edges, f"{model.kappa:.4f} {model.tau:.4f} {model.max_variance:.4f}")
data = model.sample(3000, seed=1)
for name in ("alg1", "alg2", "gao22", "order_search"):
    graph = dagsim.learn(data, name, d=2, b_min=0.5, sigma=1.0, center=False)
    score = dagsim.score(graph, model.graph)
    print(name, graph.edges, score.exact, score.shd, score.precision, score.order_valid)
graph = dagsim.learn(data, "order_search", knowledge={"forbidden": [model.graph.edges[0]]})
print(model.graph.edges[0] in graph.edges, sorted(graph.weights) == graph.edges)
chain = dagsim.Model([[0, 2], [0, 0]], sigma=[1, 3])
print(chain.covariance.tolist(), dagsim.Graph(["a", "b"], [("b", "a")]).order)

# With five nodes, a matching leaves one without edges. Each row of a graph file is an edge.
command("simulate --family matching --n 5 --m 3000 --seed 2 --out demo")
command("learn demo/data.csv --learner alg1 --d 1 --b-min 0.5 --out found.csv")
for path in ("demo/truth.csv", "found.csv"):
    print(
        [(r["parent"], r["child"], round(float(r["weight"]), 3), r["directed"]) for r in rows(path)]
    )
scores = json.loads(command("score found.csv demo/truth.csv --json"))
print(scores["exact"], scores["shd"], scores["recall"])

Path("c.yaml").write_text("{trials: 4, n: 6, d: 2, m: [60, 300], learners: [gao22, alg1]}")
command("run c.yaml --jobs 1 --set seed=5 --out out")
for row in rows("out/c/summary.csv"):
    print(*list(row.values())[:22])
print(list(row)[:46])
print(list(rows("out/c/trials.csv")[0])[:30])
