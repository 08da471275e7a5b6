"""What lags cost: against PCMCI+, and as the rows grow."""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from statistics import median

import dagsim
from dagsim.core.array_types import Floats
from dagsim.core.regression.factor import Samples
from dagsim.learners.registry import find_learner
from scripts.benchmark.timing import timed
from scripts.markdown import header, row

DRAWS, LAGS = 5, 3


def _drawn(n: int, m: int, seed: int) -> Floats:
    model = dagsim.random_model(n, None, 0.1, 0.5, seed, family="lagged", memory=0.95)
    return model.sample(m, seed)


def _seconds(name: str, data: Floats) -> float:
    return timed(lambda: find_learner(name).run(Samples(data), {"lags": LAGS}), repeats=3)[0]


def _megabytes(data: Floats) -> float:
    tracemalloc.start()
    dagsim.learn(data, lags=LAGS)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def with_lags() -> Iterator[str]:
    yield header(
        "Time series",
        f"The family `lagged` with {LAGS} lags and a memory of 0.95; medians of {DRAWS} draws. "
        "PCMCI+ is andrey-core's. `dagsim.learn` adds the checks to `auto`'s search, and the "
        "memory is the most that it allocates on the first draw.",
        *("Series", "Rows", "`auto`", "PCMCI+", "Ratio", "`dagsim.learn`", "Its memory"),
    )
    for n, m in ((10, 500), (30, 500), (30, 5000), (30, 50_000)):
        tables = [_drawn(n, m, seed) for seed in range(DRAWS)]
        ours, theirs = (
            median(_seconds(x, data) for data in tables) for x in ("auto", "pcmci_plus")
        )
        whole = median(timed(partial(dagsim.learn, data, lags=LAGS))[0] for data in tables)
        times = (f"{ours:.2g} s", f"{theirs:.2g} s", f"{theirs / ours:.1f}×", f"{whole:.2g} s")
        yield row(n, f"{m:,}", *times, f"{_megabytes(tables[0]):.0f} MB")
