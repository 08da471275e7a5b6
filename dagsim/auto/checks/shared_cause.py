"""A hidden cause of many series, which no step can allow for."""

from collections.abc import Iterator

from dagsim.auto.fit import Fit
from dagsim.auto.steps.shared_cause import shared_cause
from dagsim.core.findings import Finding


def check(fit: Fit) -> Iterator[Finding]:
    """A season is such a cause too, and has a remedy of its own."""
    if not fit.found("seasons") and (finding := shared_cause(fit)):
        yield finding
