"""Which columns each experiment intervenes on: JSON or YAML that maps a condition to a list."""

import json
from collections.abc import Collection, Sequence
from pathlib import Path

from dagsim.core.errors import InputError, about, listed, unknown
from dagsim.core.text.decoding import read_text, tidy_name
from dagsim.core.text.yaml_text import MAX_BYTES, parse_yaml


def read_targets(
    path: Path, conditions: Sequence[str], columns: Sequence[str], dropped: Collection[str] = ()
) -> list[list[int]]:
    """For each of `conditions`, its targets' places in `columns`."""
    with about(path):
        # JSON may be indented with tabs, which YAML forbids.
        content = parse_yaml(read_text(path, MAX_BYTES).expandtabs(2), as_text=True)
        if isinstance(content, list) and list(conditions) == [*map(str, range(len(content)))]:
            content = dict(zip(conditions, content, strict=True))
        if not isinstance(content, dict):
            raise InputError('expected each condition with its columns, as in {"dosed": ["x1"]}')
        stated = {tidy_name(str(label)): names for label, names in content.items()}
        if absent := [label for label in conditions if label not in stated]:
            raise InputError(f"does not name the condition {listed(absent)}; [] means no target")
        targets = []
        for given in map(stated.get, conditions):
            given = (
                given if isinstance(given, list) else [] if given in (None, "", "null") else [given]
            )
            names = {tidy_name(str(name)) for name in given} - set(dropped)
            if strays := sorted(names - set(columns)):
                raise InputError(unknown("column", strays[0], columns))
            targets.append(sorted(map(columns.index, names)))
    return targets


def targets_text(targets: Sequence[Sequence[int]], columns: Sequence[str]) -> str:
    """With the conditions numbered from 0."""
    named = {str(k): [columns[j] for j in own] for k, own in enumerate(targets)}
    return json.dumps(named, ensure_ascii=False) + "\n"
