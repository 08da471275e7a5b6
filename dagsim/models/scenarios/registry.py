"""The built-in scenarios, in the order in which they act when they are combined."""

from dagsim.core.errors import InputError, unknown
from dagsim.models.scenarios.batches import BATCHES
from dagsim.models.scenarios.categories import CATEGORIES
from dagsim.models.scenarios.curved import CURVED
from dagsim.models.scenarios.experiments import EXPERIMENTS
from dagsim.models.scenarios.gp import GP
from dagsim.models.scenarios.heteroscedastic import HETEROSCEDASTIC
from dagsim.models.scenarios.hidden import HIDDEN, HIDDEN_PAIRS
from dagsim.models.scenarios.measurement_error import MEASUREMENT_ERROR
from dagsim.models.scenarios.missing import MISSING
from dagsim.models.scenarios.mlp import MLP
from dagsim.models.scenarios.ordinal import ORDINAL
from dagsim.models.scenarios.outliers import OUTLIERS
from dagsim.models.scenarios.post_nonlinear import POST_NONLINEAR
from dagsim.models.scenarios.scenario import Scenario
from dagsim.models.scenarios.skewed import SKEWED

_EVERYTHING = ("b_min", "sigma", "covariance")
IDEAL = Scenario("ideal", "the model as it is", lambda *_: None, {}, True, _EVERYTHING)
_IN_ORDER = (
    IDEAL,
    HIDDEN,
    HIDDEN_PAIRS,
    BATCHES,
    EXPERIMENTS,
    CURVED,
    GP,
    MLP,
    HETEROSCEDASTIC,
    POST_NONLINEAR,
    CATEGORIES,
    MEASUREMENT_ERROR,
    SKEWED,
    OUTLIERS,
    ORDINAL,
    MISSING,
)
SCENARIOS = {scenario.name: scenario for scenario in _IN_ORDER}


def find_scenario(name: str) -> Scenario:
    if name not in SCENARIOS:
        raise InputError(unknown("scenario", name, SCENARIOS))
    return SCENARIOS[name]
