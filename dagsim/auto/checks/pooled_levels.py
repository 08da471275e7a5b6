"""A category of which so many levels count as one that it no longer separates its neighbours."""

from collections.abc import Iterator

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.core.findings import Finding
from dagsim.core.tables.kinds import HARMLESS_POOLED, pooled_share


def check(fit: Fit) -> Iterator[Finding]:
    table, has = fit.table, fit.graph.to_matrix() == 1
    is_linked = has | has.T
    for j in np.flatnonzero(table.is_unordered):
        share = pooled_share(table.cells[:, j])
        near = np.flatnonzero(is_linked[j] & (is_linked @ is_linked[j]))
        if share > HARMLESS_POOLED and len(near):
            figures = {"category": table.names[j], "share": share}
            yield Finding("pooled-levels", table.named(near), figures, "warning", ("shared-links",))
