"""Write results/outside.csv: errors on other people's tables with curves, categories and pairs.

It needs these in configs/data/, each table as NAME.csv.gz beside NAME-truth.csv or NAME-truth.txt:

- curves/: the sets p10_e10 and p20_e20 with Gaussian-process effects, from
  github.com/kurowasan/GraN-DAG (MIT; Lachapelle et al. 2020).
- categories/: the first 2,000 rows of the samples of bnlearn's child and alarm networks, from
  github.com/py-why/causal-learn (MIT), with letters for codes.
- The two tables of experiments that configs/real_data.yaml describes.
- pairs.csv.gz: the Tübingen cause-effect pairs (Mooij et al. 2016), with the columns pair, weight,
  cause and effect, and at most 2,000 rows a pair.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import dagsim
from dagsim.files.graphs.formats import read_graph
from scripts.claim_checks.evidence import RESULTS, where
from scripts.ranking.cells import tuned
from scripts.twins import learned

DATA = Path(__file__).parents[1] / "configs" / "data"
LEARNERS = {"curves": ("auto", "cam"), "categories": ("auto", "mixed_pc", "mixed_boss")}


def tuned_options(learner: str) -> dict[str, Any]:
    """So few tables can tune nothing. A peer gets its pick in the scenario that is most alike."""
    scenario = "gp" if learner == "cam" else "categories"
    label = where(tuned("stress", "class_shd"), scenario=scenario, learner=learner)["picked"].item()
    key, _, value = label[len(learner) + 1 : -1].partition("=")
    return {key: float(value)} if key else {}


def graphs() -> Iterator[dict[str, Any]]:
    for folder, learners in LEARNERS.items():
        for path in sorted((DATA / folder).glob("*.csv.gz")):
            table, name = pd.read_csv(path), path.name.removesuffix(".csv.gz")
            (truth_file,) = path.parent.glob(f"{name}-truth.*")
            truth = read_graph(truth_file, list(table)).on_nodes(list(table))
            for learner in learners:
                graph = learned(table, learner=learner, **tuned_options(learner))
                score = dagsim.score(graph, truth)
                # Curves tell the whole DAG, and counts only its class.
                errors = score.shd if folder == "curves" else score.class_shd
                yield {
                    "set": name.partition("-")[0],
                    "table": name,
                    "learner": learner,
                    "errors": errors,
                } | (links(graph, truth) if learner == "auto" else {})


def links(graph: dagsim.Graph, truth: dagsim.Graph) -> dict[str, int]:
    """How many links are sound and how many in doubt, and how many of each are true."""
    true = {frozenset(edge) for edge in (*truth.edges, *truth.undirected)}
    counts: dict[str, int] = {}
    for kind, is_sound in (("sound", True), ("doubted", False)):
        own = {frozenset(edge) for edge, x in graph.details.items() if x.sound == is_sound}
        counts |= {kind: len(own), f"{kind}_true": len(own & true)}
    return counts


def experiments() -> Iterator[dict[str, Any]]:
    for name in ("sachs", "light-tunnel"):
        graph = learned(DATA / f"{name}.csv.gz", condition="condition")
        truth = read_graph(DATA / f"{name}-truth.csv")
        yield {"set": name, "table": name, "learner": "auto"} | links(graph, truth)


def pairs() -> Iterator[dict[str, Any]]:
    for number, rows in pd.read_csv(DATA / "pairs.csv.gz").groupby("pair"):
        order = np.random.default_rng(number).permutation(2)
        table = pd.DataFrame(rows[["cause", "effect"]].to_numpy()[:, order])
        for learner in ("auto", "cam"):
            graph = learned(table, learner=learner, **tuned_options(learner))
            yield {
                "set": "pairs",
                "table": number,
                "learner": learner,
                "errors": int(graph.edges != [tuple(order)]),
                "weight": rows["weight"].iloc[0],
                "settled": bool(graph.edges and not graph.open_edges),
            }


if __name__ == "__main__":
    pd.DataFrame([*graphs(), *experiments(), *pairs()]).convert_dtypes().to_csv(
        RESULTS / "outside.csv", index=False
    )
    print("Wrote results/outside.csv")
