"""Samples as a CSV file."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from dagsim.text.cells import protect
from dagsim.text.writing import replacing


def write_table(path: Path, data: np.ndarray, names: Sequence[str]) -> None:
    with replacing(path) as file:
        table = pd.DataFrame(data, columns=[protect(name) for name in names])
        table.to_csv(file, index=False, lineterminator="\n")
