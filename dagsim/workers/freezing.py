"""A function in the caller's memory, as in a notebook: sending it, and noticing edits."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from dagsim.errors import InputError
from dagsim.workers.watch import is_installed

_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(...))
# Python's own entries in a class, which say nothing of what it does.
_BOOKKEEPING = (
    "__dict__",
    "__weakref__",
    "__slotnames__",
    "_abc_impl",
    "__firstlineno__",
    "__doc__",
)


def name_of(function: Any) -> str:
    function = function.func if isinstance(function, partial) else function
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def freeze(function: Callable[..., Any]) -> tuple[bytes, str]:
    """The function as bytes, and a digest of its code and of the values that the code names."""
    home = _own_module(function)
    try:
        with _by_value(home):
            frozen = cloudpickle.dumps(function)
        digest = _Digest({"__main__", None, home and home.__name__}).of(function)
    except Exception as error:
        raise InputError(
            f"{name_of(function)} cannot be sent to a worker process ({error}). Create open files, "
            "locks and connections inside the function"
        ) from None
    return frozen, digest


def _own_module(function: Any) -> ModuleType | None:
    """The user's module that defines it. A worker may be unable to import that."""
    function = function.func if isinstance(function, partial) else function
    module = sys.modules.get(getattr(function, "__module__", ""))
    file = getattr(module, "__file__", None)
    return (
        module
        if file and not is_installed(file) and not function.__module__.startswith("dagsim.")
        else None
    )


@contextmanager
def _by_value(module: ModuleType | None) -> Iterator[None]:
    if is_new := module and module.__name__ not in cloudpickle.list_registry_pickle_by_value():
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        if is_new:
            cloudpickle.unregister_pickle_by_value(module)


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


class _Digest:
    """A pickle will not do: it changes with line numbers, a cell's file name and the hash seed."""

    def __init__(self, own_modules: set[Any]) -> None:
        self._own = own_modules
        self._seen: dict[
            int, tuple[Any, str]
        ] = {}  # holds each value, so that its id stays its own

    def of(self, value: Any) -> str:
        if type(value) in _PLAIN:
            text = value if isinstance(value, bytes) else ascii(value).encode()
            return hashlib.sha256(type(value).__name__.encode() + text).hexdigest()
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "a loop"
            parts = [self.of(part) for part in self._parts(value)]
            parts = sorted(parts) if isinstance(value, set | frozenset) else parts
            self._seen[id(value)] = value, self.of(f"{type(value).__name__}{parts}")
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        if isinstance(value, list | tuple | set | frozenset):
            return list(value)
        if isinstance(value, dict):
            return list(value.items())
        if isinstance(value, ModuleType):
            return [value.__name__]
        if isinstance(value, CodeType):
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        value = getattr(value, "py_func", value)  # numba's wrapper has a random identity
        if isinstance(value, FunctionType | type):
            if value.__module__ not in self._own and "<" not in value.__qualname__:
                return [value.__module__, value.__qualname__]  # its file is watched in the worker
            return (
                self._class_parts(value) if isinstance(value, type) else self._function_parts(value)
            )
        if isinstance(value, staticmethod | classmethod) or hasattr(value, "cache_info"):
            return [value.__wrapped__]
        if isinstance(value, property):
            return [value.fget, value.fset]
        try:
            reduced = value.__reduce_ex__(4)
        except TypeError:
            return [cloudpickle.dumps(value)]
        if isinstance(reduced, str):
            return [reduced]
        return [*reduced[:3], *(list(items or ()) for items in reduced[3:5])]

    def _function_parts(self, function: FunctionType) -> list[Any]:
        named = sorted(_names(function.__code__) & function.__globals__.keys())
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        defaults = [function.__defaults__, function.__kwdefaults__]
        return [function.__code__, defaults, cells, [function.__globals__[name] for name in named]]

    def _class_parts(self, kind: type) -> list[Any]:
        return [kind.__bases__, {k: v for k, v in vars(kind).items() if k not in _BOOKKEEPING}]
