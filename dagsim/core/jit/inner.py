"""Marks for the functions that kernels call."""

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")
Function = TypeVar("Function", bound=Callable[..., Any])


def inner(function: Function) -> Function:
    """Marks `function` for kernels to call. It is compiled as a part of each."""
    vars(function)["is_inner"] = True
    return function


@inner
def by_reference(record: T) -> T:
    """The same named tuple, to be read by name only, and only until the caller returns."""
    return record
