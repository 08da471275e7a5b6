"""When float64 can no longer hold a model's noise."""

import numpy as np
from numpy.typing import NDArray

# Rounding may reach this share of the noise. On the chain with weight 2 that is n = 47.
ROUNDING_LIMIT = 0.02


def precision_problem(deviations: NDArray[np.float64]) -> str | None:
    """Why columns of these root mean squares cannot be learned from, or None if they can.

    With equal variances the smallest column is the noise alone, and the largest one is rounded
    to a share of its own size.
    """
    smallest, largest = float(deviations.min()), float(deviations.max())
    if not (smallest > 1e-140 and largest < 1e140):
        return (
            "float64 precision cannot hold these samples: their squares overflow or vanish. "
            "Rescale them, or use fewer nodes or smaller weights"
        )
    if largest * np.finfo(float).eps > ROUNDING_LIMIT * smallest:
        return (
            f"float64 precision cannot hold these samples: the largest column is "
            f"{largest / smallest:.1e} times the smallest, so its noise is lost in rounding. "
            "Use fewer nodes or smaller weights"
        )
    return None
