"""The decorators of compiled code: compile once, cache where possible, run anywhere."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.types.misc import unliteral

from dagsim.jit.linking import InnerCompiler, KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> str:
    # Numba checks only a kernel's own file, yet kernels inline each other: key on all the files.
    digest = hashlib.sha256()
    for package in ("jit", "regression", "search", "posterior"):
        for source in sorted((Path(__file__).parents[1] / package).glob("*.py")):
            digest.update(source.read_bytes())
    base = (
        os.environ.get("NUMBA_CACHE_DIR")
        or os.environ.get("XDG_CACHE_HOME")
        or os.path.expanduser("~/.cache")
    )
    return os.path.join(base, "dagsim", digest.hexdigest()[:16])


_CACHE_FOLDER = _cache_folder()
# Sums may be reordered, but NaN and infinity keep their meaning.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
    "no_cfunc_wrapper": True,
    # Compiled code allocates nothing, which spares it the counting of references at every call.
    "_nrt": False,
}


def inner(function: Function) -> Function:
    """Compile `function` for kernels alone to call: it has no Python entry, which saves time."""
    compile_ = numba.njit(**_OPTIONS, no_cpython_wrapper=True, pipeline_class=InnerCompiler)
    compiled = compile_(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT
        resolve = compiled.get_call_template
        # Or each constant argument, such as a counter's first 0, would have it compiled again.
        compiled.get_call_template = lambda types, named: resolve([*map(unliteral, types)], named)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile `function` for Python alone to call."""
    function = getattr(function, "py_func", function)
    compiled = numba.njit(**_OPTIONS, pipeline_class=KernelCompiler)(function)
    if compiled is function:  # NUMBA_DISABLE_JIT
        return function
    uncached = compiled._cache
    usual_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE_FOLDER
    with suppress(RuntimeError):
        compiled.enable_caching()
    numba.config.CACHE_DIR = usual_folder
    if not str(compiled.stats.cache_path).startswith(_CACHE_FOLDER):
        # Numba has fallen back on a folder that the digest does not guard: compile every time.
        compiled._cache = uncached
    save = compiled._cache.save_overload

    def save_if_there_is_room(*arguments: Any) -> None:
        with suppress(OSError):
            save(*arguments)

    def load_at_once(*arguments: Any) -> Any:
        # Numba's own would first import its whole compiler, which takes half a second.
        with suppress(OSError):
            return cache._load_overload(*arguments)

    compiled._cache.save_overload = save_if_there_is_room
    if (cache := compiled._cache) is not uncached:
        cache.load_overload = load_at_once
    return cast(Function, compiled)


def is_cached(function: Any) -> bool:
    """Whether a kernel is ready to run without being compiled."""
    if not hasattr(function, "signatures") or function.signatures:
        return True
    module = function.py_func.__module__.rpartition(".")[2]
    return any(Path(_CACHE_FOLDER).glob(f"*/{module}.{function.__name__}-*.nbi"))
