"""A hidden cause or measurement error beside categories, which the steps for those cannot take."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dagsim.auto.choice import UNMEASURED, unmeasured_in
from dagsim.auto.fit import Fit
from dagsim.core.errors import TooSparse
from dagsim.core.findings import Doubt, Finding
from dagsim.core.tables.conditions import Conditions

_FEWEST_NUMBERS = 4  # among fewer, neither can show


def check(fit: Fit) -> Iterator[Finding]:
    """The steps are tried on the other columns, with the categories as conditions."""
    is_unordered = fit.table.is_unordered
    numbers = np.flatnonzero(~is_unordered).tolist()
    is_wanted = any(map(fit.settings.runs, UNMEASURED))
    if not (is_wanted and is_unordered.any() and len(numbers) >= _FEWEST_NUMBERS):
        return
    table = fit.modelled
    marks = np.nan_to_num(table.cells[:, is_unordered], nan=np.inf)
    conditions = Conditions.numbered(np.column_stack([*table.groups.codes, marks]))
    within = replace(table.only(numbers), conditions=conditions, logarithms={})
    settings = replace(fit.settings, constraints=fit.known.only(numbers), hidden_count=None)
    try:
        found = unmeasured_in(within, settings)
    except TooSparse:
        return
    for step in found:
        figures = {"step": step.name, "categories": table.named(np.flatnonzero(is_unordered))}
        doubt: Doubt = "shared-links" if step.columns else "shortcuts"
        yield Finding("unmended", step.columns, figures, "warning", (doubt,))
