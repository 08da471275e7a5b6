"""Least squares of an outcome on a cause's terms and on adjusting ones, with robust errors.

Independent rows get HC3 errors. Clusters get CR2 errors, with Satterthwaite's degrees of freedom
(Bell and McCaffrey 2002), which hold even where few clusters are treated.
"""

from functools import cached_property
from math import inf, sqrt

import numpy as np
from scipy.special import stdtr, stdtrit

from dagsim.analysis.effects.effect import LEVEL, Estimate
from dagsim.core.array_types import Floats, Ints
from dagsim.core.errors import InputError
from dagsim.core.tables.blocks import dummies, orthonormal
from dagsim.core.tables.groups import Groups

MOST_DUMMIES = 1000  # of the conditions but the one with most groups; time grows with their square
_WHOLE = 1e-8  # a leverage so near 1 marks what is fitted exactly, and so tells nothing
# A row with such a leverage has a term nearly to itself. HC3 would count how badly the others
# extrapolate to it, without bound, so it gets the unbiased HC2.
_ALONE = 0.8
_LEAST_LEFT = 1e-10  # of the cause's variance; with less, the other terms decide it


class NoVariation(InputError):
    def __init__(self) -> None:
        super().__init__("the cause does not vary, once the other terms are held fixed")


class Design:
    """The rows' conditions, which are fixed effects, and their clusters."""

    def __init__(self, conditions: Ints | None, clusters: Ints | None, m: int) -> None:
        self.clusters = None if clusters is None else np.unique(clusters, return_inverse=True)[1]
        groupings = sorted(Groups(conditions, m).codes, key=lambda codes: -codes.max())
        # One grouping's means are taken off, which spares its dummies. Clustered errors allow that
        # only if each of its groups lies within one cluster.
        nested = [codes for codes in groupings if self._is_nested(codes)]
        self._absorbed = Groups(nested[0], m) if nested else None
        rest = [codes for codes in groupings if not nested or codes is not nested[0]]
        if sum(int(codes.max()) for codes in rest) > MOST_DUMMIES:
            raise InputError(
                f"the conditions have too many groups: past the largest one within the clusters, "
                f"the limit is {MOST_DUMMIES:,} together"
            )
        constant = np.ones((int(not nested), m))
        self.fixed = self.within(np.vstack([constant, *map(dummies, rest)]))
        self.lost = len(self._absorbed.sizes[0]) if self._absorbed else 0

    def _is_nested(self, codes: Ints) -> bool:
        if self.clusters is None:
            return True
        typical = np.empty(codes.max() + 1, int)
        typical[codes] = self.clusters
        return bool((typical[codes] == self.clusters).all())

    def within(self, terms: Floats) -> Floats:
        return self._absorbed.centre(terms.T.copy()).T if self._absorbed else terms

    @property
    def leverages(self) -> Floats | float:
        return 1 / self._absorbed.sizes[0][self._absorbed.codes[0]] if self._absorbed else 0.0

    def basis(self, terms: Floats) -> Floats:
        """[direction, row]: orthonormal, for these terms and the fixed effects' dummies."""
        terms = np.vstack([self.fixed, self.within(_standard(terms))])
        return orthonormal(terms) / sqrt(terms.shape[1]) if len(terms) else terms

    def left_of(self, terms: Floats, basis: Floats) -> Floats:
        terms = self.within(terms)
        return np.asarray(terms - terms @ basis.T @ basis)


