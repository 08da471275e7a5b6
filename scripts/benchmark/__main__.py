"""Speed, as ratios within one run. `make bench` writes the result to results/benchmark.md."""

import argparse
import csv
import os
import platform
import sys
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import dagsim
from scripts.benchmark import learners
from scripts.benchmark.timing import DAGSIM, timed, watch
from scripts.markdown import header, row
from tests import reference

D, B_MIN, M = 4, 0.5, 1000
TOLD: dict[str, Any] = {"d": D, "b_min": B_MIN, "sigma": 1.0, "center": False}


def cases(n: int, count: int) -> Iterator[tuple[dagsim.Graph, np.ndarray]]:
    for seed in range(count):
        model = dagsim.random_model(n, D, B_MIN, 1.0, seed)
        yield model.graph, model.sample(M, seed=count + seed)


def against_reference() -> Iterator[str]:
    yield header(
        "The paper's learners against the plain reference",
        "`dagsim.learn`, input checks included, against `tests/reference.py`. Means over five "
        "graphs at n = 25; a fast time is the median of 25 calls. The exact solver is timed "
        "against the reference's default one.",
        *("Learner", "Reference", "dagsim", "Ratio", "Target", "Same graph"),
    )
    exact: dict[str, Any] = {"solver": "exact"}
    for name, options, target in (
        ("alg1", {}, 3000),
        ("gao22", {}, 2000),
        ("alg2", {}, 8),
        ("alg2", exact, 30),
    ):
        slow, fast, same = [], [], 0
        for _, data in cases(25, 5):
            plain = partial(getattr(reference, name), data, D, B_MIN)
            seconds, answer = timed(plain)
            slow.append(seconds)
            _, edges = plain(**options) if options else answer
            seconds, graph = timed(partial(dagsim.learn, data, name, **TOLD, **options), 25)
            fast.append(seconds)
            same += set(graph.edges) == edges
        yield row(
            f"`{name}`" + (", `solver: exact`" if options else ""),
            f"{fmean(slow):.3g} s",
            f"{1000 * fmean(fast):.3g} ms",
            f"{fmean(slow) / fmean(fast):,.0f}×",
            f"{target:,}×",
            f"{same} of 5",
        )
    small = fmean(timed(partial(reference.alg1, x, D, B_MIN))[0] for _, x in cases(20, 5))
    large = fmean(timed(partial(dagsim.learn, x, "alg1", **TOLD))[0] for _, x in cases(100, 5))
    yield f"\n`alg1` at n = 100 takes {large:.2f} s; the reference at n = 20 takes {small:.2f} s."


def against_flop() -> Iterator[str]:
    yield header(
        "`order_search` against FLOP",
        "`order_search`, told nothing, against FLOP without restarts. Means over three graphs. "
        "FLOP does not assume equal variances.",
        *("n", "order_search", "FLOP", "Ratio", "Skeleton errors: order_search", "FLOP"),
    )
    for n in (50, 100, 200, 500):
        seconds, errors = [], []
        for name in ("order_search", "flop"):
            runs = [(timed(partial(dagsim.learn, x, name)), truth) for truth, x in cases(n, 3)]
            seconds.append(fmean(time for (time, _), _ in runs))
            errors.append(fmean(dagsim.score(g, truth).skeleton_errors for (_, g), truth in runs))
        times = (f"{time:.3g} s" for time in seconds)
        yield row(n, *times, f"{seconds[1] / seconds[0]:.1f}×", *(f"{e:.1f}" for e in errors))
    script = (
        "import dagsim; model = dagsim.random_model(1000, 4, seed=0); "
        "graph = dagsim.learn(model.sample(1000, 1), 'order_search'); "
        "print(dagsim.score(graph, model.graph).shd)"
    )
    wall, memory, _, output = watch([sys.executable, "-c", script])
    yield (
        f"\nAt n = 1000 a whole process takes {wall:.1f} s and {memory:.0f} MB, and ends at an SHD "
        f"of {output.strip()}."
    )


def sweeps() -> Iterator[str]:
    yield header(
        "The runner",
        "`dagsim run bmax1`, start-up included. A trial is one sample and three learners. The "
        "runner's share is the wall time in which workers are not computing; the rest goes to the "
        "learners, and to imports, drawing and scoring.",
        *("Workers", "Trials", "Wall time", "A trial", "Largest process", "Learners", "Runner"),
    )
    walls = []
    for jobs, trials in ((1, 100), (2, 100), (2, 300)):
        with tempfile.TemporaryDirectory() as out:
            flags = ["--out", out, "--jobs", str(jobs), "--set", f"trials={trials}"]
            wall, memory, busy, _ = watch([*DAGSIM, "run", "bmax1", *flags])
            with open(f"{out}/bmax1/trials.csv", newline="") as file:
                seconds = [float(line["seconds"]) for line in csv.DictReader(file)]
        walls.append(wall)
        count, share = len(seconds) // 3, sum(seconds) / jobs / wall
        each = f"{1000 * wall / count:.2f} ms"
        yield row(
            jobs,
            f"{count:,}",
            f"{wall:.1f} s",
            each,
            f"{memory:.0f} MB",
            f"{share:.0%}",
            f"{1 - busy / jobs / wall:.0%}",
        )
    yield f"\nTwo workers are {walls[0] / walls[1]:.2f}× as fast as one."


def large_file() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/data.csv"
        pd.DataFrame(dagsim.random_model(50, D, seed=0).sample(10**6, 1)).add_prefix("x").to_csv(
            path, index=False, float_format="%.6f"
        )
        reading, learning = (
            median(watch(command).wall for _ in range(3))
            for command in (
                [sys.executable, "-c", f"import pandas; pandas.read_csv({path!r})"],
                [*DAGSIM, "learn", path],
            )
        )
    yield (
        f"\n## A large file\n\nOn a million rows of 50 columns `dagsim learn` "
        f"takes {learning:.1f} s. A process that only "
        f"calls `pandas.read_csv` on the million takes {reading:.1f} s. Medians of three."
    )


SECTIONS = {
    "auto": learners.against_flop,
    "equal": learners.against_order_search,
    "hubs": learners.on_hubs,
    "flop": against_flop,
    "reference": against_reference,
    "start": learners.start_up,
    "runner": sweeps,
    "file": large_file,
}


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor() or platform.machine()


def merged(old: str, new: str) -> str:
    """The old page with the new one's sections in place of its own."""
    sections = {part.partition("\n")[0]: part for part in f"{old}\n## {new}".split("\n## ") if part}
    return "\n## ".join(sections.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=SECTIONS, action="append", help="keeps the rest of OUT")
    parser.add_argument("--out", type=Path)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    lines = [
        "# Benchmark\n\nWritten by `make bench`. One core unless stated, compile time apart, "
        f"d = {D}, m = {M}.\nHardware: {processor()}, {os.cpu_count()} cores; Python "
        f"{platform.python_version()}.\n\n![Time against n](scaling/time.png)"
    ]
    _, data = next(cases(10, 1))
    for name in ("alg1", "gao22", "alg2", "order_search"):
        dagsim.learn(data, name, **TOLD)
    dagsim.learn(data, "alg2", **TOLD, solver="exact")
    dagsim.learn(data / data.std(axis=0))
    with threadpool_limits(1):
        for section in arguments.only or SECTIONS:
            for line in SECTIONS[section]():
                print(line, flush=True)
                lines.append(line)
    if arguments.out:
        old = arguments.out.read_text("utf-8") if arguments.only and arguments.out.exists() else ""
        arguments.out.write_text(merged(old, "\n".join(lines) + "\n"), "utf-8")


if __name__ == "__main__":
    main()
