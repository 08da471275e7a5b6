"""Samples as a CSV file."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from dagsim.files.targets_file import targets_text
from dagsim.models.scenarios.scenario import Sample
from dagsim.text.cells import protect
from dagsim.text.writing import replacing, write_text


def write_sample(folder: Path, sample: Sample, names: Sequence[str]) -> list[str]:
    """Write data.csv, with any conditions in a last column, and any targets; name the files."""
    table = pd.DataFrame(sample.data, columns=[protect(name) for name in names])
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
