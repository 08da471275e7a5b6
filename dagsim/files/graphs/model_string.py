"""bnlearn's model string, such as [a][b|a][c|a:b]."""

import re

from dagsim.core.errors import InputError
from dagsim.core.text.decoding import tidy_name
from dagsim.files.graphs.edges import Link, Reading, reading_of


def read_model_string(text: str) -> list[Reading] | None:
    body = re.sub(r'^\[1\]\s+(?=")', "", text.strip()).strip('"')  # as R prints it
    if not re.fullmatch(r"(?:\[[^][]++\]\s*+)++", body) or re.fullmatch(r"[][\d\s.,e-]+", body):
        return None
    nodes, links = [], []
    for block in re.findall(r"\[([^][]+)\]", body):
        child, _, parents = block.partition("|")
        nodes.append(tidy_name(child))
        links += [Link(tidy_name(parent), nodes[-1]) for parent in parents.split(":") if parents]
    if strays := {link.parent for link in links} - set(nodes):
        raise InputError(f"the model string has the parent {min(strays)!r}, but no [block] for it")
    return [reading_of(nodes, links)]
