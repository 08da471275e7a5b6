"""The ten settings on which `auto` is judged, and where the stored sweeps have each."""

from typing import Any, NamedTuple

from dagsim.experiments.sweep.plan.config import find_config
from dagsim.experiments.sweep.plan.plan import read_plan
from dagsim.experiments.sweep.trial.draw import Draw
from dagsim.models.scenarios.scenario import Sample


class Case(NamedTuple):
    title: str
    config: str
    keys: dict[str, Any]
    overrides: tuple[str, ...] = ()  # as with --set

    def drawn(self, trial: int) -> tuple[Draw, Sample]:
        plan = read_plan(find_config(self.config), (*self.overrides, "learners=auto"))
        (setting,) = (s for s in plan.grid.settings if self.keys.items() <= s._asdict().items())
        draw = Draw(plan.trial.seed, plan.trial.sources[setting.family].family, setting, trial)
        return draw, draw.sample(setting.m or 0, plan.trial.scenarios[setting.scenario])


def _paper(ratio: int, standardize: bool = False) -> Case:
    title = f"Paper's graphs, ratio {ratio}{', standardised' if standardize else ''}, m = 400"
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
ADJUSTED_SCENARIOS = tuple(
    Case(f"`{label}`", "stress", {"scenario": label})
    for label in ("batches", "hidden[count=1]", "missing", "outliers", "skewed", "five_at_once")
)
