"""What the additive model costs."""

from collections.abc import Iterator
from functools import partial
from statistics import fmean

import dagsim
from scripts.benchmark.adjustments import peak_megabytes, tables
from scripts.benchmark.timing import timed
from scripts.markdown import header, row
from scripts.ten_settings import Case


def curves() -> Iterator[str]:
    yield header(
        "Curves",
        "`dagsim.learn` on the stress test's graphs with 1,000 rows, under straight lines and "
        "under `gp`; and `cam` on the same `gp` tables. Means over five graphs, or two at 100 "
        "columns. Errors are between classes.",
        *("Columns", "Straight", "`gp`", "Ratio", "`cam`", "`cam` over `auto`"),
        *("Errors of `auto`", "Errors of `cam`"),
    )
    for learner in ("auto", "cam"):
        dagsim.learn(next(tables(10, 300, "gp")), learner)  # loads the kernels
    for n, count in ((20, 5), (100, 2)):
        straight = fmean(
            timed(partial(dagsim.learn, x), 3)[0] for x in tables(n, 1000, count=count)
        )
        drawn = [Case("", "stress", {}, (f"n={n}", "scenario=gp")).drawn(k) for k in range(count)]
        times, errors = [], []
        for learner in ("auto", "cam"):
            runs = [timed(partial(dagsim.learn, sample.data, learner)) for _, sample in drawn]
            times.append(fmean(seconds for seconds, _ in runs))
            pairs = zip(runs, drawn, strict=True)
            errors.append(
                fmean(dagsim.score(run[1], draw.truth).class_shd for run, (draw, _) in pairs)
            )
        yield row(
            *(n, f"{straight:.2g} s", f"{times[0]:.2g} s", f"{times[0] / straight:.0f}×"),
            *(f"{times[1]:.2g} s", f"{times[1] / times[0]:.1f}×", *(f"{x:.1f}" for x in errors)),
        )
    calls = [partial(dagsim.learn, next(tables(20, m, "gp"))) for m in (1000, 10_000)]
    (few, many), (small, large) = [timed(x)[0] for x in calls], map(peak_megabytes, calls)
    yield (
        f"\nAt 20 columns, ten times the rows take {many / few:.1f} times as long, and "
        f"{large / small:.1f} times the memory."
    )
