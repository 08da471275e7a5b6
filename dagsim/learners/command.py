"""Any program as a learner: it reads a CSV file and writes a graph file. There is no shell."""

import hashlib
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from os.path import dirname, isfile
from pathlib import Path
from typing import Any

import numpy as np

from dagsim.core.array_types import Ints
from dagsim.core.errors import CyclicGraph, InputError
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.lags import largest_lag, series_among, with_lags
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import (
    CONDITIONS,
    FACTS,
    KINDS,
    TRUTHS,
    Learner,
    given_conditions,
    given_kinds,
    validate_option,
)

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_EXTRA_FILES = {"condition": ".csv", "targets": ".json", "missing": ".csv", "kinds": ".csv"}


def command(
    samples: Samples,
    *,
    run: list[Any],
    values: Mapping[str, Any],
    rng: np.random.Generator,
    folder: Path,
    scratch: str | None,
    condition: Ints,
    targets: list[list[int]],
    kinds: list[str],
) -> Graph:
    """Each {name} in `run` that is one of its files, seed or one of `values` is replaced."""
    from dagsim.files.graphs.formats import read_graph
    from dagsim.files.targets_file import targets_text

    index = {f"x{i}": i for i in range(samples.n)}
    with tempfile.TemporaryDirectory(dir=scratch) as place:
        data, graph = Path(place, "data.csv"), Path(place, "graph.csv")
        np.savetxt(data, samples.data, "%.17g", ",", header=",".join(index), comments="")
        files = {name: Path(place, name + extension) for name, extension in _EXTRA_FILES.items()}
        if "condition" in (named := _placeholders(run)):
            np.savetxt(files["condition"], condition, "%d", header="condition", comments="")
        if "targets" in named:
            files["targets"].write_text(targets_text(targets, list(index)))
        if "missing" in named:
            is_missing = np.isnan(samples.data)
            np.savetxt(files["missing"], is_missing, "%d", ",", header=",".join(index), comments="")
        if "kinds" in named:
            files["kinds"].write_text(f"{','.join(index)}\n{','.join(kinds)}\n")
        values = {"seed": rng.integers(2**31), **files, **values}
        _run(_filled(run, values | {"data": data, "graph": graph}), folder)
        if not graph.exists():
            raise InputError(f"{run[0]} ended without writing the file {{graph}}")
        try:
            found = read_graph(graph, index)
        except InputError as error:
            error.args = (str(error).replace(str(graph), "its graph file"),)
            if isinstance(error, CyclicGraph):
                error.edges = [(index.get(a), index.get(b)) for a, b in error.edges]
            raise
    if strays := [node for node in series_among(found.nodes) if node not in index]:
        raise InputError(
            f"its graph file names {strays[0]!r}; the columns are x0 to x{samples.n - 1}"
        )
    return found.renamed(index).on_nodes(with_lags(range(samples.n), largest_lag(found.nodes)))


def _placeholders(run: list[Any]) -> set[str]:
    return {name for part in run for name in _PLACEHOLDER.findall(str(part))}


def _filled(parts: list[Any], values: Mapping[str, Any]) -> list[str]:
    texts = {name: "NA" if value is None else str(value) for name, value in values.items()}
    return [_PLACEHOLDER.sub(lambda m: texts.get(m[1], m[0]), str(part)) for part in parts]


def _run(arguments: list[str], folder: Path) -> None:
    # To a file: a pipe would stay open for as long as any process that the program left behind.
    with tempfile.TemporaryFile() as log:
        try:
            ended = subprocess.run(
                arguments, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        except OSError as error:
            raise InputError(f"cannot start {arguments[0]}: {error.strerror}") from None
        if ended.returncode:
            log.seek(max(0, log.seek(0, 2) - 300))
            said = " ".join(log.read().decode(errors="replace").split())
            raise InputError(f"{arguments[0]} ended with exit code {ended.returncode}: {said}")


def program_files(options: Mapping[str, Any], folder: Path) -> dict[str, str]:
    """A digest of each file that `run` or `watch` names. Refuses a program that is not there."""
    # A trial's own values are left out: they are numbers, and differ from one trial to the next.
    texts = {name: value for name, value in options.items() if name not in FACTS}
    run, watch = (_filled(options.get(key, []), texts) for key in ("run", "watch"))
    program = run[0]
    if not shutil.which(str(folder / program) if dirname(program) else program):
        is_beside = (folder / program).is_file()
        beside = f"; for the file beside the config, say ./{program}" if is_beside else ""
        raise InputError(f"command: {program} is not a program that can be run here{beside}")
    digests = {}
    for name in run + watch:
        for path in (name, name.partition("=")[2]):  # as in --file=method.R
            if isfile(folder / path):
                digests[path] = hashlib.sha256((folder / path).read_bytes()).hexdigest()
    if absent := [name for name in watch if name not in digests]:
        raise InputError(f"command: watch names {absent[0]}, which is no file")
    return digests


@dataclass(frozen=True)
class _Command(Learner):
    """Its options are `run`, `watch`, and any that `run` has a placeholder for."""

    @property
    def own_options(self) -> list[str]:
        return ["run", "watch"]

    def validate(self, options: Mapping[str, Any]) -> dict[str, Any]:
        run = options.get("run")
        if not (
            isinstance(run, list) and run and all(isinstance(x, str | int | float) for x in run)
        ):
            raise InputError(
                'command: the option run must be a list, such as [Rscript, method.R, "{data}", '
                '"{graph}"], with the quotes; there is no shell to split a line'
            )
        if not isinstance(options.get("watch", []), list):
            raise InputError("command: the option watch must be a list of files")
        named = _placeholders(run)
        for name in ("data", "graph", *options):
            if name not in (*named, *FACTS, *self.own_options):
                raise InputError(f'command: run has no "{{{name}}}"')
        return {
            k: validate_option(self.name, k, v, FACTS[k]) if k in FACTS else v
            for k, v in options.items()
        }

    def takes(self, options: Mapping[str, Any]) -> list[str]:
        named = _placeholders(options["run"]) - options.keys() - {"tau"}
        return [name for name in TRUTHS if name in named]

    def takes_series(self, options: Mapping[str, Any]) -> bool:
        return "lags" in _placeholders(options.get("run", []))

    def uses_missing(self, options: Mapping[str, Any]) -> bool:
        return "missing" in _placeholders(options["run"]) - options.keys()

    def run(self, samples: Samples, options: Mapping[str, Any]) -> Graph:
        """A sweep supplies `place`: the config's folder, its files' digests, and scratch space."""
        folder, digests, scratch = options.get("place", (Path(), None, None))
        if digests not in (None, program_files(options, folder)):
            raise InputError("its files were edited during the sweep, or differ between machines")
        supplied = ("place", "progress", "rng", "tau", CONDITIONS, KINDS)
        values = {name: value for name, value in options.items() if name not in supplied}
        return command(
            samples,
            run=options["run"],
            values=values,
            rng=options["rng"],
            folder=folder,
            scratch=scratch,
            kinds=given_kinds(options, samples.n),
            **given_conditions(options, samples.m),
        )


LEARNER = _Command(
    "command", command, "any program that reads a CSV file and writes a graph", equal_variance=False
)
