"""Knowledge files, in YAML or in Tetrad's format."""

import re
from collections.abc import Collection, Sequence
from itertools import permutations, product
from pathlib import Path
from typing import Any

from dagsim.errors import InputError, about
from dagsim.graphs.knowledge import Knowledge
from dagsim.text.decoding import read_text, tidy_name
from dagsim.text.yaml_text import MAX_BYTES, parse_yaml

_SECTIONS = ("addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup")
_GROUPS = {"forbiddengroup": "forbiddirect", "requiredgroup": "requiredirect"}


def read_knowledge(path: Path, columns: Sequence[str], dropped: Collection[str] = ()) -> Knowledge:
    """What the file says of `columns`. What it says of `dropped` ones is left out."""
    with about(path):
        text = read_text(path, MAX_BYTES)
        if re.search(rf"(?im)^\s*(/knowledge|{'|'.join(_SECTIONS)})\s*$", text):
            stated = _read_tetrad(text, columns)
        else:
            content = parse_yaml(text, as_text=True)
            if not isinstance(content, dict):
                raise InputError(
                    "expected YAML with tiers, forbidden or required, or Tetrad's /knowledge format"
                )
            empty = ("", "null", "~")
            stated = Knowledge.from_mapping({k: v for k, v in content.items() if v not in empty})

        def names(group: Sequence[Any]) -> list[Any]:
            tidy = [tidy_name(name) if isinstance(name, str) else name for name in group]
            return [name for name in tidy if name not in list(dropped)]

        forbidden, required = (
            [(pair[0], pair[1]) for pair in map(names, edges) if len(pair) == 2]
            for edges in (stated.forbidden, stated.required)
        )
        knowledge = Knowledge([names(tier) for tier in stated.tiers], forbidden, required)
        knowledge.constraints(columns)
    return knowledge


def _read_tetrad(text: str, columns: Sequence[str]) -> Knowledge:
    """`1*` forbids edges within the tier, and `1-` edges that skip the tier numbered next.

    A group rule is two lines: each name on the first to each on the second.
    """

    def matches(word: str) -> list[str]:
        pattern = ".*".join(map(re.escape, re.split(r"\*+", word, maxsplit=3)))
        found = [] if word in columns else [c for c in columns if re.fullmatch(pattern, c)]
        return found or [word]

    tiers: dict[int, list[str]] = {}
    marks: dict[int, str] = {}
    edges: dict[str, list[tuple[str, str]]] = {"forbiddirect": [], "requiredirect": []}
    section = ""
    sources: list[str] | None = None
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        words = [tidy_name(word.strip('"')) for word in re.findall(r'"[^"]*"|\S+', line)]
        if not words or line.startswith(("#", "//")) or line.lower() == "/knowledge":
            continue
        if line.lower() in _SECTIONS:
            if sources is not None:
                break
            section = line.lower()
        elif section in _GROUPS:
            names = [name for word in words for name in matches(word)]
            edges[_GROUPS[section]] += [(a, b) for a, b in product(sources or (), names) if a != b]
            sources = names if sources is None else None
        elif section == "addtemporal" and (tier := re.fullmatch(r"(\d{1,9})([*-]*)", words[0])):
            tiers.setdefault(int(tier[1]), []).extend(n for w in words[1:] for n in matches(w))
            marks[int(tier[1])] = marks.get(int(tier[1]), "") + tier[2]
        elif section in edges and len(words) == 2:
            pairs = list(product(*map(matches, words)))
            edges[section] += [(a, b) for a, b in pairs if a != b or len(pairs) == 1]
        else:
            raise InputError(
                f"line {number} ({line[:60]!r}) is not a section's name, a tier such as '1 A B' or "
                "an edge such as 'A B'; put a name with spaces in double quotes"
            )
    if sources is not None:
        raise InputError(f"a rule under {section} has a line of parents, but none of children")
    ranks = sorted(tiers)
    for rank in ranks:
        if "*" in marks[rank]:
            edges["forbiddirect"] += permutations(tiers[rank], 2)
        if "-" in marks[rank]:
            beyond = [name for later in ranks if later > rank + 1 for name in tiers[later]]
            edges["forbiddirect"] += product(tiers[rank], beyond)
    return Knowledge([tiers[rank] for rank in ranks], edges["forbiddirect"], edges["requiredirect"])
