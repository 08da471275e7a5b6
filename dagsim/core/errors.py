"""What dagsim raises and warns of, and the wording that its messages share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

# What Python's callers have in place of each flag. Any other is the argument of the same name.
_IN_PYTHON = {
    "--where": "a keyword such as n=20",
    "--fresh": "fresh=True",
    "--drop-missing": "DataFrame.dropna",
    "--drop": "DataFrame.drop",
    "--transpose": "DataFrame.T",
    "--probabilities": "probabilities=True",
}
_in_shell = False


class InputError(ValueError):
    """Bad input. The message names the cause and the fix; commands exit with 2."""


class CyclicGraph(InputError):
    """Directed edges that form no DAG. They can still be counted."""

    def __init__(self, message: str, edges: Iterable[tuple[Any, Any]] = ()) -> None:
        super().__init__(message)
        self.edges = list(edges)


class Stalled(RuntimeError):
    """The method itself gave no answer on these data."""


class TooFewSamples(InputError, Stalled):
    """A learner needs more rows. That is bad input, but no fault in a sweep."""


class TooSparse(InputError, Stalled):
    """A table has too many missing cells. That is bad input, but no fault in a sweep."""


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


@contextmanager
def in_the_shell() -> Iterator[None]:
    """While a command runs, messages name flags. Otherwise they name Python's arguments."""
    global _in_shell
    _in_shell = True
    try:
        yield
    finally:
        _in_shell = False


def wording(shell: str, python: str) -> str:
    return shell if _in_shell else python


def flag(name: str) -> str:
    return wording(name, _IN_PYTHON.get(name, f"the argument {name[2:].replace('-', '_')}"))


def same_again() -> str:
    return wording("run the same command again", "make the same call again")
