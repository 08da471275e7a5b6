"""Rows from several sites, batches, subjects or experiments: compare each with its own group."""

import numpy as np

from dagsim.core.array_types import Floats, Ints

_MOST_PASSES, _SETTLED = 200, 1e-7  # of taking off each grouping's means; in deviations
_PRIOR_ROWS = 20  # the weight of the usual spread beside a group's own
_ROWS_A_STRATUM = 40  # fewer say little of a group's own spread or shares
_STRETCH = 1.3  # spreads that differ by less make no skew and no outliers


class Groups:
    """One or more ways of grouping the rows, whose shifts add up. Without any, one group of all."""

    def __init__(self, codes: Ints | Floats | None, m: int) -> None:
        """`codes` has a number for each row, or a column of them for each way of grouping."""
        columns = np.zeros((1, m), int) if codes is None else codes.reshape(m, -1).T
        self.labels, self.codes = zip(
            *(np.unique(c, return_inverse=True) for c in columns), strict=True
        )
        self.sizes = [np.bincount(column) for column in self.codes]
        self.are_several = any(len(sizes) > 1 for sizes in self.sizes)

    def lost(self) -> int:
        """The degrees of freedom that the groups' means take. Subjects within sites add no more."""
        if len(self.codes) == 1:
            return len(self.sizes[0])
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        first, *others = sorted(self.codes, key=lambda codes: -codes.max())
        total = count = first.max() + 1
        for codes in others:
            size = count + codes.max() + 1
            links = coo_array((np.ones(len(first)), (first, codes + count)), (size, size))
            total += size - count - connected_components(links, directed=False)[0]
        return int(total)

    def strata(self) -> Ints | None:
        """Each row's combination of groups, if those are large enough to be modelled one by one."""
        if not self.are_several:
            return None
        codes = np.unique(np.column_stack(self.codes), axis=0, return_inverse=True)[1].ravel()
        return codes if len(codes) > _ROWS_A_STRATUM * codes.max() else None

    def means(self, rows: Floats, which: int = 0) -> tuple[Floats, Floats]:
        """[group, column]: the means of the cells that are not missing, and their number."""
        codes, count = self.codes[which], len(self.sizes[which])
        sums, counts = np.empty((2, count, rows.shape[1]))
        for j, column in enumerate(rows.T):
            is_seen = ~np.isnan(column)
            sums[:, j] = np.bincount(codes, np.where(is_seen, column, 0), count)
            counts[:, j] = np.bincount(codes, is_seen, count)
        return sums / counts.clip(1), counts

    def own_means(self, rows: Floats, which: int) -> tuple[Floats, Floats]:
        """`means`, without the shifts of the other groupings. Overwrites `rows`."""
        if others := [codes for i, codes in enumerate(self.codes) if i != which]:
            Groups(np.column_stack(others), len(rows)).centre(rows)
        return self.means(rows, which)

    def standardised(self, rows: Floats) -> Floats:
        """A centred copy, in which no group has clearly another spread than the rest."""
        rows = self.centre(rows.copy())
        for which, codes in enumerate(self.codes if self.are_several else ()):
            spreads, counts = self.means(np.abs(rows), which)
            usual = np.median(spreads, axis=0) + 1e-3 * spreads.max(axis=0) + 1e-300
            ratios = (counts * spreads / usual + _PRIOR_ROWS) / (counts + _PRIOR_ROWS)
            if (is_stretched := np.abs(np.log(ratios)) > np.log(_STRETCH)).any():
                rows /= np.where(is_stretched, ratios, 1)[codes]
        return rows

    def centre(self, rows: Floats) -> Floats:
        """Take the groups' means off `rows`, in place, and return it."""
        if not self.are_several:
            means = rows.mean(axis=0)
            rows -= np.nanmean(rows, axis=0) if np.isnan(means).any() else means
            return rows
        limits = _SETTLED * np.nanstd(rows, axis=0) if len(self.codes) > 1 else np.inf
        for _ in range(_MOST_PASSES):
            is_settled = True
            for which, codes in enumerate(self.codes):
                means = self.means(rows, which)[0]
                rows -= means[codes]
                is_settled &= bool((np.abs(means) <= limits).all())
            if is_settled:
                break
        return rows
