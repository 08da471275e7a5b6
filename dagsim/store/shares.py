"""How sure a share of trials is."""

from math import ceil, log
from typing import Any

_Z = 1.959963984540054


def wilson(share: Any, trials: Any) -> tuple[Any, Any]:
    """The 95% Wilson interval, of numbers or of arrays."""
    pull = _Z * _Z / trials
    radius = (pull * share * (1 - share) + pull * pull / 4) ** 0.5
    return (share + pull / 2 - radius) / (1 + pull), (share + pull / 2 + radius) / (1 + pull)


def fewest_trials(target: float) -> int:
    """With fewer, even a success in every trial does not show that the share is over `target`."""
    return ceil(log(0.05) / log(target))
