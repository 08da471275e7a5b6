"""The ten settings on which `auto` is judged, and where the stored sweeps have each."""

from typing import Any, NamedTuple

import pandas as pd

from scripts.claim_checks.evidence import load, where


class Case(NamedTuple):
    title: str
    config: str
    keys: dict[str, Any]

    def rows(self) -> pd.DataFrame:
        return where(load(self.config), **self.keys)


def _paper(ratio: int, standardize: bool = False) -> Case:
    title = f"Paper's graphs, ratio {ratio}{', standardised' * standardize}, m = 400"
    return Case(title, "variances", {"variance_ratio": ratio, "standardize": standardize})


TEN_SETTINGS = (
    Case("Paper's graphs, equal variances, m = 200", "variances_equal", {}),
    _paper(2),
    _paper(4),
    _paper(16),
    _paper(4, standardize=True),
    Case("ER-4, n = 50, standardised", "variances_er", {}),
    Case("ER-2, n = 50, `iscm`", "variances_weights", {"weights": "iscm"}),
    Case("ER-2, n = 50, `dao`", "variances_weights", {"weights": "dao"}),
    Case("ecoli70", "variances_networks", {"family": "ecoli70"}),
    Case("arth150", "variances_networks", {"family": "arth150"}),
)
