"""A control, and experiments that each intervene on one node."""

import numpy as np

from dagsim.models.scenarios.scenario import Choice, Equations, Number, Scenario, even_groups


def _experiments(equations: Equations, rng: np.random.Generator, count: int, kind: str) -> None:
    m, n = equations.noise.shape
    targets = np.resize(rng.permutation(n), count)  # no node twice before each has had its turn
    shifts = rng.uniform(1, 3, count) * equations.sigmas[targets]
    condition = even_groups(m, count + 1, rng)
    rows = np.flatnonzero(condition)
    cells = rows, targets[condition[rows] - 1]
    equations.noise[cells] += shifts[condition[rows] - 1]
    if kind == "hard":
        if equations.is_cut is None:
            equations.is_cut = np.zeros((m, n), bool)
        equations.is_cut[cells] = True
    equations.label(condition, [[], *([target] for target in targets.tolist())])


EXPERIMENTS = Scenario(
    "experiments",
    "a control, and conditions that each intervene on one node",
    _experiments,
    {"count": Number(10, 1, 10_000), "kind": Choice("hard", "shift")},
    keeps=("b_min",),
)
