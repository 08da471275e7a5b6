"""Which columns each condition shifts, and what that says about the direction of edges.

A shift of a cause moves its effect too, but not the other way round. So among DAGs that fit equally
well, the one that needs the fewest shifts is the likeliest.
"""

from functools import partial
from math import pi, sqrt

import numpy as np

from dagsim.adjust.words import Words, counted
from dagsim.array_types import Flags, Floats, Ints
from dagsim.graphs.graph import Graph
from dagsim.regression.factor import Samples
from dagsim.search.equivalents import Evidence, parent_sets

_LEAST_SHIFT = 0.03  # in noise deviations; real conditions always differ by this much
_WIDTH = 8.0  # a true shift is uniform on a range of so many noise deviations
_SHIFTED = 4.0  # standard errors
_MOST_SHIFTED = 0.4
_NOTABLE, _MOST_NAMED = 0.4, 6  # noise deviations; groups


class Shifts:
    def __init__(self, samples: Samples, spread: Samples, means: Floats, counts: Floats) -> None:
        """`samples` gives the weights, and `spread` the scatter. The arrays are [group, column]."""
        self._gram, self._scatter, self._dof = samples.factor.gram, spread.factor.gram, samples.dof
        self._means, self._counts = means, counts

    def _gaps(self, node: int, parents: frozenset[int]) -> tuple[Floats, Floats]:
        """Each group's mean residual less the usual one, and its standard error, in deviations."""
        own = sorted(parents)
        inverse = np.linalg.pinv(self._gram[np.ix_(own, own)], hermitian=True) if own else np.eye(0)
        weights, family = np.append(-inverse @ self._gram[own, node], 1), [*own, node]
        deviation = sqrt(max(weights @ self._scatter[np.ix_(family, family)] @ weights, 1e-300))
        means = self._means[:, family] - np.median(self._means[:, family], axis=0)
        gaps, counts = means @ weights / deviation, self._counts[:, family].min(axis=1)
        variances = (
            1 / counts.clip(1e-9)
            + (means[:, :-1] @ inverse * means[:, :-1]).sum(axis=1) / self._dof
        )
        # The usual residual is that of the group which most others agree with.
        few = np.argsort(-counts, kind="stable")[:50]
        near = np.square(gaps[few, None] - gaps[few]) / (variances[few, None] + variances[few])
        usual = few[np.minimum(near, _SHIFTED**2).sum(axis=1).argmin()]
        agree = np.square(gaps - gaps[usual]) < 9 * (variances + variances[usual])
        gaps -= np.average(gaps[agree], weights=1 / variances[agree])
        return gaps, np.sqrt(variances + _LEAST_SHIFT**2)

    def _all_gaps(self, graph: Graph) -> tuple[Floats, Flags]:
        """[group, node]: each gap's size, and whether it is beyond chance."""
        found = [self._gaps(*family) for family in enumerate(parent_sets(graph))]
        gaps, errors = np.abs(found).transpose(1, 2, 0)
        return gaps, gaps > _SHIFTED * errors

    def evidence(self, graph: Graph) -> Evidence | None:
        """None where so many means are shifted that it tells nothing."""
        is_shifted = self._all_gaps(graph)[1]
        share = (is_shifted.sum() + 1) / (is_shifted.size + 2)
        return partial(self._cost, share) if is_shifted.any() and share < _MOST_SHIFTED else None

    def _cost(self, share: float, node: int, parents: frozenset[int]) -> float:
        """−2 log likelihood of the groups' means, if about that share of them is shifted."""
        gaps, errors = self._gaps(node, parents)
        still = np.exp(-np.square(gaps / errors) / 2) / (sqrt(2 * pi) * errors)
        return float(-2 * np.log((1 - share) * still * _WIDTH + share).sum())

    def note(self, graph: Graph, name: str, labels: list[str], words: Words) -> str:
        start = f"Rows were compared within the {len(labels):,} groups of {name!r}"
        gaps, is_shifted = self._all_gaps(graph)
        gaps *= is_shifted & (gaps > min(_NOTABLE, gaps.max() / 2))
        if not gaps.any():
            return f"{start}, though no column is clearly shifted between them."

        def largest_first(sizes: Floats) -> Ints:
            return np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]

        if len(labels) == 2 or len(labels) > 8 * _MOST_NAMED:
            most = largest_first(np.square(gaps).sum(axis=0))
            return f"{start}, which shift {words.how_many(most)}: {words.columns(most, 4)}."
        groups = np.sort(largest_first(gaps.max(axis=1))[:_MOST_NAMED])
        parts = [f"{labels[k]} shifts {words.columns(largest_first(gaps[k]), 2)}" for k in groups]
        if rest := int(gaps.any(axis=1).sum()) - len(groups):
            parts.append(f"there are smaller shifts in {counted(rest, 'other group')}")
        return f"{start}: {'; '.join(parts)}."
