"""What `auto` pays for its checks and adjustments, and for probabilities."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np

import dagsim
from dagsim.analysis.task import prepare
from dagsim.core.array_types import Floats
from dagsim.learners.auto import LEARNER
from scripts.benchmark.timing import timed
from scripts.markdown import header, row
from scripts.ten_settings import Case

GRAPHS = 5


def tables(n: int, m: int, scenario: str = "ideal", count: int = GRAPHS) -> Iterator[Floats]:
    case = Case("", "stress", {}, (f"n={n}", f"m={m}", f"scenario={scenario}"))
    return (case.drawn(trial)[1].data for trial in range(count))


def plain_search(data: Floats) -> None:
    prepare(data, LEARNER, {"adjust": False}).fit(0)


def _seconds(call: Callable[[Floats], Any], some: Iterator[Floats], repeats: int = 1) -> float:
    return fmean(timed(partial(call, data), repeats)[0] for data in some)


def peak_megabytes(call: Callable[[], Any]) -> float:
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def against_plain_search() -> Iterator[str]:
    yield header(
        "What the checks and adjustments cost",
        "`dagsim.learn` on the stress test's graphs, against the plain search on the ideal table "
        f"of the same graph, with no check, note or adjustment. Means over {GRAPHS} graphs, or "
        "one graph for the largest table.",
        *("Table", "Rows × columns", "`learn`", "Plain search", "Ratio"),
    )
    dagsim.learn(next(tables(30, 300, "{name: hidden, options: {count: 3}}")))  # loads the kernels
    for title, scenario, n, m, count, repeats in (
        ("Ideal", "ideal", 10, 1000, GRAPHS, 5),
        ("Ideal", "ideal", 30, 1000, GRAPHS, 5),
        ("Ideal", "ideal", 100, 1000, GRAPHS, 3),
        ("Three hidden causes", "{name: hidden, options: {count: 3}}", 100, 1000, GRAPHS, 1),
        ("Ideal", "ideal", 100, 100_000, 1, 3),
        ("A tenth of the cells missing", "missing", 100, 100_000, 1, 1),
    ):
        whole = _seconds(dagsim.learn, tables(n, m, scenario, count), repeats)
        plain = _seconds(plain_search, tables(n, m, "ideal", count), 3)
        yield row(
            title, f"{m:,} × {n}", f"{whole:.3g} s", f"{plain:.3g} s", f"{whole / plain:.1f}×"
        )
    data = next(tables(100, 100_000, "missing"))
    copies = peak_megabytes(partial(dagsim.learn, data)) / (data.nbytes / 1e6)
    yield f"\nOn the last table, `learn` allocates at most {copies:.1f} times the table's own size."


def probabilities() -> Iterator[str]:
    yield header(
        "Probabilities",
        "`dagsim.learn` with `probabilities=True` on one of the stress test's ideal tables, with "
        "1,000 rows. Memory is the most that NumPy and Python allocate at once.",
        *("Columns", "Method", "Time", "Without probabilities", "Memory"),
    )
    dagsim.learn(next(tables(21, 100)), probabilities=True)  # loads the kernels
    for n in (10, 14, 20, 50, 100):
        data = np.array(next(tables(n, 1000)))
        learn = partial(dagsim.learn, data, probabilities=True)
        times = (f"{timed(call)[0]:.2g} s" for call in (learn, partial(dagsim.learn, data)))
        yield row(n, "exact" if n <= 20 else "chains", *times, f"{peak_megabytes(learn):.0f} MB")
