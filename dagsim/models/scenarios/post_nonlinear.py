"""Each node is bent after its noise is added, as in Zhang and Hyvärinen (2009)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from dagsim.models.scenarios.scenario import Equations, Number, Scenario

# Each rises throughout, so that it can be undone. None outgrows a line: along a path, steeper ones
# would leave a single row with all the variance.
_BENDS: tuple[Callable[[NDArray], NDArray], ...] = (
    np.tanh,  # flat at both ends
    lambda z: np.logaddexp(0, 2 * z),  # flat at the lower end
    lambda z: z - 0.8 * np.tanh(z),  # flat in the middle
)


def _post_nonlinear(equations: Equations, rng: np.random.Generator, strength: float) -> None:
    picks = rng.integers(len(_BENDS), size=equations.shape.n)

    def bend(node: int, values: NDArray) -> NDArray:
        if not (deviation := values.std()):
            return values
        bent = _BENDS[picks[node]](strength * (values - values.mean()) / deviation)
        return np.asarray((bent - bent.mean()) * deviation / bent.std())

    equations.bends.append(bend)


POST_NONLINEAR = Scenario(
    "post_nonlinear",
    "each node is bent after its noise is added",
    _post_nonlinear,
    {"strength": Number(1.0, 0.01, 10)},
)
