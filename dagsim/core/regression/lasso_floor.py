"""Bounds on the MSE at the Lasso's optimum, which spare most nodes an exact fit.

Coordinate descent on the Gram matrix gives a residual r, and a multiple s·r that meets the KKT
conditions. With G their duality gap, the optimal residual r* has ‖r* − r‖² + ‖r* − s·r‖² ≤ 2G. So
it lies in a ball, and that holds however little the descent has done.
"""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.jit.inner import inner
from dagsim.core.jit.kernels import kernel

_MOST_SWEEPS = 150  # they cost about as much as an exact fit
_ROUNDING = 1e-10  # of the sums that so many sweeps add up
_CLOSE = 1e-2  # bounds that are this near each other need no further sweep
_NEGLIGIBLE = 0.2  # of the worst breach of a KKT condition; a sweep passes over smaller ones


class Descent(NamedTuple):
    gram: Floats
    alpha: float
    weights: Floats  # [node, position]: where its descent has got to
    guesses: Floats  # [node]: the MSE there
    products: Floats  # [node, position]: the Gram matrix, with its columns in the order
    squares: Floats  # [position]: its diagonal
    slopes: Floats  # [position]: scratch space for the products with one residual


def new_descent(gram: Floats, alpha: float, weights: Floats) -> Descent:
    squares, slopes = np.zeros((2, len(gram)))
    return Descent(
        gram, alpha, weights, gram.diagonal().copy(), np.zeros_like(gram), squares, slopes
    )


def note_placed(descent: Descent, node: int, position: int) -> None:
    descent.products[:, position] = descent.gram[node]
    descent.squares[position] = descent.gram[node, node]


@kernel
def raise_floors(
    descent: Descent, placed: Ints, targets: Ints, limit: float, falls: bool, floors: Floats
) -> None:
    """Raise each target's floor past `limit`, or else as far as a few sweeps can.

    If it `falls`, the limit is the least MSE that any target is sure to reach.
    """
    count, widest = len(placed), 0.0
    for i in range(count):
        widest = max(widest, np.sqrt(descent.squares[i]))
    for target in targets:
        if floors[target] > limit:
            continue
        weights = descent.weights[target, :count]
        for i in range(count):
            descent.slopes[i] = descent.products[target, i]
        amplitude = np.sqrt(descent.gram[target, target])  # of all that goes into the residual
        for i in range(count):
            if weights[i]:
                amplitude += _move(descent, placed, i, weights[i])
        for _ in range(_MOST_SWEEPS):
            low, high, breach = _bounds(descent, target, weights, amplitude, widest)
            if low > floors[target]:
                floors[target] = low
            if falls and high < limit:
                limit = high
            if low > limit or high < low * (1 + _CLOSE):
                break
            amplitude += _sweep(descent, placed, weights, _NEGLIGIBLE * breach)


@inner
def _move(descent: Descent, placed: Ints, position: int, step: float) -> float:
    """Keep the slopes up to date, and return the size of the step."""
    products, slopes = descent.products[placed[position]], descent.slopes
    for i in range(len(placed)):
        slopes[i] -= step * products[i]
    return abs(step) * np.sqrt(descent.squares[position])


@inner
def _sweep(descent: Descent, placed: Ints, weights: Floats, tolerance: float) -> float:
    """From the newest regressor, which is the one most likely to move."""
    alpha, travelled = descent.alpha, 0.0
    for i in range(len(placed) - 1, -1, -1):
        square = descent.squares[i]
        pull = descent.slopes[i] + weights[i] * square
        shrunk = pull - min(max(pull, -alpha), alpha)
        if abs(shrunk - weights[i] * square) > tolerance:
            travelled += _move(descent, placed, i, shrunk / square - weights[i])
            weights[i] = shrunk / square
    return travelled


@inner
def _bounds(
    descent: Descent, target: int, weights: Floats, amplitude: float, widest: float
) -> tuple[float, float, float]:
    """The least and the most that the optimum's MSE can be, and the worst breach."""
    alpha, slopes, products = descent.alpha, descent.slopes, descent.products[target]
    along = explained = norm = steepest = 0.0
    for i in range(len(weights)):
        along += weights[i] * slopes[i]
        explained += weights[i] * products[i]
        norm += abs(weights[i])
    for i in range(len(weights)):
        steepest = max(steepest, abs(slopes[i]))
    mse = descent.guesses[target] = descent.gram[target, target] - explained - along
    error = _ROUNDING * amplitude * amplitude
    scale = alpha / max(steepest + _ROUNDING * amplitude * widest, alpha)
    radius = np.sqrt((1 - scale) ** 2 * mse / 4 + alpha * norm - scale * along + 2 * error)
    nearest = (1 + scale) / 2 * np.sqrt(mse - error) - radius
    farthest = (1 + scale) / 2 * np.sqrt(mse + error) + radius
    return nearest * abs(nearest), farthest * farthest, max(steepest - alpha, 0.0)
