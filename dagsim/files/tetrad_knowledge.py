"""Knowledge in Tetrad's format: sections of tiers, and of forbidden and required edges."""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from dagsim.core.errors import InputError, unknown
from dagsim.core.graphs.knowledge import Knowledge
from dagsim.core.text.decoding import tidy_name

_START = re.compile(r"(?im)^[ \t]*/knowledge(?:[ \t]+(\w+))?\s*?$")
_SECTION = re.compile(
    r"(?im)^[ \t]*(addtemporal|forbiddirect|requiredirect|forbiddengroup|requiredgroup"
    r"|tierstructure[ \t]+\S+)\s*?$"
)
_DELIMITERS = {"comma": ",", "semicolon": ";", "colon": ":", "pipe": "|", "tab": "\t"}
_BLANKS = ("whitespace", "space")


class _Line(NamedTuple):
    number: int
    text: str
    section: str
    words: list[str]


class _Tiers:
    """`1*` forbids edges within the tier, and `1-` edges that skip the tier numbered next."""

    def __init__(self) -> None:
        self._names: dict[int, list[str]] = {}
        self._marks: dict[int, str] = {}

    def add(self, rank: int, marks: str, names: list[str]) -> None:
        self._names.setdefault(rank, []).extend(names)
        self._marks[rank] = self._marks.get(rank, "") + marks

    def ordered(self) -> list[list[str]]:
        return [self._names[rank] for rank in sorted(self._names)]

    def bans(self) -> Iterator[tuple[str, str]]:
        for rank, names in self._names.items():
            if "*" in self._marks[rank]:
                yield from ((a, b) for a, b in product(names, names) if a != b)
            if "-" in self._marks[rank]:
                beyond = [x for later, own in self._names.items() if later > rank + 1 for x in own]
                yield from product(names, beyond)


def is_tetrad(text: str) -> bool:
    return bool(_START.search(text) or _SECTION.search(text))


def read_tetrad(text: str, columns: Sequence[str]) -> Knowledge:
    """A group rule is two lines: each name on the first to each on the second.

    As in Tetrad, a required edge lifts an earlier ban on that edge.
    """

    def matches(*words: str) -> list[str]:
        return [name for word in words for name in _matches(word, columns)]

    tiers = {"addtemporal": _Tiers()}
    forbidden: dict[tuple[str, str], None] = {}
    required: list[tuple[str, str]] = []
    lines = _lines(text)
    for line in lines:
        section, words = line.section, line.words
        if section.startswith(("addtemporal", "tierstructure")):
            if not (tier := re.fullmatch(r"(\d{1,9})([*-]*)", words[0])):
                raise _unreadable(line)
            tiers.setdefault(section, _Tiers()).add(int(tier[1]), tier[2], matches(*words[1:]))
            continue
        if section.endswith("group"):
            if (second := next(lines, None)) is None or second.section != section:
                raise InputError(
                    f"a rule under {section} has a line of parents, but none of children"
                )
            edges = [(a, b) for a, b in product(matches(*words), matches(*second.words)) if a != b]
        elif section and len(words) == 2:
            pairs = list(product(matches(words[0]), matches(words[1])))
            edges = [(a, b) for a, b in pairs if a != b or len(pairs) == 1]
        else:
            raise _unreadable(line)
        if section.startswith("forbid"):
            forbidden |= dict.fromkeys(edges)
        else:
            required += edges
            for edge in edges:
                forbidden.pop(edge, None)
    lifted = set(required)
    bans = [edge for own in tiers.values() for edge in own.bans() if edge not in lifted]
    first, *more = (own.ordered() for own in tiers.values())
    return Knowledge(first, [*forbidden, *bans], required, more)


def _lines(text: str) -> Iterator[_Line]:
    """Those that state something. A table or a matrix may stand before the knowledge."""
    start, skipped, delimiter, section = _START.search(text), 0, "", ""
    if start and not _SECTION.search(text[: start.start()]):
        skipped = text.count("\n", 0, start.start())
    if start and (name := (start[1] or "").lower()) and name not in _BLANKS:
        if name not in _DELIMITERS:
            raise InputError("/knowledge: " + unknown("delimiter", name, [*_DELIMITERS, *_BLANKS]))
        delimiter = _DELIMITERS[name]
    for number, line in enumerate(map(str.strip, text.split("\n")[skipped:]), start=skipped + 1):
        if _SECTION.fullmatch(line):
            section = " ".join(line.lower().split())
        elif line and not line.startswith(("#", "//")) and not _START.fullmatch(line):
            is_tier = section.startswith(("addtemporal", "tierstructure"))
            if words := _words(line, delimiter, is_tier):
                yield _Line(number, line, section, words)


def _words(line: str, delimiter: str, is_tier: bool) -> list[str]:
    if delimiter and is_tier:  # a blank may follow the tier's number, whatever parts the names
        line = re.sub(r"^(\d+[*-]*)\s+", rf"\1{delimiter}", line)
    apart = re.escape(delimiter) if delimiter else r"\s"
    found = (tidy_name(x.strip().strip('"')) for x in re.findall(rf' *"[^"]*"|[^{apart}]+', line))
    return [word for word in found if word]


def _matches(word: str, columns: Sequence[str]) -> list[str]:
    """A `*` stands for any text."""
    pattern = ".*".join(map(re.escape, re.split(r"\*+", word, maxsplit=3)))
    found = [] if word in columns else [c for c in columns if re.fullmatch(pattern, c)]
    return found or [word]


def _unreadable(line: _Line) -> InputError:
    return InputError(
        f"line {line.number} ({line.text[:60]!r}) is not a section's name, a tier such as '1 A B' "
        "or an edge such as 'A B'; put a name with spaces in double quotes"
    )
