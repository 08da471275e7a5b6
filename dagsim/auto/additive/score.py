"""The additive model: each parent adds its own line, curve or shifts to a node.

Parents are screened on the Gram matrix of all the terms, so that step does not grow with the rows.
Only the set that it picks is scored on the rows. Each part beyond a straight line with Gaussian
noise has a penalty, so a node widens only on strong evidence.
"""

from functools import cache
from math import log
from typing import Any, NamedTuple

import numpy as np

from dagsim.auto.additive.logit import fit_logit, levels_of
from dagsim.auto.additive.terms import Terms
from dagsim.auto.scores.local import Parents
from dagsim.auto.scores.noise_shape import Noise, fit_noise
from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.regression.blocks import Blocks, fit_blocks, new_scratch, penalty_of
from dagsim.core.regression.on_rows import residuals_on

# Times log m: for leaving the straight line, and for each further weight of a curve.
_CURVE_PENALTY, _TERM_PENALTY = 1.0, 0.7
# For each further weight of a category. Chance then passes an edge about as rarely as a line's.
_LEVEL_PENALTY = 3.0
_S_SHAPE = 5  # terms; a curve with more has turns of its own


class Screen(NamedTuple):
    misfit: float
    penalty: float
    sizes: dict[int, int]  # each parent's count of terms
    worths: dict[int, float]


class AdditiveScore:
    adds_up = True

    def __init__(self, terms: Terms, edge_penalty: float, doubt: Floats, is_gaussian: bool) -> None:
        """`doubt` is [child, parent], and multiplies the penalty of an edge with fewer rows.

        If the score `is_gaussian`, the screen is all of it, for categories too.
        """
        self.terms, self.n, self.is_gaussian = terms, len(terms.fewest), is_gaussian
        table, log_m = terms.table, log(terms.dof)
        penalties = (
            float(edge_penalty),
            _LEVEL_PENALTY,
            _CURVE_PENALTY * log_m,
            _TERM_PENALTY * log_m,
        )
        self._blocks = Blocks(
            terms.gram, terms.starts, terms.fewest, float(terms.dof), doubt, *penalties
        )
        self._scratch, self._strata = new_scratch(self._blocks), table.groups.strata()
        self._levels = [None if is_gaussian else levels_of(table, j) for j in range(self.n)]
        self._free_rows = [_free_rows(values, self._strata) for values in table.cells.T]
        self.screen, self._fits = cache(self._screen), cache(self._fit)

    def cost(self, node: int, parents: Parents) -> float:
        return self._fits(node, parents)[0]

    def gains(self, node: int, parents: Parents) -> Floats:
        own, gains = np.array(sorted(parents), np.int64), np.empty(self.n)
        fit_blocks(self._blocks, self._scratch, node, own, np.empty_like(own), gains)
        return gains

    def worths(self, node: int, parents: Parents) -> dict[int, float]:
        return self.screen(node, parents).worths

    def _screen(self, node: int, parents: Parents) -> Screen:
        own = np.array(listed := sorted(parents), np.int64)
        sizes, worths = np.empty_like(own), np.empty(len(own))
        misfit, penalty = fit_blocks(self._blocks, self._scratch, node, own, sizes, worths)
        by_parent: list[dict[int, Any]] = [
            dict(zip(listed, x.tolist(), strict=True)) for x in (sizes, worths)
        ]
        return Screen(misfit, penalty, *by_parent)

    def _fit(self, node: int, parents: Parents) -> tuple[float, dict[int, int]]:
        """The cost, and each parent's count of terms."""
        screen, share = self.screen(node, parents), self.terms.dof / self.terms.values.shape[1]
        if not (levels := self._levels[node]):
            noise = self.noise(node, parents)
            return (noise.cost * share if noise else screen.misfit) + screen.penalty, screen.sizes

        def logit_cost(sizes: dict[int, int]) -> float:
            deviance = fit_logit(levels, self.terms.values[self.terms.first(sizes)]).deviance
            penalties = (penalty_of(self._blocks, node, *parent) for parent in sizes.items())
            return deviance * share + sum(penalties)

        # The screen sees a share's S-shape as a curve, which a straight logit has anyway.
        best = logit_cost(screen.sizes), screen.sizes
        for parent, size in screen.sizes.items():
            if self.terms.fewest[parent] < size <= _S_SHAPE:
                straight = best[1] | {parent: 1}
                best = min(best, (logit_cost(straight), straight), key=lambda own: own[0])
        return best

    def sizes(self, node: int, parents: Parents) -> dict[int, int]:
        if self._levels[node]:
            return self._fits(node, parents)[1]
        return self.screen(node, parents).sizes

    def residuals(self, node: int, parents: Parents) -> Floats:
        terms, own = self.terms, self.terms.first(self.sizes(node, parents))
        if levels := self._levels[node]:
            chances = fit_logit(levels, terms.values[own]).chances
            return np.asarray(levels.features[levels.codes].T - levels.features.T @ chances)
        if noise := self.noise(node, parents):
            rows, residuals = self._free_rows[node], np.zeros(terms.values.shape[1])
            residuals[slice(None) if rows is None else rows] = noise.residuals
            return residuals[None]
        return terms.residuals(terms.first({node: terms.fewest[node]}), own)

    def noise(self, node: int, parents: Parents) -> Noise | None:
        if self.is_gaussian or self._levels[node]:
            return None
        terms, own = self.terms, self.terms.first(self.sizes(node, parents))
        regressors, plainest = terms.values[own], terms.values[terms.plainest(parents)]
        response, rows, strata = terms.starts[node], self._free_rows[node], self._strata
        if rows is None or strata is None:
            return fit_noise(terms.residuals([response], own)[0], regressors, plainest, strata)
        regressors = regressors[:, rows]
        residuals = residuals_on(regressors, terms.values[response, rows])
        return fit_noise(residuals, regressors, plainest[:, rows], strata[rows])


def _free_rows(values: Floats, strata: Ints | None) -> Flags | None:
    """A condition in which a number never varies has set it. None if there is no such condition."""
    if strata is None:
        return None
    typical = np.empty(strata.max() + 1)
    typical[strata] = values
    varies = np.bincount(strata, values != typical[strata]) > 0
    return None if varies.all() or not varies.any() else varies[strata]
