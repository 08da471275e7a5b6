"""What learners are told of the truth: d, b_min and sigma; or of time series, the largest lag."""

from typing import Any

from dagsim.experiments.store.setting import Setting
from dagsim.experiments.sweep.plan.scenario_sources import ScenarioSource
from dagsim.models.family import Family


def facts_of(
    setting: Setting, family: Family, scenario: ScenarioSource, only_true: bool = False
) -> dict[str, Any]:
    """As far as they are known before a model is drawn. One that is withheld is None.

    As in the paper's experiments, σ is the nominal one under a `variance_ratio`, and b_min is that
    before standardising. With `only_true`, or under any scenario, a learner is told neither.
    """
    if family.is_series:
        return {"d": None, "b_min": None, "sigma": None, "lags": family.options["lags"]}
    only_true |= not scenario.is_ideal
    ends = setting.mechanism.variance_range or (1, 1)
    is_unequal = ends[0] < ends[1] or setting.weights in ("iscm", "dao")
    is_unequal |= only_true and setting.variance_ratio > 1
    has_model = family.table is None
    has_b_min = has_model and scenario.keeps("b_min") and not (only_true and setting.standardize)
    has_sigma = has_model and scenario.keeps("sigma") and not (setting.standardize or is_unequal)
    b_min = family.weakest(setting.shape) if family.weakest else setting.b_min
    return {
        "d": family.d or setting.d,
        "b_min": b_min if has_b_min else None,
        "sigma": setting.sigma * ends[0] ** 0.5 if has_sigma else None,
    }
