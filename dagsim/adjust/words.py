"""How notes name a table's columns, rows and conditions."""

from collections.abc import Callable, Iterable, Sequence, Sized
from typing import NamedTuple

from dagsim.errors import listed
from dagsim.graphs.edges import Node


class Words(NamedTuple):
    names: Sequence[Node]
    place: Callable[[int], str] = "row {}".format  # a row's position, such as "line 7"
    groupings: Sequence[tuple[str, list[str]]] = ()  # each condition column's name and labels

    def columns(self, which: Iterable[int], most: int = 5) -> str:
        return listed([self.names[j] for j in which], most)

    def how_many(self, which: Sized) -> str:
        if len(which) == len(self.names) > 2:
            return f"all {len(which):,} columns"
        return counted(len(which), "column")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
