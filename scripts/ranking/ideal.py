"""The learners on data that meet every assumption, equal noise variances included."""

from collections.abc import Iterator

from scripts.claim_checks.evidence import load, mean, needed, stored, where
from scripts.markdown import header, row
from scripts.ranking.cells import error_cells, failures, picked, source, title, tuned


def papers_graphs() -> Iterator[str]:
    summary = load("search")
    yield header(
        "Ideal data: the paper's graphs",
        "The number of samples at which a learner first recovers nine graphs in ten exactly, with "
        f"25 nodes and d = 4, from {summary['trials'].min()} graphs at each sample count "
        f"([figure](search/accuracy.png)). {source('search')}",
        *("Learner", "b_max = 1", "b_max = 2"),
    )
    for label, rows in stored("search").sample_complexity().groupby("learner"):
        yield row(title(str(label)), *map(needed, rows.itertuples()))


def field() -> Iterator[str]:
    summary = tuned("field_100", "class_shd").sort_values(["class_shd", "seconds"])
    yield header(
        "Ideal data: the field's benchmark",
        "Most papers use [ER and SF graphs](../docs/models.md#families) with weights of size 0.5 "
        "to 2, equal noise variances and 1,000 samples. **That benchmark is easy, and suits us**: "
        "our learners, Top-down, Bottom-up and DAGMA profit from equal variances, unlike FLOP. "
        "Top-down and Sortnregress are a few lines each. They drop weights under b_min/2, much as "
        f"DAGMA does under 0.3. Here are {summary['trials'].min()} ER-4 graphs with 100 nodes and "
        f"400 edges. {source('field_100')} "
        "[Your own method can join it](../docs/plugins.md#joining-the-stress-test).",
        *("Learner", "Errors", "Seconds"),
    )
    cells = error_cells([mean(where(summary, learner=x), "class_shd") for x in summary["learner"]])
    for one, cell in zip(summary.itertuples(), cells, strict=True):
        name = picked(where(summary, learner=one.learner))
        yield row(name, cell + failures(one.failed), f"{one.seconds:.2g}")
    yield (
        "\n**Where `auto` loses:** it is slower than `order_search`, and it misses a hub's parents "
        "where those [outnumber the rows](benchmark.md#auto-on-hubs)."
    )
