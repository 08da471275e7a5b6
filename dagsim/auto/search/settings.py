"""What a user has told the default learner, and what it runs with."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from dagsim.auto.search.driver import Search
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.regression.factor import Samples
from dagsim.core.text.progress import Progress, no_progress

# What is unmeasured has a past too, which these steps know nothing of. Checks warn in their place.
# The other two would take the subjects' shifts of the past, or one lag of a category, on their own.
_NOT_WITH_LAGS = ("hidden-causes", "measurement-error", "shifts", "unrelated")


@dataclass(frozen=True, eq=False)
class Settings:
    d: int | None = None
    b_min: float | None = None
    sigma: float | None = None  # asserts equal noise variances
    penalty: float | None = None  # turns the estimates from the edges off
    constraints: Constraints | None = None
    probabilities: bool = False
    adjust: bool = True
    linear: bool = False  # straight lines and Gaussian noise only
    skip: Collection[str] = ()  # the names of steps
    lags: int = 0  # the largest, in a table of lags
    hidden_count: int | None = None  # in a resample: the hidden causes of the whole table
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    progress: Progress = no_progress

    def runs(self, step: str) -> bool:
        if step == "logarithms" and (self.b_min or self.sigma):
            return False  # those are claims about the columns as they stand
        if self.lags and step in _NOT_WITH_LAGS:
            return False
        return step not in self.skip and self.adjust

    @property
    def allows_curves(self) -> bool:
        return not (self.linear or self.b_min)  # only a straight line has a weight

    def search(self, samples: Samples) -> Search:
        return Search(samples, self.d, self.constraints, self.progress)
