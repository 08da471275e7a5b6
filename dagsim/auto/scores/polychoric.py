"""Ordered answers as cuts of hidden normal values, and the correlations of those values.

If two normal values have the correlation ρ, any functions of them have the covariance
Σ a[k]·b[k]·ρ^k, with a and b their Hermite coefficients (Mehler's formula). Solving that for ρ
gives the polychoric correlation of two answers, and the polyserial one of an answer and a number.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import scipy

from dagsim.core.array_types import Floats
from dagsim.core.tables.table import Table

_DEGREE = 40  # enough up to a correlation of 0.97
_STEPS = 12  # of Newton's method
_LARGEST = 0.99
_MOST_ERROR = 0.7  # of a column's variance; a more lopsided answer says next to nothing
_LEAST_LEFT = 0.25  # of the cuts' error variance, in any direction of the hidden values


def hermite_of(values: Floats) -> Floats:
    """The coefficients, from the first degree, of standardised answers in their hidden value.

    The square of the first is the share of their variance that is not the cuts' error.
    """
    answers, counts = np.unique(seen := values[~np.isnan(values)], return_counts=True)
    cuts = scipy.special.ndtri(np.cumsum(counts)[:-1] / len(seen))
    steps = np.diff(answers) / (seen.std() or 1) * np.exp(-cuts * cuts / 2) / np.sqrt(2 * np.pi)
    hermite, before, polynomial = np.empty(_DEGREE), np.zeros_like(cuts), np.ones_like(cuts)
    for k in range(_DEGREE):
        hermite[k] = steps @ polynomial / np.sqrt(k + 1)
        before, polynomial = polynomial, (cuts * polynomial - np.sqrt(k) * before) / np.sqrt(k + 1)
    return hermite


class Answers(NamedTuple):
    hermite: Floats
    within: float = 1.0  # the share of their variance that lies within the conditions

    @property
    def error(self) -> float:
        """The variance that the cuts add, if the hidden value has 1 within the conditions."""
        lost = min(1 - self.hermite[0] ** 2, _MOST_ERROR * self.within)
        return float(lost / (self.within - lost))


def hidden_correlations(correlations: Floats, answers: Mapping[int, Answers]) -> Floats:
    """From those of the recorded values. The result need not be positive definite."""
    stretch, columns = np.ones(len(correlations)), list(answers)
    stretch[columns] = [(1 + own.error) ** 0.5 for own in answers.values()]
    hidden, among = correlations * np.outer(stretch, stretch), np.ix_(columns, columns)
    hermite = np.array([own.hermite / (own.hermite[0] or 1) for own in answers.values()]).T
    products = hermite[:, :, None] * hermite[:, None]
    guess = hidden[among].clip(-_LARGEST, _LARGEST)
    for _ in range(_STEPS):
        value, slope = np.zeros_like(guess), np.zeros_like(guess)
        for product in products[::-1]:
            slope, value = slope * guess + value + product, (value + product) * guess
        guess = (guess - (value - hidden[among]) / slope.clip(0.05)).clip(-_LARGEST, _LARGEST)
    hidden[among] = guess
    np.fill_diagonal(hidden, 1)
    return np.asarray(hidden)


def positive(hidden: Floats, answers: Mapping[int, Answers]) -> Floats:
    """The nearest correlations under which no column follows from others by the cuts' chance."""
    errors = np.zeros(len(hidden))
    errors[list(answers)] = [own.error for own in answers.values()]
    values, vectors = np.linalg.eigh(hidden)
    floors = _LEAST_LEFT * (errors @ np.square(vectors)) + 1e-9
    covariance = vectors * np.maximum(values, floors) @ vectors.T
    deviations = np.sqrt(covariance.diagonal())
    return np.asarray(covariance / deviations / deviations[:, None])


def answers_in(table: Table, column: int) -> Answers:
    values = table.cells[:, [column]]
    within = np.nanvar(table.groups.centre(values.copy())) / (np.nanvar(values) or 1)
    return Answers(hermite_of(values[:, 0]), max(float(within), 1e-6))
