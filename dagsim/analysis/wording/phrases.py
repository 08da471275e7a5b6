"""Parts that several sentences share."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dagsim.core.errors import wording


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def cells_in_words(cells: Iterable[Mapping[str, Any]]) -> str:
    return "; ".join(f"{x['value']:g} on {x['place']}, column {x['column']!r}" for x in cells)


def resampling() -> str:
    return wording("--bootstrap 100", "learning from resamples of the rows")


def with_column(option: str, name: object) -> str:
    """A flag or an argument, ready to paste."""
    return wording(f"--{option} {shlex.quote(str(name))}", f"{option}={name!r}")


def links_in_words(edges: Sequence[Sequence[object]], most: int) -> str:
    more = f" and {len(edges) - most:,} more" if len(edges) > most else ""
    return ", ".join(f"{a} – {b}" for a, b in edges[:most]) + more
