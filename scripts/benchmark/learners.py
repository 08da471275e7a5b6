"""The sections of the benchmark that concern `auto`."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from statistics import fmean, median
from typing import Any

import dagsim
from scripts.benchmark.timing import DAGSIM, timed, watch
from scripts.markdown import header, row

STANDARDISED: dict[str, Any] = {"k": 4, "b_min": 0.25, "variance_range": (0.5, 2)}
EQUAL: dict[str, Any] = {"k": 4, "b_max": 2}


def measure(
    count: int, m: int, shape: dict[str, Any], learner: str, **options: Any
) -> tuple[float, float]:
    """The mean seconds and class SHD. Data with unequal variances are standardised."""
    seconds, errors = [], []
    for seed in range(count):
        model = dagsim.random_model(seed=seed, **shape)
        data = model.sample(m, count + seed)
        data = data / data.std(axis=0) if "variance_range" in shape else data
        time, graph = timed(partial(dagsim.learn, data, learner, **options))
        seconds.append(time)
        errors.append(dagsim.score(graph, model.graph).class_shd)
    return fmean(seconds), fmean(errors)


def _cells(first: tuple[float, float], second: tuple[float, float], ratio: float) -> list[str]:
    times = [f"{seconds:.3g} s" for seconds, _ in (first, second)]
    return [*times, f"{ratio:.1f}×", *(f"{errors:.1f}" for _, errors in (first, second))]


def against_flop() -> Iterator[str]:
    yield header(
        "`auto` against FLOP with 20 restarts",
        "Standardised ER-4 graphs, with weights of size 0.25 to 1 and noise variances from 0.5 to "
        "2. Errors are the mean SHD between classes. The target is 3× at n = 50, and 10× beyond.",
        *("n", "Graphs", "auto", "FLOP", "Ratio", "Errors: auto", "FLOP"),
    )
    for n, count in ((50, 30), (200, 3), (500, 1)):
        shape = {"family": "er", "n": n, **STANDARDISED}
        ours, theirs = (
            measure(count, 1000, shape, "auto"),
            measure(count, 1000, shape, "flop", restarts=20),
        )
        yield row(n, count, *_cells(ours, theirs, theirs[0] / ours[0]))


def against_order_search() -> Iterator[str]:
    yield header(
        "`auto` against `order_search`",
        "The paper's graphs, with equal variances. The target is at most 3×.",
        *("n", "Graphs", "auto", "order_search", "Ratio", "Errors: auto", "order_search"),
    )
    for n, count in ((25, 50), (200, 5), (1000, 1)):
        ours, theirs = (measure(count, 1000, {"n": n, "d": 4}, x) for x in ("auto", "order_search"))
        yield row(n, count, *_cells(ours, theirs, ours[0] / theirs[0]))
    script = (
        "import dagsim; model = dagsim.random_model(2000, 4, seed=0); "
        "print(dagsim.score(dagsim.learn(model.sample(1000, 1)), model.graph).shd)"
    )
    wall, memory, _, output = watch([sys.executable, "-c", script])
    yield (
        f"\nAt n = 2000 a whole process with `auto` takes {wall:.0f} s and {memory:.0f} MB, and "
        f"ends at an SHD of {output.strip()}."
    )


def on_hubs() -> Iterator[str]:
    yield header(
        "`auto` on hubs",
        "SF-4, where one node may have 100 parents, against ER-4. Means over two graphs. The "
        "target is at most 10×. With m = 100 a hub has more parents than the rows can show.",
        *("Data", "n", "m", "SF-4", "ER-4", "Ratio", "Errors: SF-4", "ER-4"),
    )
    for title, kind in (("equal variances", EQUAL), ("standardised", STANDARDISED)):
        for n, m in ((200, 1000), (200, 100), (300, 100)):
            hubs, even = (
                measure(2, m, {"family": x, "n": n, **kind}, "auto") for x in ("sf", "er")
            )
            yield row(title, n, m, *_cells(hubs, even, hubs[0] / even[0]))


def start_up() -> Iterator[str]:
    yield header(
        "Start-up",
        "Whole processes on a table of 500 rows and 10 columns with unequal variances. Medians of "
        "five; of three for the first use, which compiles on two cores.",
        *("Process", "Time", "Ratio", "Target"),
    )
    with tempfile.TemporaryDirectory() as folder:
        flags = f"simulate --n 10 --d 3 --m 500 --variance-ratio 4 --out {folder}".split()
        subprocess.run([*DAGSIM, *flags], check=True, capture_output=True)
        read = [sys.executable, "-c", f"import pandas; pandas.read_csv('{folder}/data.csv')"]
        learn = [*DAGSIM, "learn", f"{folder}/data.csv"]
        first = median(watch(learn, NUMBA_CACHE_DIR=f"{folder}/{k}").wall for k in range(3))
        pairs = [(watch(read).wall, watch(learn).wall) for _ in range(5)]
    reading, later = map(median, zip(*pairs, strict=True))
    yield row("`pandas.read_csv` alone", f"{reading:.2f} s", "", "")
    yield row("`dagsim learn`", f"{later:.2f} s", f"{later / reading:.1f}×", "2.5×")
    yield row("`dagsim learn`, first use", f"{first:.1f} s", f"{first / reading:.0f}×", "30×")
