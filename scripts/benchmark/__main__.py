"""Runs the sections, and writes the page."""

import argparse
import os
import platform
import warnings
from pathlib import Path

from threadpoolctl import threadpool_limits

import dagsim
from scripts.benchmark import (
    additive,
    adjustments,
    effects,
    learners,
    many_nodes,
    processes,
    releases,
    series,
)
from scripts.benchmark.learners import TOLD, D, M, cases

SECTIONS = {
    "auto": learners.against_flop,
    "equal": learners.against_order_search,
    "hubs": learners.on_hubs,
    "adjust": adjustments.against_plain_search,
    "probabilities": adjustments.probabilities,
    "curves": additive.curves,
    "series": series.with_lags,
    "effects": effects.commands,
    "releases": releases.against_releases,
    "reference": learners.against_reference,
    "nodes": many_nodes.fewer_samples_than_nodes,
    "start": processes.start_up,
    "runner": processes.sweeps,
    "file": processes.large_file,
}


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor() or platform.machine()


def merged(old: str, new: str) -> str:
    """The old page with the new one's sections in place of its own."""
    sections = {part.partition("\n")[0]: part for part in f"{old}\n## {new}".split("\n## ") if part}
    return "\n## ".join(sections.values())


def main() -> None:
    parser = argparse.ArgumentParser(description="Speed, as ratios within one run.")
    parser.add_argument("--only", choices=SECTIONS, action="append", help="keeps the rest of OUT")
    parser.add_argument("--out", type=Path)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    lines = [
        "# Speed\n\n`make bench` writes this page. Times are for one core and leave out compiling, "
        f"unless stated. Graphs\nhave d = {D} and tables {M:,} rows, unless stated. The machine "
        f"({processor()}, {os.cpu_count()} cores, Python {platform.python_version()}) is shared\n"
        "and its speed drifts, so trust the ratios more than the times.\n\n"
        "![Time against n](scaling/time.png)"
    ]
    _, data = next(cases(10, 1))
    for name in ("alg1", "gao22", "alg2", "order_search"):
        dagsim.learn(data, name, **TOLD)
    dagsim.learn(data, "alg2", **TOLD, solver="exact")
    dagsim.learn(data / data.std(axis=0))
    with threadpool_limits(1):
        for section in arguments.only or SECTIONS:
            for line in SECTIONS[section]():
                print(line, flush=True)
                lines.append(line)
    if arguments.out:
        old = arguments.out.read_text("utf-8") if arguments.only and arguments.out.exists() else ""
        arguments.out.write_text(merged(old, "\n".join(lines) + "\n"), "utf-8")


if __name__ == "__main__":
    main()
