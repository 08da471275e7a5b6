"""Least squares of an outcome on a cause's terms and on adjusting ones, with robust errors.

Independent rows get HC3 errors. Clusters get CR2 errors, with Satterthwaite's degrees of freedom
(Bell and McCaffrey 2002), which hold even where few clusters are treated.
"""

from functools import cached_property
from itertools import product
from math import inf, sqrt

import numpy as np
from scipy.special import fdtrc, stdtr, stdtrit

from dagsim.analysis.effects.effect import LEVEL, Estimate
from dagsim.core.array_types import Flags, Floats, Ints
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
        self.groupings = conditions
        self.clusters = None if clusters is None else np.unique(clusters, return_inverse=True)[1]
        groupings = sorted(Groups(conditions, m).codes, key=lambda codes: -codes.max())
        # One grouping's means are taken off, which spares its dummies. Clustered errors allow that
        # only if each of its groups lies within one cluster.
        nested = [codes for codes in groupings if self._is_nested(codes)]
        self._absorbed = Groups(nested[0], m) if nested else None
        rest = [codes for codes in groupings if not nested or codes is not nested[0]]
        if sum(int(codes.max()) for codes in rest) > MOST_DUMMIES:
            raise InputError(
                "the conditions and the categories to adjust for have too many groups: past the "
                f"largest one within the clusters, the limit is {MOST_DUMMIES:,} together"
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
        terms = np.vstack([self.fixed, self.within(standard(terms))])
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
        spreads = cause.std(axis=1, keepdims=True) + 1e-300
        scaled = self.cause_left / spreads
        if (np.linalg.eigvalsh(products := scaled @ scaled.T) < _LEAST_LEFT * self.m).any():
            raise NoVariation
        # Each coefficient is a weighted sum of the outcomes.
        self._weights = np.linalg.solve(products, scaled) / spreads
        self.basis = np.vstack([basis, orthonormal(scaled) / sqrt(self.m)]) if len(cause) else basis
        self.coefficients = self._weights @ (outcome - outcome.mean())
        self.residuals = design.left_of(outcome[None] - outcome.mean(), self.basis)[0]

    def estimate(self, contrast: Floats, label: str = "") -> Estimate:
        """Of a weighted sum of the cause's coefficients."""
        error = sqrt(self._covariance(contrast[None])[0, 0])
        dof = self._freedom(contrast[None])
        return estimate_of(float(contrast @ self.coefficients), error, dof, self.m, label)

    def weights_of(self, contrast: Floats) -> Floats:
        """[row]: the estimate is their product with the outcomes."""
        return np.asarray(contrast @ self._weights)

    def _covariance(self, contrasts: Floats) -> Floats:
        """A row that is fitted exactly shows no noise, so it is given that of the others."""
        scores = np.array([self.by_cluster(self.influences(x)) for x in contrasts])
        borrowed = (contrasts @ self._weights)[:, self._is_exact] * self.noise
        return np.asarray(scores @ scores.T + borrowed @ borrowed.T)

    @property
    def noise(self) -> float:
        """Its standard deviation."""
        return float(np.linalg.norm(self.residuals)) / sqrt(max(self.dof, 1))

    def influences(self, contrast: Floats) -> Floats:
        """About what each row adds to the estimate's error."""
        return np.asarray(self._corrected(contrast @ self._weights) * self.residuals)

    def plain_t(self, contrast: Floats) -> float:
        """Under independent noise of one variance."""
        error = np.linalg.norm(contrast @ self._weights) * np.linalg.norm(self.residuals)
        return float(contrast @ self.coefficients / (error + 1e-300) * sqrt(self.dof))

    def joint_p_value(self) -> float:
        """For all the cause's terms, by Pustejovsky and Tipton's (2018) Hotelling test."""
        contrasts = np.eye(count := len(self._weights))
        wald = self.coefficients @ np.linalg.pinv(self._covariance(contrasts)) @ self.coefficients
        if (dof := self._freedom(contrasts)) <= count - 1:
            return 1.0
        return float(fdtrc(count, dof - count + 1, wald * (dof - count + 1) / (dof * count)))

    def test_of(self, terms: Floats) -> tuple[float, int]:
        """The χ² of adding these terms, by a robust score test, and its degrees of freedom."""
        terms = standard(terms)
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

    @cached_property
    def _is_exact(self) -> Flags:
        return self._leverages >= 1 - _WHOLE

    def _corrected(self, weights: Floats) -> Floats:
        """Residuals are smaller than the noise, the more so the more a row decides its own fit."""
        if self.design.clusters is None:
            left = np.where(self._is_exact, inf, 1 - self._leverages)
            return np.asarray(weights / np.where(self._leverages < _ALONE, left, np.sqrt(left)))
        weights = weights.copy()
        for rows, (vectors, roots) in zip(self._members, self._cluster_hats, strict=True):
            factors = np.where(roots < 1 - _WHOLE, 1 - roots**2, inf) ** -0.5
            weights[rows] += vectors @ ((factors - 1) * (weights[rows] @ vectors))
        return weights

    def _freedom(self, contrasts: Floats) -> float:
        """Satterthwaite's, for the errors of these contrasts. For independent rows, nearly."""
        weights = contrasts @ self._weights
        weights /= np.abs(weights).max(axis=1, keepdims=True) + 1e-300
        if self.design.clusters is not None:
            return max(self._clusters_freedom(np.array([*map(self._corrected, weights)])), 1)
        squares = np.square(weights)
        scatter = np.square(squares[:, ~self._is_exact]).sum(axis=1) + 1e-100
        return float(min(max((squares.sum(axis=1) ** 2 / scatter).min() - 1, 1), self.dof))

    def _clusters_freedom(self, corrected: Floats) -> float:
        """Those of the Wishart distribution that scatters as much as the estimated covariance."""
        along = np.array([[self.by_cluster(x * own) for own in self.basis] for x in corrected])
        expected = corrected @ corrected.T - np.einsum("skg,tkg->st", along, along)
        values, vectors = np.linalg.eigh(expected)
        if values[0] < _WHOLE:
            return 1.0
        whitening = (vectors / np.sqrt(values)).T
        corrected, along = whitening @ corrected, np.tensordot(whitening, along, 1)
        # The clusters' scores for contrasts s and t covary as diag(sums[s, t]) − along[s]ᵀalong[t].
        sums = np.array([[self.by_cluster(s * t) for t in corrected] for s in corrected])
        own = np.einsum("skg,tkg->stg", along, along)
        scatter = np.sum(sums * (sums - 2 * own)) + sums.trace() @ (sums - 2 * own).trace()
        for s, t in product(along, repeat=2):
            across = s @ t.T
            scatter += np.sum(across * (across + across.T))
        return float(len(along) * (len(along) + 1) / (scatter + 1e-300))


def estimate_of(value: float, error: float, dof: float, rows: int, label: str = "") -> Estimate:
    reach = float(stdtrit(dof, (1 + LEVEL) / 2)) * error
    p_value = 2 * float(stdtr(dof, -abs(value) / error)) if error else float(value == 0)
    return Estimate(label, value, error, value - reach, value + reach, p_value, dof, rows)


def standard(terms: Floats) -> Floats:
    terms = terms - terms.mean(axis=1, keepdims=True)
    deviations = terms.std(axis=1, keepdims=True)
    return np.asarray(terms / np.where(deviations, deviations, 1))
