"""Every learner on the field's benchmark."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dagsim.report.figures.style import looks
from dagsim.sweep.stored import read_results
from scripts.claim_checks.evidence import RESULTS, Value, load, mean, where
from scripts.markdown import header, row

# A config, its title, and the key that gets the columns.
TABLES = (
    ("field_20", "20 nodes, with the slow peers", "family"),
    ("field_slowest", "20 nodes, with the slowest peers", "family"),
    ("field_50", "50 nodes, with the slow peers", "family"),
    ("field_100", "100 nodes, with DAGMA", "family"),
    ("field", "20 to 100 nodes, with more trials", "n"),
    ("field_large", "200 to 1,000 nodes", "n"),
)
INTRODUCTION = """
## The field's benchmark

ER-2, ER-4 and SF-4 [graphs](../docs/models.md#families) with weights of size 0.5 to 2, equal noise
variances and 1,000 samples. **This benchmark suits us**: our learners, `top_down` and the gradient
methods all profit from equal variances, and PC, GES, BOSS, GRaSP and FLOP ignore them. `top_down`
and `sortnregress`, a few lines each, show how easy it is; they drop weights under 0.25, much as the
gradient methods do under 0.3. Our learners are told nothing.

A learner with failed trials ranks after those with none. Its errors leave out the trials that timed
out, and its seconds all failed ones."""


def pooled_errors(rows: pd.DataFrame) -> Value:
    """The noises share their graphs, so their errors add up as if fully correlated."""
    by_graphs = rows.groupby(["family", "n"])[["class_shd", "class_shd_se", "trials"]].mean()
    return mean(by_graphs.dropna(subset="class_shd"), "class_shd")


def _errors_text(rows: pd.DataFrame) -> str:
    if rows["class_shd"].isna().all():
        return "–"
    value = pooled_errors(rows)
    has_error = rows.dropna(subset="class_shd")["class_shd_se"].notna().all()
    return f"{value.mean:.1f}" + f" ± {value.high - value.mean:.1f}" * bool(has_error)


def standings(summary: pd.DataFrame) -> pd.DataFrame:
    """A row a learner, by errors, with both ranks."""
    table = summary.groupby("learner").agg(
        errors=("class_shd", "mean"),
        seconds=("seconds", "mean"),
        failed=("failed", "sum"),
        trials=("trials", "sum"),
    )
    for measure in ("errors", "seconds"):
        keys = list(zip(table["failed"] > 0, table[measure].fillna(np.inf), strict=True))
        table[f"by_{measure}"] = [1 + sum(other < key for other in keys) for key in keys]
    return table.sort_values(["by_errors", "by_seconds"])


def tables() -> Iterator[str]:
    yield INTRODUCTION
    for name, title, key in TABLES:
        summary, config = load(name), read_results(RESULTS / name).config
        assert config
        values, names = sorted(summary[key].unique()), looks(summary["learner"])
        yield header(
            title,
            f"[`{name}`](../configs/{name}.yaml): {config.trials} graphs a setting, each stopped "
            f"after {config.timeout:g} s. Noise: {', '.join(config.noise)}. Figures: "
            f"[errors]({name}/shd.png), [time]({name}/time.png).",
            *("Learner", "Rank by errors", "Rank by time"),
            *(f"Errors, {'n = ' * (key == 'n')}{value}" for value in values),
            *("Seconds", "Failed"),
            level=3,
        )
        for label, one in standings(summary).iterrows():
            rows = where(summary, learner=label)
            yield row(
                names[str(label)].title,
                *(f"{one[rank]:.0f}" for rank in ("by_errors", "by_seconds")),
                *(_errors_text(rows[rows[key] == value]) for value in values),
                "–" if np.isnan(one["seconds"]) else f"{one['seconds']:.3g}",
                f"{one['failed']:.0f} of {one['trials']:.0f}" if one["failed"] else "",
            )


def losses() -> Iterator[str]:
    yield "\n### Where `auto` loses\n"
    count = 0
    for name, _, _ in TABLES:
        for (family, n, noise), rows in load(name).groupby(["family", "n", "noise"]):
            ours = where(rows, learner="auto").iloc[0]
            is_better = (rows["class_shd"] < ours["class_shd"]) | (rows["failed"] < ours["failed"])
            better = rows[is_better & (rows["failed"] <= ours["failed"])]
            if len(better) or ours["failed"]:
                count += 1
                found = [f"{x.learner} {x.class_shd:.1f}" for x in better.itertuples()]
                own = f"{ours['class_shd']:.1f} errors"
                own += f" and {ours['failed']} failed trial(s)" * bool(ours["failed"])
                yield (
                    f"- `{name}`, {family}, n = {n}, {noise}: {own}"
                    + f"; {', '.join(found)}" * bool(found)
                )
    if not count:
        yield "In no setting of this benchmark does another learner make fewer errors."
