"""What the ranking's tables share."""

from collections.abc import Sequence

import pandas as pd

from dagsim.experiments.report.compare.caveats import told_remark
from dagsim.experiments.report.figures.style import looks
from dagsim.experiments.sweep.stored import read_results
from scripts.claim_checks.evidence import RESULTS, Value, where


def title(label: str) -> str:
    return {"flop": "FLOP, no restarts"}.get(label) or looks([label])[label].title


def error_cells(values: Sequence[Value]) -> list[str]:
    """The lowest mean is bold."""
    least = min(value.mean for value in values)
    means = [f"**{x.mean:.1f}**" if x.mean == least else f"{x.mean:.1f}" for x in values]
    return [f"{mean} [{x.low:.1f}, {x.high:.1f}]" for mean, x in zip(means, values, strict=True)]


def failures(count: int) -> str:
    """Follows a mean that leaves failed trials out."""
    return f" ({count} failed)" if count else ""


def source(name: str) -> str:
    """The config, and who was told what in it."""
    stored = read_results(RESULTS / name)
    told = told_remark(stored, stored.summary, title)
    return f"Config: [`{name}`](../configs/{name}.yaml). {told}"


def read_csv(name: str) -> pd.DataFrame:
    return pd.read_csv(RESULTS / f"{name}.csv")


def tuned(name: str, measure: str) -> pd.DataFrame:
    """The means of the later trials, with each grid at the point that won the earlier ones."""
    return where(read_csv(f"{name}/tuned"), tuned_by=measure)


def picked(rows: pd.DataFrame) -> str:
    """The title of one tuned learner, with its pick."""
    label, point = rows["learner"].item(), rows["picked"].item()
    return title(label) + (f", `{point[len(label) + 1 : -1]}`" if point != label else "")
