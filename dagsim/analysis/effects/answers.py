"""From each plausible set's estimate to one effect."""

from collections.abc import Sequence
from math import log

import numpy as np
from scipy.special import chdtri, expit

from dagsim.analysis.effects.effect import Answer, Estimate
from dagsim.core.array_types import Floats

_ALIKE = 1.0  # standard errors; two sets whose estimates are nearer give one answer
_DRAWS = 4000


def no_effect(share: float, rows: int) -> Answer:
    return Answer(None, share, [Estimate("", 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, rows)])


def distinct(answers: Sequence[Answer]) -> list[Answer]:
    """Each goes by its likeliest set, with the share of all that agree with it."""
    merged: list[Answer] = []
    for answer in answers:
        if (k := next((k for k, x in enumerate(merged) if _agree(x, answer)), None)) is None:
            merged.append(answer)
        else:
            merged[k] = merged[k]._replace(share=merged[k].share + answer.share)
    # "No effect" leads only if it is likelier than all the rest together.
    total = sum(answer.share for answer in merged)
    return sorted(merged, key=lambda x: (x.columns is None and x.share <= total / 2, -x.share))


def _agree(first: Answer, second: Answer) -> bool:
    if first.columns is None or second.columns is None:
        return False
    pairs = zip(first.estimates, second.estimates, strict=False)
    return all(
        abs(a.value - b.value) < _ALIKE * max(a.standard_error, b.standard_error) for a, b in pairs
    )


def chance_of_any(chi_square: float, count: int, units: float) -> float:
    """From even odds, by the Bayes factor of a prior that is worth one row or cluster."""
    return float(expit((chi_square * units / (units + 1) - count * log(units + 1)) / 2))


def as_chi_square(p_value: float, count: int = 1) -> float:
    return float(chdtri(count, max(p_value, 1e-300)))


def draws_of(answers: Sequence[Answer], seed: int) -> Floats:
    rng, shares = np.random.default_rng(seed), np.array([answer.share for answer in answers])
    counts = np.diff(np.round(_DRAWS * np.cumsum(shares) / shares.sum()), prepend=0).astype(int)
    estimates = zip((answer.estimates[0] for answer in answers), counts, strict=True)
    return rng.permutation(
        np.concatenate(
            [x.value + x.standard_error * rng.standard_t(x.dof, k) for x, k in estimates]
        )
    )
