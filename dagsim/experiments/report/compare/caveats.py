"""What a reader of a comparison must know: mixed scales, repeated samples, who was told what."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress

import pandas as pd

from dagsim.core.errors import DagsimWarning, InputError, listed
from dagsim.core.graphs.adjustment import DISTANCES
from dagsim.experiments.report.compare.paired import find_measure
from dagsim.experiments.store.measures import (
    OF_THE_COVARIANCE,
    SAMPLE_COMPLEXITY,
    WHY_NO_COVARIANCE,
)
from dagsim.experiments.store.migrations import changes_covariance
from dagsim.experiments.store.record import Record, limits_in, steps_of
from dagsim.experiments.store.rows import is_point_of
from dagsim.experiments.store.setting import Setting, skipped_sentence
from dagsim.experiments.store.staleness import redo_words
from dagsim.experiments.sweep.plan.config import expand
from dagsim.experiments.sweep.stored import StoredSweep, keyed
from dagsim.experiments.sweep.told import UNCHANGED_GRAPH, told_in, told_sentence
from dagsim.files.datasets import DATASETS
from dagsim.models.scenarios.hidden import HIDDEN, HIDDEN_PAIRS

OVERLAP = (
    "Trials that draw over half of one table's rows are nearly the same sample, so they get no "
    "standard error and no test."
)
_ONE_TABLE = "The trials draw rows of one table, so the errors and tests speak of that table alone."


def with_overlaps(table: pd.DataFrame, stored: StoredSweep) -> pd.DataFrame:
    """Adds `overlaps`: whether the setting's trials share most of their rows."""
    record, summary = stored.record or {}, stored.summary
    overlaps = pd.Series(False, table.index)
    for label in _fixed_tables(stored):
        own = summary[summary["family"] == label]
        if rows := record.get("table_rows", {}).get(label):
            sizes = own.loc[own["m"] > rows / 2, "m"]
        else:  # format 2 did not note the table's length, but one sample gives no scatter
            scatter = own.groupby("m")["shd_se"].max()
            sizes = scatter.index[scatter == 0]
        overlaps |= (table["family"] == label) & table["m"].isin(sizes)
    return table.assign(overlaps=overlaps)


def shows_ceilings(name: str) -> bool:
    """Of what a learner does, only the limit's exact recovery has a meaning."""
    return name in ("exact", SAMPLE_COMPLEXITY, "seconds", *OF_THE_COVARIANCE, "tau")


def rivals_in(summary: pd.DataFrame, ceilings: set[str]) -> pd.DataFrame:
    rivals = summary[~summary["learner"].isin(ceilings)]
    if rivals.empty:
        raise InputError("these rows are the limit's, and only its exact recovery has a meaning")
    return rivals


def without_ceilings(stored: StoredSweep) -> StoredSweep:
    summary = stored.summary
    return stored._replace(summary=summary[~summary["learner"].isin(stored.ceilings)])


def ceiling_remark(stored: StoredSweep, title: Callable[[str], str]) -> str:
    labels = sorted(stored.ceilings.intersection(stored.summary["learner"]))
    if not labels:
        return ""
    remark = f"{title(labels[0])}: no learner can beat it on average, and it is never marked."
    return f"{remark} {passing_remark(stored)}".strip()


def passing_remark(stored: StoredSweep) -> str:
    """On the lower bounds' families the limit is told no order: that may give the answer away."""
    if not stored.ceilings:
        return ""
    told = told_of(stored, stored.summary)
    limit_lacks_it = any(UNCHANGED_GRAPH in told.get(label, ()) for label in stored.ceilings)
    rivals = [own for label, own in told.items() if label not in stored.ceilings]
    if limit_lacks_it and any("order" in own for own in rivals):
        return "A learner that is told the order knows more, and may pass the limit."
    return ""


def _fixed_tables(stored: StoredSweep) -> list[str]:
    return [label for label, x in (stored.record or {}).get("graphs", {}).items() if "table" in x]


def told_of(stored: StoredSweep, summary: pd.DataFrame) -> dict[str, list[str]]:
    keys = keyed(summary).astype(object)
    keys = keys.where(keys.notna(), None)
    settings = (Setting(*values) for values in keys.itertuples(index=False))
    labels = summary.get("picked", summary["learner"])
    with suppress(InputError, KeyError):  # a record that does not belong to this summary
        if stored.record:
            return told_in(stored.record, zip(settings, labels, strict=True))
    return {}


