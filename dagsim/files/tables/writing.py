"""Samples as a CSV file."""

from collections.abc import Sequence
from pathlib import Path
from string import ascii_lowercase

import pandas as pd

from dagsim.core.text.cells import protect
from dagsim.core.text.writing import replacing, write_text
from dagsim.files.targets_file import targets_text
from dagsim.models.scenarios.scenario import Sample


def write_sample(folder: Path, sample: Sample, names: Sequence[str]) -> list[str]:
    """Write data.csv, with any conditions in a last column, and any targets; name the files."""
    table = pd.DataFrame(sample.data, columns=[protect(name) for name in names])
    for name, kind in zip(table, sample.kinds or (), strict=False):
        if kind == "category":  # as text, which no reader takes for an amount
            codes = enumerate(sorted(table[name].dropna().unique()))
            table[name] = table[name].map({code: _label(k) for k, code in codes})
        elif kind == "ordered":
            table[name] = table[name].astype("Int64")
    if sample.condition is not None:
        name = "condition"
        while name in table:
            name += "_"
        table[name] = sample.condition
    with replacing(folder / "data.csv") as file:
        table.to_csv(file, index=False, lineterminator="\n")
    if not (sample.targets and any(sample.targets)):
        return ["data.csv"]
    write_text(folder / "targets.json", targets_text(sample.targets, names))
    return ["data.csv", "targets.json"]


def _label(level: int) -> str:
    return ascii_lowercase[level] if level < len(ascii_lowercase) else f"level {level + 1}"
