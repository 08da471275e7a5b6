"""A function in the caller's memory, as in a notebook: sending it, and its digest."""

import dis
import hashlib
import io
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from dagsim.core.errors import InputError
from dagsim.experiments.workers.watch import is_installed

_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(...))
# Python's own entries in a class, which say nothing of what it does.
_BOOKKEEPING = "__dict__ __weakref__ __slotnames__ _abc_impl __firstlineno__ __doc__".split()  # noqa: SIM905


class Frozen(NamedTuple):
    pickled: bytes
    digest: str  # of all that travels as a copy: code, closures, attributes and global values
    libraries: frozenset[str]  # the top-level modules that it uses


def name_of(function: Any) -> str:
    function = function.func if isinstance(function, partial) else function
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def freeze(function: Callable[..., Any]) -> Frozen:
    """Its own module travels as a copy, since a worker may be unable to import that.

    The user's other modules are imported there. Their attributes may have been set here, so those
    that the code names travel too.
    """
    inner = function.func if isinstance(function, partial) else function
    home = sys.modules.get(getattr(inner, "__module__", ""))
    for copied in (home, None) if _is_users(home) else (None,):  # some modules cannot be copied
        try:
            with _as_a_copy(copied):
                digest = (walk := _Digest()).of(function)
                pickled = cloudpickle.dumps((function, walk.named_attributes()))
            return Frozen(pickled, digest, frozenset(x.partition(".")[0] for x in walk.modules))
        except Exception as error:
            cause = error
    raise InputError(
        f"{name_of(function)} cannot be sent to a worker process ({cause}). Create open files, "
        "locks and connections inside the function"
    )


def thaw(frozen: Frozen) -> tuple[Callable[..., Any], str]:
    """The function, and its digest with the attributes that are not as their files leave them."""
    function, attributes = pickle.loads(frozen.pickled)
    changes = []
    for owner, name, value, digest in attributes:
        if name not in vars(owner) or _Digest().of(vars(owner)[name]) != digest:
            setattr(owner, name, value)
            changes.append((owner.__name__, name, digest))
    return function, _Digest().of([frozen.digest, sorted(changes)]) if changes else frozen.digest


def _is_users(module: ModuleType | None) -> bool:
    own = getattr(module, "__dict__", {})
    place = own.get("__file__") or next(iter(own.get("__path__", ())), "")
    is_ours = own.get("__name__", "").partition(".")[0] in ("dagsim", "__main__")
    return bool(place) and not is_ours and not is_installed(place)


@contextmanager
def _as_a_copy(module: ModuleType | None) -> Iterator[None]:
    if is_new := module and module.__name__ not in cloudpickle.list_registry_pickle_by_value():
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        if is_new:
            cloudpickle.unregister_pickle_by_value(module)


def _is_copied(value: Any) -> bool:
    """Of a module, class or function. What is not copied is imported, and so watched."""
    if isinstance(value, ModuleType):
        name, copied = f"{value.__name__}.", cloudpickle.list_registry_pickle_by_value()
        return value.__name__ not in sys.modules or any(name.startswith(f"{x}.") for x in copied)
    module = sys.modules.get(value.__module__ or "__main__")
    if module and module.__name__ != "__main__" and not _is_users(module):
        return "<" in value.__qualname__  # a library's, unless it was made on the spot
    return cloudpickle.Pickler(io.BytesIO()).reducer_override(value) is not NotImplemented


def _is_method(value: Any) -> bool:
    return isinstance(value, FunctionType | staticmethod | classmethod | property)


def _codes(code: CodeType) -> list[CodeType]:
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return [code, *(found for constant in inner for found in _codes(constant))]


class _Digest:
    """A pickle will not do: it changes with line numbers, a cell's file name and the hash seed."""

    def __init__(self) -> None:
        # Holds each value, so that its id stays its own.
        self._seen: dict[int, tuple[Any, str]] = {}
        self._names: set[str] = set()  # all that the code mentions
        self._owners: dict[int, Any] = {}  # the user's modules, classes and functions not copied
        self._pending: list[Any] = []  # code that may run, and is no part of a digest
        self.modules: set[str] = set()

    def named_attributes(self) -> list[tuple[Any, str, Any, str]]:
        """(owner, name, value, digest) for all that the code may read of what a worker imports."""
        found: list[tuple[Any, str, Any, str]] = []
        tried: set[tuple[int, str]] = set()
        while True:
            while self._pending:
                self.of(self._pending.pop())
            named = {
                (key, name)
                for key, owner in self._owners.items()
                for name in self._names & vars(owner).keys()
                if not name.startswith("__")
            }
            if named <= tried:
                return found
            for key, name in named - tried:
                tried.add((key, name))
                with suppress(Exception):  # a lock, say: the worker's import makes its own
                    self.of(value := vars(self._owners[key])[name])
                    cloudpickle.dumps(value)
                    found.append((self._owners[key], name, value, _Digest().of(value)))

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
        if isinstance(value, CodeType):
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if isinstance(value, ModuleType):
            self._note(value, value.__name__)
            own = vars(value) if _is_copied(value) else {}
            return [value.__name__, *((k, own[k]) for k in sorted(own) if not k.startswith("__"))]
        value = getattr(value, "py_func", value)  # numba's wrapper has a random identity
        if isinstance(value, FunctionType | type):
            self._note(value, value.__module__ or "__main__")
            if not _is_copied(value):
                return [value.__module__, value.__qualname__]
            if isinstance(value, FunctionType):
                return self._function_parts(value)
            return [
                value.__bases__,
                {k: v for k, v in vars(value).items() if k not in _BOOKKEEPING},
            ]
        if isinstance(value, staticmethod | classmethod) or hasattr(value, "cache_info"):
            return [value.__wrapped__]
        if isinstance(value, property):
            return [value.fget, value.fset]
        try:
            reduced = value.__reduce_ex__(4)
        except TypeError:
            with suppress(TypeError):  # `freeze` refuses it if it really has to travel
                return [cloudpickle.dumps(value)]
            return []
        if isinstance(reduced, str):
            return [reduced]
        return [*reduced[:3], *(list(items or ()) for items in reduced[3:5])]

    def _function_parts(self, function: FunctionType) -> list[Any]:
        names = {name for code in _codes(function.__code__) for name in code.co_names}
        values = [
            function.__globals__[name] for name in sorted(names & function.__globals__.keys())
        ]
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        defaults = [function.__defaults__, function.__kwdefaults__]
        attributes = [item for item in vars(function).items() if item[0] != "__wrapped__"]
        return [function.__code__, defaults, cells, values, *attributes]

    def _note(self, value: Any, home: str) -> None:
        """Gather the names and modules that `value` mentions. This enters no digest."""
        self.modules.add(home)
        module = sys.modules.get(home)
        if not (_is_users(module) or _is_copied(value)):
            return
        owners = [x for x in (value, module) if _is_users(module) and not _is_copied(x)]
        self._owners |= {id(owner): owner for owner in owners}
        if isinstance(value, type):
            self._pending += [*value.__bases__, *filter(_is_method, vars(value).values())]
        elif isinstance(value, FunctionType):
            self._pending.append(getattr(value, "__wrapped__", None))
            for code in _codes(value.__code__):
                self._names.update(code.co_names)
                imports = {
                    x.argval for x in dis.get_instructions(code) if x.opname == "IMPORT_NAME"
                }
                self.modules |= imports
                self._pending += map(sys.modules.get, sorted(imports))
