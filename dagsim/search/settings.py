"""What a user has told the default learner, and what it runs with."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from dagsim.graphs.knowledge import Constraints
from dagsim.regression.factor import Samples
from dagsim.search.driver import Progress, Search, no_progress


@dataclass(frozen=True, eq=False)
class Settings:
    d: int | None = None
    b_min: float | None = None
    sigma: float | None = None  # asserts equal noise variances
    penalty: float | None = None  # turns the estimates from the edges off
    constraints: Constraints | None = None
    probabilities: bool = False
    adjust: bool = True
    skip: Collection[str] = ()  # the names of steps
    hidden_count: int | None = None  # in a resample: the hidden causes of the whole table
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    progress: Progress = no_progress

    def runs(self, step: str) -> bool:
        if step == "logarithms" and (self.b_min or self.sigma):
            return False  # those are claims about the columns as they stand
        # The noise's shape only picks among equivalent DAGs, and leaves the table as it is.
        return step not in self.skip and (self.adjust or step == "noise-shape")

    def search(self, samples: Samples) -> Search:
        return Search(samples, self.d, self.constraints, self.progress)
