"""Parts that several sentences share."""

from collections.abc import Iterable, Mapping
from typing import Any

from dagsim.errors import wording


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def cells_in_words(cells: Iterable[Mapping[str, Any]]) -> str:
    return "; ".join(f"{x['value']:g} on {x['place']}, column {x['column']!r}" for x in cells)


def resampling() -> str:
    return wording("--bootstrap 100", "learning from resamples of the rows")