def told_remark(
    stored: StoredSweep, summary: pd.DataFrame, title: Callable[[str], str] = str
) -> str:
    return told_sentence(told_of(stored, summary), title)


def origin_remark(stored: StoredSweep, title: Callable[[str], str] = str) -> str:
    """Whose rows and whose data these are, where they are not the user's."""
    labels, remarks = stored.summary["learner"].unique(), []
    ours = [title(x) for x in stored.joined if any(is_point_of(y, x) for y in labels)]
    if ours:
        remarks.append(
            f"From dagsim's stored rows, on the same data and without times: {'; '.join(ours)}."
        )
    entries = expand(stored.config.family) if stored.config else {}
    tables = set(_fixed_tables(stored)).intersection(stored.summary["family"])
    names = [entry.name for label, entry in entries.items() if label in tables]
    remarks += [DATASETS[name].credit for name in names if name in DATASETS]
    return " ".join(dict.fromkeys(remarks))


def sample_remark(stored: StoredSweep, summary: pd.DataFrame) -> str:
    if with_overlaps(summary, stored)["overlaps"].any():
        return OVERLAP
    return _ONE_TABLE if summary["family"].isin(_fixed_tables(stored)).any() else ""


def skipped_remark(stored: StoredSweep, summary: pd.DataFrame) -> str:
    """Of the sizes that these rows have."""
    sizes = set(zip(summary["family"], summary["n"], strict=True))
    limits = [limit for limit in limits_in(stored.record) if (limit.family, limit.n) in sizes]
    return skipped_sentence(limits, stored.search)


def _hides_causes(record: Record | None, scenario: str) -> bool:
    return bool({HIDDEN.name, HIDDEN_PAIRS.name} & set(steps_of(record, scenario)))


def measure_remark(stored: StoredSweep, summary: pd.DataFrame, names: Sequence[str]) -> str:
    """Where a scenario makes one of these measures say less than it seems to."""
    remarks, scenarios = [], summary["scenario"]
    if set(names) & set(OF_THE_COVARIANCE) and any(
        changes_covariance(stored.record, label) for label in scenarios.unique()
    ):
        remarks.append(f"Left empty: {WHY_NO_COVARIANCE}.")
    is_class = summary["exact"].isna() & summary["class_exact"].notna()
    counts_edges = any(
        find_measure(name).sign and name not in ("pag_shd", "seconds") for name in names
    )
    if counts_edges and any(_hides_causes(stored.record, x) for x in scenarios[is_class].unique()):
        remarks.append(
            "A bidirected edge counts as an error even where a hidden cause joins its ends; only "
            "pag_shd allows for that."
        )
    return " ".join(remarks)


def warn_of_mixed_scales(summary: pd.DataFrame, name: str) -> None:
    scored = summary[summary["shd"].notna()]
    is_class, other = scored["exact"].isna(), find_measure(name).on_one_scale
    if other and is_class.nunique() > 1:
        message = (
            f"{name} is between classes for some of these learners only; {other} treats all alike"
        )
        warnings.warn(message, DagsimWarning, stacklevel=3)
    is_old = is_class & scored["class_f1"].isna() & scored["failed"].lt(scored["trials"])
    if name in DISTANCES and (labels := scored.loc[is_old, "learner"].unique().tolist()):
        message = (
            f"an earlier release measured {name} of {listed(labels)} against the true class, not "
            f"the true DAG. That is another scale, and is left out beside any other; "
            f"{redo_words(labels)} computes it anew"
        )
        warnings.warn(message, DagsimWarning, stacklevel=3)


def on_one_scale(table: pd.DataFrame) -> pd.DataFrame:
    """Of a summary or of trials: blanks the distances of old classes, if other rows have any."""
    is_old = table["exact"].isna() & table["class_f1"].isna()
    if table.loc[~is_old, DISTANCES[0]].isna().all():
        return table
    names = [x for name in DISTANCES for x in (name, f"{name}_se") if x in table]
    return table.assign(**{name: table[name].mask(is_old) for name in names})
