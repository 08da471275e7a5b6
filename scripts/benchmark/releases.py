"""`dagsim.learn` against earlier releases, which come from the clone's history."""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from scripts.benchmark.adjustments import tables
from scripts.benchmark.learners import TOLD, cases
from scripts.benchmark.timing import watch
from scripts.markdown import header, row

RELEASES = ("4f174a5", "901b1b5", "265bfdd")
ROOT, GRAPHS, ROUNDS = Path(__file__).parents[2], 4, 3
# The first call compiles, or loads the kernels.
_TIMER = """
import json, sys, time, warnings, numpy, dagsim
warnings.simplefilter("ignore")
tables, options = numpy.load(sys.argv[1]), json.loads(sys.argv[2])
dagsim.learn(tables[0], **options)
started = time.perf_counter()
for table in tables:
    dagsim.learn(table, **options)
print((time.perf_counter() - started) / len(tables))
"""


def _cases() -> Iterator[tuple[str, list[np.ndarray], dict[str, Any]]]:
    """Each one's title, tables and options."""
    yield "200 columns, clean", list(tables(200, 1000, "ideal", GRAPHS)), {}
    yield "20 columns, clean", list(tables(20, 1000, "ideal", GRAPHS)), {}
    yield (
        "20 columns with curves, which 901b1b5 only warns of",
        list(tables(20, 1000, "curved", GRAPHS)),
        {},
    )
    papers = [data for _, data in cases(25, 200)]
    yield "200 of the paper's, with 25 columns, by `alg1`", papers, {"learner": "alg1", **TOLD}


def against_releases() -> Iterator[str]:
    yield header(
        "Against earlier releases",
        f"`dagsim.learn` on the stress test's graphs with 1,000 rows: means over {GRAPHS} graphs, "
        f"and the best of {ROUNDS} rounds in which the versions take turns. 4f174a5 had no "
        "adjustments and no checks of the fit.",
        *("Table", *RELEASES, "Now", f"Now over {RELEASES[-1]}"),
    )
    with tempfile.TemporaryDirectory() as folder:
        sources = [*(unpacked(release, Path(folder, release)) for release in RELEASES), ROOT]
        for title, data, options in _cases():
            np.save(path := Path(folder, "tables.npy"), data)
            command = [sys.executable, "-Pc", _TIMER, str(path), json.dumps(options)]
            rounds = [
                [float(watch(command, PYTHONPATH=str(source)).output) for source in sources]
                for _ in range(ROUNDS)
            ]
            times = np.min(rounds, axis=0)
            cells = [f"{1000 * x:,.{1 if x < 0.1 else 0}f} ms" for x in times]
            yield row(title, *cells, f"{times[-1] / times[-2]:.2f}×")
        sweep = [sys.executable, "-Pm", "dagsim", "run", str(ROOT / "configs/bmax1.yaml")]
        runs = [([*sweep, "--fresh", "--out", f"{folder}/{k}"], x) for k, x in enumerate(sources)]
        rounds = [
            [watch(command, PYTHONPATH=str(source)).wall for command, source in runs[-2:]]
            for _ in range(ROUNDS)
        ]
        then, now = np.min(rounds, axis=0)
        cells = ["–", "–", f"{then:.1f} s", f"{now:.1f} s", f"{now / then:.2f}×"]
        yield row("No table, but the whole of `dagsim run bmax1`", *cells)


def unpacked(release: str, folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", release, "dagsim"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder
