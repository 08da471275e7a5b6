"""Spreading tasks over a Dask cluster. Workers need the same libraries, but no user's files."""

import logging
import pickle
import queue
import threading
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from typing import Any, TypeAlias

from joblib import Parallel, delayed

import dagsim
from dagsim.core.errors import DagsimWarning, InputError, RunError, flag, missing_extra, same_again
from dagsim.experiments.workers.pool import Pool

Versions: TypeAlias = dict[str, str | None]
_CONNECT_SECONDS = 5
_QUEUED = 200  # tasks sent ahead, so that workers that join later find work
_pools: dict[str, Pool] = {}  # on Dask workers, by run


@contextmanager
def connected(address: str) -> Iterator[Any]:
    if find_spec("distributed") is None:
        raise missing_extra(flag("--scheduler"), "distributed", "cluster")
    from distributed import Client

    # These log tracebacks, and we give one message.
    for name in ("distributed", "distributed.client", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"{flag('--scheduler')}: cannot reach a Dask scheduler at {address} ({error}). "
            "Start one with `dask scheduler`, and give the address that it prints"
        ) from None
    try:
        yield client
    finally:
        with suppress(Exception):  # the scheduler may be gone
            client.close(timeout=2)


def versions_of(packages: Iterable[str]) -> Versions:
    versions: Versions = {"dagsim": dagsim.__version__}
    for package in set(packages) - {"dagsim"}:
        try:
            versions[package] = version(package)
        except PackageNotFoundError:
            versions[package] = None
    return versions


def check_workers(client: Any, wanted: Versions) -> None:
    """Refuse those that are there now. One that joins later is checked at its first task."""
    for address, problem in sorted(client.run(_mismatch, wanted, on_error="return").items()):
        if isinstance(problem, BaseException):
            problem = f"the worker {address} cannot run this version of dagsim ({problem})"
        if problem:
            raise InputError(f"{flag('--scheduler')}: {problem}")


def _mismatch(wanted: Versions, dask_worker: Any) -> str | None:
    found, address = versions_of(wanted), dask_worker.address
    name = address if dask_worker.name == address else f"{dask_worker.name} at {address}"
    for package in sorted(wanted):
        if found[package] != wanted[package]:
            there, here = (
                f"{package} {side[package]}" if side[package] else f"no {package}"
                for side in (found, wanted)
            )
            return (
                f"the worker {name} has {there}, and this machine has {here}, so their rows could "
                "differ. Install the same version on both"
            )
    return None


@contextmanager
def pools_on(client: Any) -> Iterator[str]:
    """Yields the name of a sweep, whose processes on the workers last until the end."""
    sweep = uuid.uuid4().hex
    try:
        yield sweep
    finally:
        if client.status == "running":
            with suppress(Exception):
                client.run(_end_sweep, sweep, on_error="ignore", callback_timeout=3)


def map_on_cluster(
    client: Any,
    sweep: str,
    function: Callable[[Pool, Any], Any],
    tasks: Iterable[Any],
    wanted: Versions,
) -> Iterator[Any]:
    """`function(pool, task)` for each task, in the order of finishing."""
    from joblib._dask import DaskDistributedBackend

    threads = sum(client.nthreads().values())
    if not threads:
        message = "the scheduler has no workers yet; waiting for them"
        warnings.warn(message, DagsimWarning, stacklevel=1)

    class Backend(DaskDistributedBackend):
        def effective_n_jobs(self, n_jobs: int) -> int:
            return max(2, threads)  # at 1, joblib would do the work here instead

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
            packed = (pickle.dumps((function, task)) for task in tasks)
            for result in run(delayed(_run_task)(sweep, wanted, task) for task in packed):
                results.put(result)
            results.put(None)
        except BaseException as error:
            results.put(error)

    # joblib waits for ever on a scheduler that is gone, so this thread keeps watch.
    threading.Thread(target=dispatch, daemon=True).start()
    while (result := _next_result(results, client)) is not None:
        yield result


def _next_result(results: "queue.SimpleQueue[Any]", client: Any) -> Any:
    while True:
        try:
            result = results.get(timeout=0.5)
        except queue.Empty:
            if client.status == "running":
                continue
            result = ConnectionError("the scheduler is gone")
        if isinstance(result, RunError):
            raise RunError(f"{result}. Finished trials are kept: {same_again()}")
        if isinstance(result, BaseException):
            raise RunError(
                f"the cluster failed ({type(result).__name__}: {result}). Every worker needs this "
                f"version of dagsim. Finished trials are kept: {same_again()}"
            )
        return result


def _run_task(sweep: str, wanted: Versions, task: bytes) -> Any:
    from distributed import get_worker

    if sweep not in _pools and (problem := _mismatch(wanted, get_worker())):
        raise RunError(problem)
    function, argument = pickle.loads(task)
    return function(_pools.setdefault(sweep, Pool()), argument)


def _end_sweep(sweep: str) -> None:
    # The closed pool stays, to turn away tasks that are still queued.
    _pools.setdefault(sweep, Pool()).close()