class Regression:
    def __init__(self, outcome: Floats, cause: Floats, adjusting: Floats, design: Design) -> None:
        """`cause` and `adjusting` are [term, row]."""
        self.design, basis, self.m = design, design.basis(adjusting), len(outcome)
        self.dof = self.m - design.lost - len(basis) - len(cause)
        self.cause, self.cause_left = cause, design.left_of(cause, basis)
        products, spreads = self.cause_left @ self.cause_left.T, cause.std(axis=1) + 1e-300
        if np.linalg.eigvalsh(products / np.outer(spreads, spreads))[0] < _LEAST_LEFT * self.m:
            raise NoVariation
        # Each coefficient is a weighted sum of the outcomes.
        self._weights = np.linalg.solve(products, self.cause_left)
        self.basis = np.vstack(
            [basis, orthonormal(self.cause_left / spreads[:, None]) / sqrt(self.m)]
        )
        self.coefficients = self._weights @ (outcome - outcome.mean())
        self.residuals = design.left_of(outcome[None] - outcome.mean(), self.basis)[0]

    def estimate(self, contrast: Floats, label: str = "") -> Estimate:
        """Of a weighted sum of the cause's coefficients."""
        weights = contrast @ self._weights
        corrected = self._corrected(weights)
        error = float(np.linalg.norm(self.by_cluster(corrected * self.residuals)))
        dof = self._freedom(weights if self.design.clusters is None else corrected)
        return estimate_of(float(contrast @ self.coefficients), error, dof, self.m, label)

    def influences(self, contrast: Floats) -> Floats:
        """About what each row adds to the estimate's error."""
        return np.asarray(self._corrected(contrast @ self._weights) * self.residuals)

    def plain_t(self, contrast: Floats) -> float:
        """Under independent noise of one variance."""
        error = np.linalg.norm(contrast @ self._weights) * np.linalg.norm(self.residuals)
        return float(contrast @ self.coefficients / (error + 1e-300) * sqrt(self.dof))

    def chi_square(self) -> float:
        """Wald's, for all the cause's coefficients together."""
        scores = np.array([self.by_cluster(self.influences(x)) for x in np.eye(len(self._weights))])
        return float(self.coefficients @ np.linalg.pinv(scores @ scores.T) @ self.coefficients)

    def test_of(self, terms: Floats) -> tuple[float, int]:
        """The χ² of adding these terms, by a robust score test, and its degrees of freedom."""
        terms = _standard(terms)
        terms = self.design.left_of(terms, self.basis)
        if not len(terms := terms[terms.var(axis=1) > _WHOLE]):
            return 0.0, 0
        scores = np.array([self.by_cluster(x * self.residuals) for x in orthonormal(terms)])
        totals = scores.sum(axis=1)
        return float(totals @ np.linalg.pinv(scores @ scores.T) @ totals), len(totals)

    def by_cluster(self, values: Floats) -> Floats:
        clusters = self.design.clusters
        return values if clusters is None else np.asarray(np.bincount(clusters, values), float)

    @cached_property
    def _members(self) -> list[Ints]:
        assert self.design.clusters is not None
        order = np.argsort(self.design.clusters, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.design.clusters))[:-1])

    @cached_property
    def _cluster_hats(self) -> list[tuple[Floats, Floats]]:
        """Each cluster's block of the hat matrix, as eigenvectors and the eigenvalues' roots."""
        return [
            np.linalg.svd(self.basis[:, rows].T, full_matrices=False)[:2] for rows in self._members
        ]

    @cached_property
    def _leverages(self) -> Floats:
        return np.asarray(np.einsum("ij,ij->j", self.basis, self.basis) + self.design.leverages)

    def _corrected(self, weights: Floats) -> Floats:
        """Residuals are smaller than the noise, the more so the more a row decides its own fit."""
        if self.design.clusters is None:
            left = np.where(self._leverages < 1 - _WHOLE, 1 - self._leverages, inf)
            return np.asarray(weights / np.where(self._leverages < _ALONE, left, np.sqrt(left)))
        weights = weights.copy()
        for rows, (vectors, roots) in zip(self._members, self._cluster_hats, strict=True):
            factors = np.where(roots < 1 - _WHOLE, 1 - roots**2, inf) ** -0.5
            weights[rows] += vectors @ ((factors - 1) * (weights[rows] @ vectors))
        return weights

    def _freedom(self, weights: Floats) -> float:
        """Satterthwaite's. For independent rows, nearly."""
        squares = self.by_cluster(weights * weights)
        if self.design.clusters is None:
            return float(
                min(max(squares.sum() ** 2 / (squares @ squares + 1e-300) - 1, 1), self.dof)
            )
        along = np.array([self.by_cluster(weights * direction) for direction in self.basis])
        own = np.square(along).sum(axis=0)
        size = squares @ squares - 2 * squares @ own + np.square(along @ along.T).sum()
        return float(max((squares - own).sum() ** 2 / (size + 1e-300), 1))


def estimate_of(value: float, error: float, dof: float, rows: int, label: str = "") -> Estimate:
    reach = float(stdtrit(dof, (1 + LEVEL) / 2)) * error
    p_value = 2 * float(stdtr(dof, -abs(value) / error)) if error else float(value == 0)
    return Estimate(label, value, error, value - reach, value + reach, p_value, dof, rows)


def _standard(terms: Floats) -> Floats:
    terms = terms - terms.mean(axis=1, keepdims=True)
    deviations = terms.std(axis=1, keepdims=True)
    return np.asarray(terms / np.where(deviations, deviations, 1))
