"""The learners against the plain reference, against their peers and against each other."""

import sys
from collections.abc import Iterator
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np

import dagsim
from dagsim.core.regression.factor import Samples
from dagsim.learners.registry import find_learner
from scripts.benchmark.timing import timed, watch
from scripts.markdown import header, row
from tests import reference

D, B_MIN, M = 4, 0.5, 1000
TOLD: dict[str, Any] = {"d": D, "b_min": B_MIN, "sigma": 1.0, "center": False}
STANDARDISED: dict[str, Any] = {"k": 4, "b_min": 0.25, "variance_range": (0.5, 2)}
EQUAL: dict[str, Any] = {"k": 4, "b_max": 2}


def cases(n: int, count: int) -> Iterator[tuple[dagsim.Graph, np.ndarray]]:
    for seed in range(count):
        model = dagsim.random_model(n, D, B_MIN, 1.0, seed)
        yield model.graph, model.sample(M, seed=count + seed)


def against_reference() -> Iterator[str]:
    yield header(
        "The paper's learners against the plain reference",
        "From a sample to a graph, against `tests/reference.py`. A sweep runs the learner alone, "
        "as the reference does. `dagsim.learn` also checks the table and fits the edges' weights. "
        "Means over five graphs at n = 25; a fast time is the median of 25 calls. The exact solver "
        "is timed against the reference's default one.",
        *("Learner", "Reference", "In a sweep", "Ratio", "`dagsim.learn`", "Ratio", "Same graph"),
    )
    exact: dict[str, Any] = {"solver": "exact"}
    for name, options in (("alg1", {}), ("gao22", {}), ("alg2", {}), ("alg2", exact)):
        slow, alone, whole, same = [], [], [], 0
        for _, data in cases(25, 5):
            plain = partial(getattr(reference, name), data, D, B_MIN)
            seconds, answer = timed(plain)
            slow.append(seconds)
            _, edges = plain(**options) if options else answer
            seconds, swept = timed(partial(_as_in_a_sweep, data, name, TOLD | options), 25)
            alone.append(seconds)
            seconds, graph = timed(partial(dagsim.learn, data, name, **TOLD, **options), 25)
            whole.append(seconds)
            same += set(swept.edges) == set(graph.edges) == edges
        yield row(
            f"`{name}`" + (", `solver: exact`" if options else ""),
            f"{fmean(slow):.3g} s",
            *_time_and_ratio(fmean(alone), fmean(slow)),
            *_time_and_ratio(fmean(whole), fmean(slow)),
            f"{same} of 5",
        )
    small = fmean(timed(partial(reference.alg1, x, D, B_MIN))[0] for _, x in cases(20, 5))
    large = fmean(timed(partial(dagsim.learn, x, "alg1", **TOLD))[0] for _, x in cases(100, 5))
    yield f"\n`alg1` at n = 100 takes {large:.2f} s; the reference at n = 20 takes {small:.2f} s."


def _as_in_a_sweep(data: np.ndarray, name: str, options: dict[str, Any]) -> dagsim.Graph:
    return find_learner(name).run(Samples(data), options)


def _time_and_ratio(fast: float, slow: float) -> tuple[str, str]:
    return f"{1000 * fast:.3g} ms", f"{slow / fast:,.0f}×"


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
        "2. Errors are the mean SHD between classes.",
        *("n", "Graphs", "auto", "FLOP", "Ratio", "Errors: auto", "FLOP"),
    )
    for n, count in ((50, 30), (200, 3)):
        shape = {"family": "er", "n": n, **STANDARDISED}
        ours, theirs = (
            measure(count, 1000, shape, "auto"),
            measure(count, 1000, shape, "flop", restarts=20),
        )
        yield row(n, count, *_cells(ours, theirs, theirs[0] / ours[0]))


def against_order_search() -> Iterator[str]:
    yield header(
        "`auto` against `order_search`",
        "The paper's graphs, with equal variances.",
        *("n", "Graphs", "auto", "order_search", "Ratio", "Errors: auto", "order_search"),
    )
    for n, count in ((25, 50), (200, 5), (1000, 1)):
        ours, theirs = (measure(count, 1000, {"n": n, "d": 4}, x) for x in ("auto", "order_search"))
        yield row(n, count, *_cells(ours, theirs, ours[0] / theirs[0]))
    yield _whole_process(2000)


def _whole_process(n: int) -> str:
    script = (
        f"import dagsim; model = dagsim.random_model({n}, 4, seed=0); "
        "print(dagsim.score(dagsim.learn(model.sample(1000, 1)), model.graph).shd)"
    )
    wall, memory, _, output = watch([sys.executable, "-c", script])
    return (
        f"\nAt n = {n} a whole process with `auto` takes {wall:.1f} s and {memory:.0f} MB, "
        f"and ends at an SHD of {output.strip()}."
    )


def on_hubs() -> Iterator[str]:
    yield header(
        "`auto` on hubs",
        "SF-4, where one node may have 100 parents, against ER-4. Means over two graphs. "
        "With m = 100 a hub has more parents than the rows can show.",
        *("Data", "n", "m", "SF-4", "ER-4", "Ratio", "Errors: SF-4", "ER-4"),
    )
    for title, kind in (("equal variances", EQUAL), ("standardised", STANDARDISED)):
        for n, m in ((200, 1000), (200, 100), (300, 100)):
            hubs, even = (
                measure(2, m, {"family": x, "n": n, **kind}, "auto") for x in ("sf", "er")
            )
            yield row(title, n, m, *_cells(hubs, even, hubs[0] / even[0]))
