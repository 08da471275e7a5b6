"""What `dagsim effect` costs as a command, with tiers, with a graph and with neither."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

from scripts.benchmark.releases import RELEASES, ROOT, unpacked
from scripts.benchmark.timing import timed, watch
from scripts.markdown import header, row
from scripts.ten_settings import Case

ROUNDS = 5


def commands() -> Iterator[str]:
    yield header(
        "Effects",
        "`dagsim effect` from start to end, on one of the stress test's ideal tables with 1,000 "
        "rows. With tiers, all but two columns come before the cause. The graph is the true "
        "one, whose independences are all tested. pandas only starts and reads the "
        f"file. The best of {ROUNDS} rounds in which they take turns, or of two without knowledge.",
        *("Columns", "Knowledge", "Now", "Against", "Its time", "Ratio"),
    )
    with tempfile.TemporaryDirectory() as folder:
        path, tiers = Path(folder, "table.csv"), Path(folder, "tiers.yaml")
        graph = Path(folder, "graph.txt")
        tiers.write_text(json.dumps({"tiers": ["*", "x0", "x1"]}))
        effect = [
            sys.executable,
            "-Pm",
            "dagsim",
            "effect",
            str(path),
            "--cause",
            "x0",
            "--outcome",
            "x1",
        ]
        reading = [sys.executable, "-c", f"import pandas; pandas.read_csv({str(path)!r})"]
        for n in (100, 20):
            draw, (data, *_) = Case("", "stress", {}, (f"n={n}", "scenario=ideal")).drawn(0)
            pd.DataFrame(data).add_prefix("x").to_csv(path, index=False)
            edges = [(f"x{a}", f"x{b}") for a, b in draw.truth.edges]
            graph.write_text("\n".join(map(" -> ".join, edges)))
            by_graph = [*effect[:-4], "--cause", edges[0][0], "--outcome", edges[0][1]]
            own = {
                "tiers": [*effect, "--knowledge", str(tiers)],
                "a graph": [*by_graph, "--graph", str(graph)],
            }
            runs = [
                [
                    timed(partial(subprocess.run, x, check=True, capture_output=True))[0]
                    for x in (*own.values(), reading)
                ]
                for _ in range(ROUNDS)
            ]
            *times, other = map(min, zip(*runs, strict=True))
            for name, now in zip(own, times, strict=True):
                yield row(
                    n, name, f"{now:.2f} s", "pandas", f"{other:.2f} s", f"{now / other:.2f}×"
                )
        sources = ROOT, unpacked(RELEASES[-1], Path(folder, "release"))
        # The first round compiles.
        rounds = [[watch(effect, PYTHONPATH=str(x)) for x in sources] for _ in range(3)][1:]
    new, old = (min(own, key=lambda run: run.wall) for own in zip(*rounds, strict=True))
    yield row(
        20,
        "none",
        f"{new.wall:.1f} s",
        RELEASES[-1],
        f"{old.wall:.1f} s",
        f"{new.wall / old.wall:.2f}×",
    )
    yield (
        f"\nWithout knowledge it takes {new.megabytes:.0f} MB at most, and {RELEASES[-1]} "
        f"{old.megabytes:.0f} MB."
    )
