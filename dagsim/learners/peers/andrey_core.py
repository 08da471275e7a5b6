"""What the peers from andrey-core share."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError
from dagsim.core.graphs.edges import true_pairs
from dagsim.core.graphs.graph import Graph, class_from_marks
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.graphs.marks import from_pcalg


def searched(method: str, data: Floats, constraints: Constraints | None, **options: Any) -> Any:
    """Tiers reach the library as the edges that they forbid."""
    import andrey

    if constraints is not None:
        options["knowledge"] = andrey.Knowledge(
            forbidden=constraints.forbidden, required=true_pairs(constraints.required)
        )
    # dagsim has its own word on columns with few values.
    with warnings.catch_warnings(action="ignore", category=andrey.DataTypeWarning):
        try:
            return getattr(andrey, method)(data, **options)
        except (ValueError, NotImplementedError) as error:
            if constraints is None:
                raise
            raise InputError(f"{method} cannot honour this knowledge: {error}") from None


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


def pag_from_output(output: Any) -> Graph:
    return class_from_marks(from_pcalg(output.structure.to_pcalg()))
