"""The sufficient statistic: m samples reduced, once, to at most n numbers a column."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy  # it loads a subpackage on first use, which spares every worker's start

from dagsim.core.array_types import Floats, Ints

_BLOCK_CELLS = 400_000  # a block of rows this large stays in the processor's cache
ROUNDING = 200 * np.finfo(float).eps  # covers the constants of small eliminations
USELESS_ERROR = 0.01


class Factor(NamedTuple):
    """A short vector in place of each column: `vectors @ vectors.T` is `gram`, which is XᵀX / m.

    Regressions on `vectors` lose the square root of the digits that those on `gram` lose. The two
    errors bound the relative error of an MSE on each; they are infinite where nothing is known,
    as when m < n.
    """

    vectors: Floats
    gram: Floats
    vectors_error: float
    gram_error: float


class Samples:
    """An m × n array, and what learners derive from it."""

    has_rows = True

    def __init__(self, data: Floats, center: bool = False) -> None:
        self.raw, self._means = data, data.mean(axis=0) if center else None
        if self._means is not None and np.isnan(self._means).any():
            is_seen = ~np.isnan(data)
            self._means = data.sum(axis=0, where=is_seen) / is_seen.sum(axis=0).clip(1)
        self.m, self.n = data.shape
        self.dof = self.m - center  # degrees of freedom

    def rows(self, which: slice) -> Floats:
        """Centred on demand, which spares a large table its copy."""
        return self.raw[which] if self._means is None else self.raw[which] - self._means

    @cached_property
    def data(self) -> Floats:
        return self.rows(slice(None))

    def _blocks(self) -> Iterator[Floats]:
        step = max(_BLOCK_CELLS // self.n, 4 * self.n)
        if step >= self.m and self.has_rows:
            return iter([self.data])
        return (self.rows(slice(start, start + step)) for start in range(0, len(self.raw), step))

    @cached_property
    def variances(self) -> Floats:
        """The columns' mean squares, over the cells that are not missing."""
        total, counts = np.zeros(self.n), np.full(self.n, self.m)
        with np.errstate(over="ignore"):
            for block in self._blocks():
                by_column = np.ascontiguousarray(block.T)
                if self.has_missing:
                    counts -= (is_missing := np.isnan(by_column)).sum(axis=1)
                    by_column = np.where(is_missing, 0, by_column)
                total += np.einsum("ij,ij->i", by_column, by_column)
        return total / counts

    @cached_property
    def is_standardised(self) -> bool:
        """Whether the variances agree far better than sampling error lets those of raw columns."""
        low, high = self.variances.min(), self.variances.max()
        tolerance = 0.05 * np.sqrt(2 / self.m)
        if high > low * (1 + tolerance):
            return False
        return bool(self.n > 3 or abs(high - 1) < tolerance + 1 / self.m)

    @cached_property
    def ranking(self) -> Ints:
        """The columns in an order that depends on their values alone."""
        # Standardised columns differ in variance by rounding alone; their first rows then decide.
        coarse = (self.variances / self.variances.max()).astype(np.float32)
        return np.lexsort((self.variances, *self.rows(slice(8))[::-1], coarse))

    @cached_property
    def has_missing(self) -> bool:
        return bool(np.isnan(self.raw.sum()))

    @cached_property
    def factor(self) -> Factor:
        """Factored in the order of `ranking`, so that column order cannot change even a bit."""
        triangle = _triangle(self._blocks(), self.ranking) / np.sqrt(self.m)
        ranked = np.ascontiguousarray(triangle.T)
        rank = np.argsort(self.ranking)
        condition = np.inf
        if self.dof >= self.n:
            inverse, singular = scipy.linalg.lapack.dtrtri(
                triangle / np.sqrt(self.variances[self.ranking])
            )
            if not singular:
                condition = float(np.einsum("ij,ij->", inverse, inverse))
        vectors_error, gram_error = (
            error if error < USELESS_ERROR else np.inf
            for error in (ROUNDING * condition**0.5, ROUNDING * condition)
        )
        gram = np.ascontiguousarray((ranked @ ranked.T)[rank][:, rank])
        return Factor(ranked[rank], gram, float(vectors_error), float(gram_error))

    def standardised(self) -> "Moments":
        """The correlations, in which nothing depends on the columns' units."""
        deviations = np.sqrt(self.factor.gram.diagonal())
        vectors = self.factor.vectors / deviations[:, None]
        gram = self.factor.gram / deviations / deviations[:, None]
        moments = Moments(vectors.T, self.dof)
        moments.factor = self.factor._replace(vectors=vectors, gram=gram)
        moments.ranking = np.lexsort(np.sort(np.abs(gram), axis=0)[-9:].astype(np.float32))
        moments.is_standardised = True
        return moments

    def noise_variance(self, sigma: float | None) -> float:
        """σ², or where σ is unknown the paper's estimate: the smallest empirical variance."""
        return float(self.variances.min()) if sigma is None else sigma**2


class Moments(Samples):
    """A covariance matrix, and the number of independent rows that it is worth.

    `root.T @ root` is the matrix. That is all that a Gaussian likelihood needs of a table.
    """

    has_rows = False

    def __init__(self, root: Floats, dof: int, like: Samples | None = None) -> None:
        """`like` is the table that it was derived from, with the same columns."""
        super().__init__(root * np.sqrt(dof))
        self.m = self.dof = dof
        if like:
            self.ranking, self.is_standardised = like.ranking, like.is_standardised

    @classmethod
    def from_covariance(cls, covariance: Floats, dof: int) -> "Moments":
        deviations = np.sqrt(covariance.diagonal())
        links = np.sort(np.abs(covariance / deviations / deviations[:, None]), axis=0)
        ranking = np.lexsort((*links[-9:-1], (deviations / deviations.max()).astype(np.float32)))
        root = covariance_root(covariance[np.ix_(ranking, ranking)])
        moments = cls(root[:, np.argsort(ranking)], dof)
        moments.ranking = ranking
        return moments

    @cached_property
    def data(self) -> Floats:
        """Made-up rows of mean 0 with this covariance, for packages that take nothing else."""
        root = self.factor.vectors.T
        count = max(self.dof, len(root)) + 1
        noise = np.random.default_rng(0).standard_normal((count, len(root)))
        return np.asarray(np.linalg.qr(noise - noise.mean(axis=0))[0] @ root * np.sqrt(count))


def covariance_root(covariance: Floats) -> Floats:
    """A matrix whose `root.T @ root` is the covariance, which may be singular."""
    deviations = np.sqrt(covariance.diagonal())
    values, vectors = np.linalg.eigh(covariance / deviations / deviations[:, None])
    return np.asarray(np.sqrt(values.clip(0))[:, None] * vectors.T * deviations)


def _triangle(blocks: Iterator[Floats], ranking: Ints) -> Floats:
    """R of the QR decomposition of the blocks' columns, in the order of `ranking`."""
    n = len(ranking)
    triangle = np.empty((0, n))
    for block in blocks:
        ranked = block.T[ranking]
        stacked = np.hstack([triangle.T, ranked]).T if len(triangle) else ranked.T
        panel = min(32 if n > 128 else 8, *stacked.shape)
        triangle = np.triu(scipy.linalg.lapack.dgeqrt(panel, stacked, overwrite_a=True)[0][:n])
    return triangle
