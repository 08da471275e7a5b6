"""The checks, in their order. A later one sees what the earlier ones found."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias

from numpy.linalg import LinAlgError

from dagsim.auto.checks import (
    curves,
    dependent_rows,
    edges,
    equal_variances,
    few_values,
    gross_outliers,
    group_codes,
    hubs,
    interactions,
    jumps,
    lags,
    missing_codes,
    pooled_levels,
    repeated_rows,
    seasons,
    shared_cause,
    short_series,
    skew,
    unexplained,
    unmended,
    variances,
)
from dagsim.auto.choice import failure_of
from dagsim.auto.fit import Fit
from dagsim.core.findings import Finding

Checks: TypeAlias = Mapping[str, Callable[[Fit], Iterable[Finding]]]

# What in a table's rows can make a graph wrong although it fits. Clean Gaussian tables are meant
# to pass all of these over 99 times in 100.
DATA_CHECKS: Checks = {
    "repeated-rows": repeated_rows.check,
    "group-codes": group_codes.check,
    "missing-code": missing_codes.check,
    "few-values": few_values.check,
    "dependent-rows": dependent_rows.check,
    "gross-outliers": gross_outliers.check,
    "skew": skew.check,
}
# For a learner whose directions rest on equal noise variances.
ASSUMPTION_CHECKS: Checks = {"equal-variances": equal_variances.check}
FIT_CHECKS: Checks = {
    "hubs": hubs.check,
    "curves": curves.check,
    "interactions": interactions.check,
    "unexplained": unexplained.check,
    "unmended": unmended.check,
    "pooled-levels": pooled_levels.check,
    "variances": variances.check,
}
# For a table of lags. They come before the checks of the fit, which they may explain.
SERIES_CHECKS: Checks = {
    "short-series": short_series.check,
    "seasons": seasons.check,
    "jumps": jumps.check,
    "shared-cause": shared_cause.check,
    "lags": lags.check,
}
EDGE_CHECKS: Checks = {"edges": edges.check}


def checked(fit: Fit, checks: Checks) -> Fit:
    for name, check in checks.items():
        try:
            fit = fit.with_findings(*check(fit))
        except LinAlgError:
            fit = fit.with_findings(failure_of(name))
    return fit
