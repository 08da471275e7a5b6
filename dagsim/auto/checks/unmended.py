"""A hidden cause or measurement error beside categories, which the steps for those cannot take."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dagsim.auto.choice import STEPS, UNMEASURED, linear_candidates
from dagsim.auto.fit import Fit
from dagsim.auto.search.settings import Settings
from dagsim.auto.steps.cause_search import FEW_NODES
from dagsim.auto.steps.measurement_error import LEAST_GAIN, with_error
from dagsim.core.errors import TooSparse
from dagsim.core.findings import Doubt, Finding
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.conditions import Conditions
from dagsim.core.tables.table import Table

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
    cells = table.cells[:, numbers]
    cells = cells / np.nanstd(cells, axis=0).clip(1e-300)  # so that their units decide nothing
    within = replace(table.only(numbers), cells=cells, conditions=conditions, logarithms={})
    skip = [step for step in STEPS if step in fit.settings.skip or step not in UNMEASURED]
    known, rng = fit.known.only(numbers), np.random.default_rng(0)
    settings = replace(fit.settings, skip=skip, constraints=known, rng=rng, b_min=None, sigma=None)
    try:
        found = _unmeasured(within, settings)
    except TooSparse:
        return
    if found:
        likeliest = max(found, key=lambda finding: finding.figures["gain"])
        step = "hidden-causes" if likeliest.columns else "measurement-error"
        figures = {"step": step, "categories": table.named(np.flatnonzero(is_unordered))}
        doubt: Doubt = "shared-links" if likeliest.columns else "shortcuts"
        yield Finding("unmended", likeliest.columns, figures, "warning", (doubt,))


def _unmeasured(table: Table, settings: Settings) -> list[Finding]:
    """Each that explains more than curves would, with its gain in BIC."""
    lines = linear_candidates(table, Samples(table.cells, center=True), settings)
    found = lines.mended.found(*UNMEASURED, "possible-hidden-cause")
    # The groups take unequal shares of the columns, which hides the misfit that the step waits for.
    if settings.runs("measurement-error") and not lines.curves:
        error = with_error(lines.shaped)
        if error and error.gain > LEAST_GAIN * len(table.names):
            found.append(Finding("measurement-error", figures={"gain": error.gain}))
    if len(table.names) > FEW_NODES and not lines.curves:
        return found  # among so many, even a cause that falls just short is telling
    return [finding for finding in found if finding.figures["gain"] > lines.curves.evidence]
