"""The learners of time series."""

from collections.abc import Iterator

from scripts.claim_checks.evidence import mean, where
from scripts.markdown import header, row
from scripts.ranking.cells import failures, source, title, tuned

LEARNERS = ("auto", "pcmci_plus", "var_lingam")


def lagged() -> Iterator[str]:
    summary = tuned("series", "skeleton_f1")
    yield header(
        "Time series",
        f"The F1 of the links, each at its lag, on {summary['trials'].min()} draws of the family "
        "[`lagged`](../docs/time-series.md#in-a-sweep). *Memory* is the largest weight of a series "
        "on its own last value; such own lags are not counted. The noise is Gaussian, which does "
        "not suit VAR-LiNGAM's directions, and it is too slow for 30 series. Our PCMCI+ needs more "
        "than 200 rows for those. `auto`'s steps for series were made on this family, "
        f"with other seeds. {source('series')}",
        *("Memory", "n", "m", *map(title, LEARNERS), "Seconds, in that order"),
    )
    losses = []
    memories = summary["family"].str.extract(r"=(.*)]")[0].astype(float)
    for (memory, n, m), rows in summary.groupby([memories, "n", "m"]):
        own = [where(rows, learner=x) for x in LEARNERS if (rows["learner"] == x).any()]
        values = [mean(x, "skeleton_f1") for x in own]
        best = max(value.mean for value in values)
        cells = [
            (f"**{x.mean:.2f}**" if x.mean == best else f"{x.mean:.2f}")
            + f" [{x.low:.2f}, {min(x.high, 1):.2f}]{failures(one['failed'].item())}"
            for x, one in zip(values, own, strict=True)
        ]
        seconds = ", ".join(f"{x['seconds'].item():.2g}" for x in own)
        yield row(memory, n, f"{m:,}", *cells, *["–"] * (len(LEARNERS) - len(own)), seconds)
        losses.append(best - values[0].mean)
    count = sum(gap > 0 for gap in losses)
    yield (
        f"\n**Where `auto` loses:** in {count} of these {len(losses)} means"
        f"{f', by at most {max(losses):.2f}' if count else ''}. Unlike these, real series "
        "have seasons and hidden causes, which it only warns of."
    )
