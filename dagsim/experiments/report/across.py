"""Mean ranks over the settings of one sweep or of several."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from dagsim.core.errors import InputError, unknown
from dagsim.experiments.report.compare.caveats import without_ceilings
from dagsim.experiments.report.compare.paired import filled_in
from dagsim.experiments.report.compare.ranks import Ranks, ranks_of, setting_means
from dagsim.experiments.report.compare.tuning import rivals_remark
from dagsim.experiments.report.figures.style import display_name
from dagsim.experiments.report.figures.titles import told_note
from dagsim.experiments.report.reading import Reading, Tune, rows_of_each
from dagsim.experiments.store.measures import default_measure
from dagsim.experiments.store.rows import is_point_of
from dagsim.experiments.sweep.stored import StoredSweep, select


def ranks_over(
    sweeps: Sequence[Reading],
    name: str | None,
    learners: Sequence[str],
    tune: Tune,
    where: Mapping[str, Any],
) -> Ranks:
    """A label means the same learner in every sweep. Sweeps without the chosen rows are skipped."""
    labels = [label for sweep in sweeps for label in sweep.labels]
    for wanted in learners:
        if not any(is_point_of(label, wanted) for label in labels):
            raise InputError(unknown("learner", wanted, dict.fromkeys(labels)))
    chosen = {**where, **({"learner": list(learners)} if learners else {})}
    if len(sweeps) > 1:
        sweeps = [x for x in sweeps if x.stored.has_learners and _has(x, chosen)]
        sweeps = [x for x in sweeps if not x.stored.search]  # each learner has other m there
    if not sweeps:
        raise InputError("no sweep here has all of these learners and values")
    summaries = pd.concat([select(sweep.summary, chosen) for sweep in sweeps], ignore_index=True)
    name = name or default_measure(filled_in(summaries))
    return ranks_in(rows_of_each(sweeps, name, chosen, tune), name, bool(learners))


def ranks_in(
    parts: Sequence[tuple[StoredSweep, pd.DataFrame | None]], name: str, are_chosen: bool = False
) -> Ranks:
    """Of sweeps, each with its trials if those are stored."""
    titles: dict[str, str] = {}
    means, remarks = [], []
    for stored, trials in parts:
        stored = without_ceilings(stored)
        own = setting_means(stored.summary, trials, name)
        means.append(own.drop(columns=list(stored.ceilings), errors="ignore"))
        titles |= {label: display_name(stored, label) for label in means[-1]}
        note = told_note(stored)
        remarks += [rivals_remark(stored), f"In {stored.name}: {note}" if parts[1:] else note]
    return ranks_of(pd.concat(means, ignore_index=True), name, titles, remarks, are_chosen)


def _has(sweep: Reading, where: Mapping[str, Any]) -> bool:
    try:
        select(sweep.summary, where)
    except InputError:
        return False
    return True
