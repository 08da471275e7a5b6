"""Knowledge files, in YAML or in Tetrad's format."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from dagsim.core.errors import InputError, about
from dagsim.core.graphs.knowledge import Knowledge
from dagsim.core.graphs.lags import with_lags
from dagsim.core.text.decoding import read_text, tidy_name
from dagsim.core.text.yaml_text import MAX_BYTES, parse_yaml
from dagsim.files.tetrad_knowledge import is_tetrad, read_tetrad


def read_knowledge(
    path: Path, columns: Sequence[str], dropped: Collection[str] = (), lags: int = 0
) -> Knowledge:
    """What the file says of `columns`. What it says of `dropped` ones is left out."""
    with about(path):
        text = read_text(path, MAX_BYTES)
        if is_tetrad(text):
            stated = read_tetrad(text, columns)
        else:
            content = parse_yaml(text, as_text=True)
            if not isinstance(content, dict):
                raise InputError(
                    "expected YAML with tiers, forbidden or required, or Tetrad's /knowledge format"
                )
            empty = ("", "null", "~")
            stated = Knowledge.from_mapping({k: v for k, v in content.items() if v not in empty})

        gone = with_lags(list(dropped), lags)

        def names(group: Sequence[Any]) -> list[Any]:
            tidy = [tidy_name(name) if isinstance(name, str) else name for name in group]
            return [name for name in tidy if name not in gone]

        forbidden, required = (
            [(pair[0], pair[1]) for pair in map(names, edges) if len(pair) == 2]
            for edges in (stated.forbidden, stated.required)
        )
        tiers, *more = ([*map(names, own)] for own in (stated.tiers, *stated.more_tiers))
        knowledge = Knowledge(tiers, forbidden, required, more)
        knowledge.constraints(columns, lags)
    return knowledge
