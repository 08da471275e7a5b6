"""Whole commands: start-up, the runner and a large file."""

import csv
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from statistics import median

import pandas as pd

import dagsim
from scripts.benchmark.timing import DAGSIM, watch
from scripts.markdown import header, row


def start_up() -> Iterator[str]:
    yield header(
        "Start-up",
        "Whole processes on a table of 500 rows and 10 columns with unequal variances. Medians of "
        "five; of three for the first use, which compiles on two cores.",
        *("Process", "Time", "Ratio"),
    )
    with tempfile.TemporaryDirectory() as folder:
        flags = f"simulate --n 10 --d 3 --m 500 --variance-ratio 4 --out {folder}".split()
        subprocess.run([*DAGSIM, *flags], check=True, capture_output=True)
        read = [sys.executable, "-c", f"import pandas; pandas.read_csv('{folder}/data.csv')"]
        learn = [*DAGSIM, "learn", f"{folder}/data.csv"]
        first = median(watch(learn, NUMBA_CACHE_DIR=f"{folder}/{k}").wall for k in range(3))
        pairs = [(watch(read).wall, watch(learn).wall) for _ in range(5)]
    reading, later = map(median, zip(*pairs, strict=True))
    yield row("`pandas.read_csv` alone", f"{reading:.2f} s", "")
    yield row("`dagsim learn`", f"{later:.2f} s", f"{later / reading:.1f}×")
    yield row("`dagsim learn`, first use", f"{first:.1f} s", f"{first / reading:.0f}×")


def sweeps() -> Iterator[str]:
    yield header(
        "The runner",
        "`dagsim run bmax1`, start-up included. A trial is one sample and three learners. The "
        "runner's share is the wall time in which workers are not computing; the rest goes to the "
        "learners, and to imports, drawing and scoring. Time lost to the machine's other tenants "
        "is counted as the runner's, so that figure is an upper bound.",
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
        pd.DataFrame(dagsim.random_model(50, 4, seed=0).sample(10**6, 1)).add_prefix("x").to_csv(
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
