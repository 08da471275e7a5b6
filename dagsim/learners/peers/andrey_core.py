"""What the peers for mixed columns share. They come from andrey-core."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dagsim.core.array_types import Floats
from dagsim.core.graphs.edges import true_pairs
from dagsim.core.graphs.graph import Graph


def with_categories(data: Floats, kinds: Sequence[str] | None) -> tuple[Floats, list[int]]:
    """The table with each category's codes from 0, and those columns. Answers stay numbers."""
    data, columns = np.array(data), [j for j, kind in enumerate(kinds or ()) if kind == "category"]
    for j in columns:
        data[:, j] = np.unique(data[:, j], return_inverse=True)[1]
    return data, columns


def class_from_output(output: Any) -> Graph:
    marks = output.structure.to_pcalg()
    return Graph(
        len(marks),
        true_pairs((marks.T == 1) & (marks == 0)),
        undirected=true_pairs((marks == 1) & (marks.T == 1)),
        is_class=True,
    )
