"""Pack a finished sweep's rows into configs/stored/, so that users can join it without a rerun."""

import json
import lzma
import sys

from dagsim.core.text.cells import csv_text
from dagsim.experiments.store.columns import TRIAL_COLUMNS
from dagsim.experiments.store.joined import CHECKSUM, shipped_files
from dagsim.experiments.store.record import read_record
from dagsim.experiments.store.rows import Row, setting_cells
from dagsim.experiments.sweep.joining import checksums
from dagsim.experiments.sweep.plan.config import find_config
from dagsim.experiments.sweep.plan.plan import read_plan
from dagsim.experiments.sweep.stored import stored_rows
from scripts.claim_checks.evidence import RESULTS

_KEPT = ("config", "learners", "takes", "trial_revision", "versions")


def _cells(row: Row, checksum: float) -> list[object]:
    """Times mean nothing on another machine, and a note may name a place on ours."""
    measures = {name: f"{value:.6g}" for name, value in row.measures.items()}
    cells = {**setting_cells(row.key.setting), **row.key._asdict(), **measures}
    cells |= {"status": row.status, CHECKSUM: f"{checksum:.10g}"}
    return [cells.get(name) for name in (*TRIAL_COLUMNS, CHECKSUM)]


def ship(name: str) -> None:
    record, rows = read_record(RESULTS / name), stored_rows(RESULTS / name)
    assert record and record["complete"]
    plan = read_plan(find_config(name), ["learners=empty"])
    sums = {(a, b): c for a, b, c in checksums(plan, (row.key[:2] for row in rows))}
    text = csv_text([(*TRIAL_COLUMNS, CHECKSUM), *(_cells(x, sums[x.key[:2]]) for x in rows)])
    files = shipped_files(name)
    files.rows.parent.mkdir(exist_ok=True)
    files.rows.write_bytes(lzma.compress(text.encode(), preset=9))
    files.record.write_text(json.dumps({key: record[key] for key in _KEPT}, indent=2) + "\n")


if __name__ == "__main__":
    for sweep in sys.argv[1:]:
        ship(sweep)
