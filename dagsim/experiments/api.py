"""`dagsim.run` and `dagsim.load`."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dagsim.core.errors import DagsimWarning
from dagsim.core.text.progress import progress_bar
from dagsim.experiments.report.results import Results
from dagsim.experiments.sweep.plan.config import find_config, plain, validate_config
from dagsim.experiments.sweep.plan.plan import plan_of, read_plan
from dagsim.experiments.sweep.run.runner import RunOptions, run_sweeps
from dagsim.experiments.workers.jobs import worker_count


def run(
    config: Mapping[str, Any] | str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] = "results",
    jobs: int = -1,
    fresh: bool = False,
    redo: str | Sequence[str] = (),
    scheduler: str | None = None,
) -> Results:
    """Run a sweep, or the part of it that its folder lacks.

    Parameters
    ----------
    config
        A config's keys as a dict, the path of a YAML file or of a results folder, or a bundled
        config's name. In a dict, a function may stand for the name of a learner or a family.
    out
        The results go to `out/name`. A dict without a `name` is called "sweep".
    jobs
        Worker processes; −1 for one a core.
    fresh, redo
        Discard all stored rows, or those of some learners' labels.
    scheduler
        The address of a Dask scheduler to run on.

    Returns
    -------
    Results
        Failed trials are rows in it, and raise a warning only.

    Examples
    --------
    >>> import tempfile
    >>> config = {"trials": 3, "n": 5, "d": 2, "m": 2000, "learners": ["gao22"]}
    >>> with tempfile.TemporaryDirectory() as out:
    ...     run(config, out=out, jobs=1).summary["exact"].tolist()
    [1]
    """
    if isinstance(config, Mapping):
        plan = plan_of(validate_config({"name": "sweep"} | plain(config)), Path())
    else:
        plan = read_plan(find_config(os.fspath(config)))
    labels = (redo,) if isinstance(redo, str) else tuple(redo)
    options = RunOptions(Path(out), worker_count(jobs), fresh, scheduler, labels)
    name = plan.name
    (store,) = run_sweeps([plan], options, lambda _, s: progress_bar(name, s.planned, s.count))
    if store.summary.faults:
        (label, status, note), _ = store.summary.notes.most_common(1)[0]
        message = (
            f"{store.summary.faults} row(s) failed, most of all {label}: {status}: {note}. "
            f'results.trial("worst", learner={label!r}).error has the details'
        )
        warnings.warn(message, DagsimWarning, stacklevel=2)
    return Results(store.folder)


def load(folder: str | os.PathLike[str]) -> Results:
    """Open the results of one sweep, finished or not.

    Parameters
    ----------
    folder
        One that `run` or `dagsim run` wrote.

    Returns
    -------
    Results

    Examples
    --------
    >>> load("results/main").labels[:2]
    ['gao22', 'alg1']
    """
    return Results(Path(folder))
