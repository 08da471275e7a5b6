"""The decorator of compiled code. Nothing is compiled, or even imported, until a kernel runs."""

import os
from collections.abc import Callable
from functools import cache, update_wrapper
from types import FunctionType
from typing import Any, cast

from dagsim.core.jit.cache import KernelCache
from dagsim.core.jit.inner import Function, by_reference

# The releases of numba under which `make test-numba-versions` has passed with the patches.
PATCHED_VERSIONS = frozenset(
    "0.61.0 0.61.2 0.62.1 0.63.1 0.64.0 0.65.1 0.66.0 0.67.0 0.68.0 0.68.1".split()  # noqa: SIM905
)
# Sums may be reordered, but NaN and infinity keep their meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract"}}


def kernel(function: Function) -> Function:
    """Compile `function` for Python to call."""
    return cast(Function, Kernel(function))


def uses_patches() -> bool:
    import numba

    return numba.__version__ in PATCHED_VERSIONS and not os.environ.get("DAGSIM_PLAIN_NUMBA")


def _compiled(function: Any, patched: bool, is_inner: bool, **options: Any) -> Any:
    """A copy of `function` that calls compiled copies of the inner functions."""
    callees = {
        name: _compiled_inner(callee, patched)
        for name in function.__code__.co_names
        if getattr(callee := function.__globals__.get(name), "is_inner", False)
    }
    copy = FunctionType(function.__code__, function.__globals__ | callees)
    if patched:
        from dagsim.core.jit import patches

        return patches.njit(copy, is_inner, **_OPTIONS, **options)
    import numba

    return numba.njit(copy, **_OPTIONS, **options)


@cache
def _compiled_inner(function: Any, patched: bool) -> Any:
    return function if patched and function is by_reference else _compiled(function, patched, True)


class Kernel:
    """Runs in the first way that works: patched, then plain, then plain without a cache.

    Compiled code raises nothing, so any exception comes from building or loading it.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function, updated=())
        self._function, self._way, self._signatures = function, 0, 0
        self._cache: KernelCache | None = None
        self.dispatcher: Any = None

    def is_ready(self) -> bool:
        """Whether it can run without being compiled."""
        return bool(self.dispatcher) or KernelCache(self._function, uses_patches()).is_sealed()

    def __call__(self, *arguments: Any) -> Any:
        while True:
            try:
                return self._run(self.dispatcher or self._build(), arguments)
            except Exception as error:
                if self._way >= 2 or isinstance(error, MemoryError):
                    raise
                if self._cache:
                    self._cache.discard()
                self._way, self._signatures, self.dispatcher = self._way + 1, 0, None

    def _build(self) -> Any:
        self._way = max(self._way, not uses_patches())
        patched, self._cache = self._way == 0, None
        if self._way < 2:
            self._cache = KernelCache(self._function, patched)
            self.dispatcher = self._cache.open(
                lambda: _compiled(self._function, patched, False, cache=True)
            )
        self.dispatcher = self.dispatcher or _compiled(self._function, patched, False)
        return self.dispatcher

    def _run(self, dispatcher: Any, arguments: tuple[Any, ...]) -> Any:
        try:
            result = dispatcher(*arguments)
        except OSError:  # it was compiled, but the disk had no space for it
            result = dispatcher(*arguments)
        # The public list hashes each argument's type anew, at a tenth of a search's time.
        compiled = dispatcher.overloads if self._way == 0 else dispatcher.signatures
        if self._cache and len(compiled) > self._signatures:
            self._signatures = len(compiled)
            self._cache.seal()
        return result
