"""What dagsim raises and warns of, and the wording that its messages share."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from functools import wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

in_shell = ContextVar("in_shell", default=False)
# Messages are written for the command line. This is what each flag is called in Python.
_PYTHON_WORDS: dict[str, Any] = {
    r" \(--[a-z-]+\)": "",
    r"--redo ('[^']*'|[^\s.,]+)": lambda match: f"redo={match[1].strip(chr(39))!r}",
    r"(redo='[^']*')((?: redo='[^']*')+)": lambda match: (
        f"redo=[{match[0].replace(' redo=', ', ')[5:]}]"
    ),
    r"--where (\w+=VALUE)": r"\1",
    "--where": "a keyword such as n=20",
    "--fresh": "fresh=True",
    "--drop-missing": "DataFrame.dropna",
    "--drop": "DataFrame.drop",
    "--transpose": "DataFrame.T",
    "--(out|learner|jobs|redo|scheduler)": r"the argument \1",
    "[Rr]un the same command": "make the same call",
}


class InputError(ValueError):
    """Bad input. The message names the cause and the fix; commands exit with 2."""


class CyclicGraph(InputError):
    """Directed edges that form no DAG. They can still be counted."""

    def __init__(self, message: str, edges: Iterable[tuple[Any, Any]] = ()) -> None:
        super().__init__(message)
        self.edges = list(edges)


class Stalled(RuntimeError):
    """The method itself gave no answer on these data."""


class RunError(RuntimeError):
    """A sweep had to stop for a cause outside its config, such as a full disk."""


class DagsimWarning(UserWarning):
    """The work went on, but the user should know this."""


def unknown(kind: str, name: object, choices: Iterable[str]) -> str:
    """Say that `name` is no known `kind`, with the nearest choice or else all of them."""
    known = list(choices)
    nearest = get_close_matches(str(name), known, n=1) or get_close_matches(
        str(name).lower(), known, n=1
    )
    if nearest:
        return f"unknown {kind} {name!r}; did you mean {nearest[0]!r}?"
    return f"unknown {kind} {name!r}; " + (
        f"choose from {', '.join(known[:30])}" if known else "there are none"
    )


def missing_extra(feature: str, packages: str, extra: str) -> InputError:
    return InputError(
        f"{feature} needs the package {packages.replace(' ', ' and ')}: run "
        f"`pip install {packages}`, or in dagsim's "
        f'checkout `pip install ".[{extra}]"` (gaussian-dagsim[{extra}])'
    )


def listed(names: Iterable[object], most: int = 8) -> str:
    """Quote names for a message, cut to a readable number."""
    quoted = [repr(name) for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Put a file or a key in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        if not str(error).startswith(f"{subject}: "):
            error.args = (f"{subject}: {error}",)
        raise


def spelled(message: str) -> str:
    """With arguments in place of flags, unless a command is running."""
    for flag, words in () if in_shell.get() else _PYTHON_WORDS.items():
        message = re.sub(flag, words, message)
    return message


def for_python(function: Callable[P, R]) -> Callable[P, R]:
    """Has a public function's errors name its arguments."""

    @wraps(function)
    def call(*arguments: P.args, **options: P.kwargs) -> R:
        try:
            return function(*arguments, **options)
        except (InputError, RunError, KeyboardInterrupt) as error:
            error.args = (spelled(str(error)),)
            raise

    return call
