"""An effect from a covariance matrix, whose errors can only be the classical ones."""

from math import sqrt

import numpy as np

from dagsim.analysis.effects.effect import Estimate
from dagsim.analysis.effects.question import Question
from dagsim.analysis.effects.regression import estimate_of
from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError


def matrix_estimate(question: Question, vectors: Floats, rows: int, columns: list[int]) -> Estimate:
    """`vectors @ vectors.T` is the covariance of so many rows."""
    if (dof := rows - len(columns) - 2) < 1:
        raise InputError(f"more terms than rows: {len(columns) + 2} for a sample of {rows}")
    triangle = np.asarray(
        np.linalg.qr(vectors[[*columns, question.cause, question.outcome]].T, mode="r")
    )
    first, second = question.contrast or (0, 1)
    slope = triangle[-2, -1] / triangle[-2, -2]
    error = triangle[-1, -1] / triangle[-2, -2] / sqrt(dof)
    return estimate_of(
        float(slope * (second - first)), abs(float(error * (second - first))), dof, rows
    )
