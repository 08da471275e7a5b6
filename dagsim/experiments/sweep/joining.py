"""Which of our stored rows a user's sweep can be paired with: those whose data it draws too."""

import csv
import io
import json
import warnings
from collections.abc import Iterable, Iterator
from itertools import groupby
from math import isclose
from pathlib import Path

import numpy as np

from dagsim.core.errors import DagsimWarning
from dagsim.core.text.writing import write_text
from dagsim.experiments.store.joined import CHECKSUM, files_in, shipped_files
from dagsim.experiments.store.rows import is_point_of, parse_row
from dagsim.experiments.store.setting import Setting
from dagsim.experiments.sweep.plan.plan import Plan
from dagsim.experiments.sweep.trial.draw import TRIAL_REVISION, Draw

_ROUNDING = 1e-7  # machines differ in a sample's last bits


def checksums(
    plan: Plan, trials: Iterable[tuple[Setting, int]]
) -> Iterator[tuple[Setting, int, float]]:
    """A weighted sum of all that a learner sees and is scored on. A user's code gets none."""
    in_order = sorted(set(trials), key=lambda key: (key[0].model, key[1]))
    for (_, trial), own in groupby(in_order, lambda key: (key[0].model, key[1])):
        draw = None
        for setting, _ in own:
            source = plan.trial.sources[setting.family]
            scenario = plan.trial.scenarios[setting.scenario]
            if source.plugin or scenario.plugin or not setting.m:
                continue
            draw = draw or Draw(plan.trial.seed, source.family, setting, trial)
            sample = draw.sample(setting.m, scenario)
            conditions = np.zeros(0) if sample.condition is None else sample.condition
            parts = np.nan_to_num(sample.data, nan=7), draw.truth.to_matrix(), conditions
            values = np.concatenate([np.ravel(part) for part in parts])
            yield setting, trial, float(values @ np.sin(np.arange(len(values)) ** 1.5))


def join(plan: Plan, settings: Iterable[Setting], folder: Path) -> None:
    """Copies the rows that can be paired into the folder. The user's own labels come first."""
    files = shipped_files(name := plan.config["join"])
    text, record = files.read_rows(), files.read_record()
    reader, wanted = csv.DictReader(io.StringIO(text)), set(settings)
    taken = {label.partition("[")[0] for label in plan.trial.entries}
    rows = [(parse_row(cells | {"seconds": "0"}).key, cells) for cells in reader]
    rows = [(key, x) for key, x in rows if key.setting in wanted and key.trial < plan.trials]
    rows = [(key, x) for key, x in rows if not any(is_point_of(key.learner, y) for y in taken)]
    sums = {}
    if record["trial_revision"] == TRIAL_REVISION:
        sums = {(a, b): c for a, b, c in checksums(plan, (key[:2] for key, _ in rows))}
    same = [
        (key, cells)
        for key, cells in rows
        if isclose(
            sums.get(key[:2], np.nan), float(cells[CHECKSUM]), rel_tol=_ROUNDING, abs_tol=1e-5
        )
    ]
    if unpaired := len(wanted) * plan.trials - len({key[:2] for key, _ in same}):
        message = (
            f"{unpaired:,} of the {len(wanted) * plan.trials:,} samples are not those of our "
            f"stored {name}, so none of our rows stands beside them. Another seed, setting, number "
            "of trials or version of NumPy does that"
        )
        warnings.warn(message, DagsimWarning, stacklevel=2)
    lines = io.StringIO()
    writer = csv.DictWriter(lines, reader.fieldnames or (), lineterminator="\n")
    writer.writeheader()
    writer.writerows(cells for _, cells in same)
    write_text(files_in(folder).record, json.dumps(record, indent=2) + "\n")
    write_text(files_in(folder).rows, lines.getvalue())
