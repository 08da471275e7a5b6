"""A user's sweep, with the stored rows that were paired with it."""

import pandas as pd

from dagsim.experiments.report.compare.means import summary_of
from dagsim.experiments.store.joined import files_in
from dagsim.experiments.store.rows import is_point_of
from dagsim.experiments.store.setting import CELL_KEYS
from dagsim.experiments.sweep.plan.config import validate_config
from dagsim.experiments.sweep.stored import StoredSweep, joined_table


def joined_trials(stored: StoredSweep) -> pd.DataFrame | None:
    if not (stored.config and stored.config.join and stored.folder):
        return None
    files = files_in(stored.folder)
    if not files.rows.exists() or (text := files.read_rows()).count("\n") < 2:
        return None
    return joined_table(text, files.rows)


def with_joined(stored: StoredSweep, trials: pd.DataFrame | None) -> StoredSweep:
    """`trials` are the joined ones."""
    if trials is None:
        return stored
    assert stored.folder and stored.record
    ours, record = files_in(stored.folder).read_record(), dict(stored.record)
    labels = trials["learner"].unique()
    entries = [
        x for x in ours["config"]["learners"] if any(is_point_of(y, x["label"]) for y in labels)
    ]
    record["config"] = record["config"] | {"learners": record["config"]["learners"] + entries}
    for section in ("learners", "takes"):
        record[section] = {x: ours[section][x] for x in labels} | record.get(section, {})
    own = summary_of(trials).reindex(columns=stored.summary.columns)
    summary = pd.concat([stored.summary, own]).sort_values(list(CELL_KEYS), ignore_index=True)
    config, names = validate_config(record["config"]), tuple(x["label"] for x in entries)
    return stored._replace(summary=summary, config=config, record=record, joined=names)
