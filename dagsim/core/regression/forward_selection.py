"""A quick sparse regression, for judging a table before the search has run."""

from collections.abc import Sequence
from math import log

import numpy as np

from dagsim.core.array_types import Flags, Floats

_ROWS_A_TERM = 8
_LEAST_LEFT = 1e-10  # of a column's squares; less is rounding


def sparse_cost(
    products: Floats, dof: int, effect: int, forced: Sequence[int], is_free: Flags, price: float
) -> float:
    """The −2 log likelihood of `effect`, up to a constant, plus a price for each term chosen.

    `products` is XᵀX. The `forced` columns cost nothing. Then the best of the free ones is added
    for as long as it pays.
    """
    floors = _LEAST_LEFT * products.diagonal() + 1e-300
    left, overlaps = products.diagonal().copy(), products[effect].copy()
    factor = np.empty((0, len(products)))
    cost = dof * log(max(left[effect], floors[effect]))
    for step in range(len(forced) + dof // _ROWS_A_TERM):
        is_forced = step < len(forced)
        falls = (left > floors) * np.square(overlaps) / np.maximum(left, floors)
        term = forced[step] if is_forced else int(np.argmax(falls * is_free))
        squares = max(left[effect], floors[effect])
        gain = dof * log(squares / max(squares - falls[term], floors[effect]))
        if not is_forced and (gain <= price or not is_free[term]):
            break
        cost -= gain if is_forced else gain - price
        if left[term] > floors[term]:
            row = (products[term] - factor[:, term] @ factor) / np.sqrt(left[term])
            factor = np.vstack([factor, row])
            left -= np.square(row)
            overlaps -= row[effect] * row
    return cost
