"""Spreading a sweep over a Dask cluster. Workers need dagsim, but none of the user's files."""

import logging
import pickle
import queue
import threading
import uuid
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import Any

from joblib import Parallel, delayed

import dagsim
from dagsim.errors import DagsimWarning, InputError, RunError
from dagsim.learners.learner import missing_extra
from dagsim.store.rows import Row
from dagsim.store.summary import Summary
from dagsim.sweep.schedule import by_model, by_samples
from dagsim.sweep.supervisor import Sink, Supervisor
from dagsim.sweep.trial import Recipe

_CONNECT_SECONDS = 5
_QUEUED = 200  # tasks sent ahead, so that workers that join later find work
_supervisors: defaultdict[str, Supervisor] = defaultdict(Supervisor)  # on Dask workers, by sweep


@contextmanager
def connected(address: str) -> Iterator[Any]:
    if find_spec("distributed") is None:
        raise missing_extra("--scheduler", "distributed", "cluster")
    from distributed import Client

    for name in ("distributed", "distributed.client"):  # they log tracebacks; we give one message
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"--scheduler: cannot reach a Dask scheduler at {address} ({error}). "
            "Start one with `dask scheduler`, and give the address that it prints"
        ) from None
    try:
        yield client
    finally:
        with suppress(Exception):  # the scheduler may be gone
            client.close(timeout=2)


def run_on_cluster(recipe: Recipe, summary: Summary, sink: Sink, client: Any) -> None:
    from joblib._dask import DaskDistributedBackend

    threads = sum(client.nthreads().values())
    if not threads:
        message = "the scheduler has no workers yet; waiting for them"
        warnings.warn(message, DagsimWarning, stacklevel=1)

    class Backend(DaskDistributedBackend):
        def effective_n_jobs(self, n_jobs: int) -> int:
            return max(2, threads)  # at 1, joblib would do the work here instead

    sweep = uuid.uuid4().hex
    results: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def dispatch() -> None:
        try:
            run = Parallel(
                backend=Backend(client=client),
                n_jobs=-1,
                batch_size=1,
                pre_dispatch=max(_QUEUED, 4 * threads),
                return_as="generator_unordered",
            )
            # As bytes: joblib scatters larger objects, which are then lost with their worker.
            tasks = (pickle.dumps((recipe, units)) for units in by_samples(by_model(summary)))
            for rows in run(delayed(_run_task)(sweep, dagsim.__version__, task) for task in tasks):
                results.put(rows)
            results.put(None)
        except BaseException as error:
            results.put(error)

    # joblib waits for ever on a scheduler that is gone, so this thread keeps watch.
    threading.Thread(target=dispatch, daemon=True).start()
    try:
        while (rows := _next_rows(results, client)) is not None:
            for row in rows:
                sink(row)
    finally:
        if client.status == "running":
            with suppress(Exception):
                client.run(_end_sweep, sweep, on_error="ignore", callback_timeout=3)


def _next_rows(results: "queue.SimpleQueue[Any]", client: Any) -> list[Row] | None:
    while True:
        try:
            result = results.get(timeout=0.5)
        except queue.Empty:
            if client.status == "running":
                continue
            result = ConnectionError("the scheduler is gone")
        if isinstance(result, BaseException):
            raise RunError(
                f"the cluster failed ({type(result).__name__}: {result}). Every worker needs this "
                "version of dagsim. Finished trials are kept: run the same command to go on"
            )
        return result


def _run_task(sweep: str, version: str, task: bytes) -> list[Row]:
    if version != dagsim.__version__:
        raise RunError(f"a worker has dagsim {dagsim.__version__}, and the sweep {version}")
    rows: list[Row] = []
    recipe, units = pickle.loads(task)
    _supervisors[sweep].run(recipe, units, rows.append)
    return rows


def _end_sweep(sweep: str) -> None:
    _supervisors[sweep].close()  # the closed one stays, to turn away tasks that are still queued
