"""The paper's learners with fewer samples than nodes, in sweeps of this and an earlier release."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import dagsim
from scripts.benchmark.releases import ROOT, unpacked
from scripts.benchmark.timing import Usage, watch
from scripts.markdown import header, row

RELEASE, TRIALS = "265bfdd", 2
_THEORY = {"solver": "exact", "alpha": "theory"}


class Case(NamedTuple):
    learner: str
    n: int
    m: int
    d: int
    options: dict[str, Any] | None = None


CASES = (
    Case("alg1", 500, 400, 2),
    Case("gao22", 500, 400, 2),
    Case("alg1", 150, 120, 3),
    Case("gao22", 150, 120, 3),
    Case("alg2", 200, 150, 2, _THEORY),
    Case("alg2", 200, 150, 2),
    Case("alg1", 200, 1000, 4),
)


class Sweep(NamedTuple):
    seconds: float  # the learner's, for a trial
    usage: Usage
    graphs: list[dagsim.Graph | None]


def sweep(case: Case, source: Path = ROOT, trials: int = TRIALS) -> Sweep:
    learner = {"name": case.learner, "options": case.options or {}}
    config = {"trials": trials, "n": case.n, "m": case.m, "d": case.d, "learners": [learner]}
    with tempfile.TemporaryDirectory() as folder:
        path, results = Path(folder, "case.yaml"), Path(folder, "case")
        path.write_text(json.dumps(config), "utf-8")
        command = [sys.executable, "-Pm", "dagsim", "run", str(path), "--out", folder]
        usage = watch([*command, "--jobs", "1"], PYTHONPATH=str(source))
        seconds = pd.read_csv(results / "trials.csv")["seconds"].mean()
        stored = dagsim.load(results)
        return Sweep(seconds, usage, [stored.trial(k).graph for k in range(trials)])


def fewer_samples_than_nodes() -> Iterator[str]:
    yield header(
        "The paper's learners on many nodes",
        f"A learner's time in a sweep of the paper's random graphs, over {TRIALS} trials.",
        *("Learner", "n, m, d", RELEASE, "Now", "Ratio", "Same graph"),
    )
    with tempfile.TemporaryDirectory() as folder:
        earlier = unpacked(RELEASE, Path(folder))
        for case in CASES:
            then, now = sweep(case, earlier), sweep(case)
            same = sum(a == b for a, b in zip(then.graphs, now.graphs, strict=True))
            options = "".join(f", `{key}: {value}`" for key, value in (case.options or {}).items())
            yield row(
                f"`{case.learner}`{options}",
                f"{case.n}, {case.m}, {case.d}",
                *(f"{one.seconds:.3g} s" for one in (then, now)),
                f"{then.seconds / now.seconds:.3g}×",
                f"{same} of {TRIALS}",
            )
    yield from _growth()


def _growth() -> Iterator[str]:
    yield header(
        "From 1,000 to 2,000 nodes",
        "Sweeps with d = 2 and m = 800. Memory is that of the largest process. The rest of a trial "
        "is drawing, κ, scoring and storing: what one more trial adds to the wall time, less the "
        "learner's own.",
        *("Learner", "n", "Time", "Memory", "The rest of a trial"),
    )
    few, many = 1, 7
    for learner in ("alg1", "gao22"):
        for n in (1000, 2000):
            short, long = (sweep(Case(learner, n, 800, 2), trials=count) for count in (few, many))
            added = long.usage.wall - short.usage.wall
            rest = (added - many * long.seconds + few * short.seconds) / (many - few)
            cells = f"{long.seconds:.2f} s", f"{long.usage.megabytes:.0f} MB", f"{rest:.2f} s"
            yield row(f"`{learner}`", f"{n:,}", *cells)
