"""Learners' mean ranks over many settings, with Friedman's test and Nemenyi's (Demšar 2006)."""

from collections.abc import Mapping, Sequence
from math import inf, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from dagsim.core.errors import InputError, flag, listed
from dagsim.experiments.report.compare.paired import LEVEL, charged_values, find_measure, has_values
from dagsim.experiments.store.setting import MODEL_KEYS

FEWEST_SETTINGS = 3


class Ranks(NamedTuple):
    means: pd.Series  # by label, the best first
    settings: int
    p_value: float  # that all the learners are alike
    critical_difference: float  # two mean ranks that lie closer may differ by chance
    measure: str
    titles: Mapping[str, str]
    remarks: Sequence[str]

    @property
    def cliques(self) -> list[tuple[int, int]]:
        """The first and last places of each largest group that the test does not tell apart."""
        ranks = self.means.to_numpy()
        reach = self.critical_difference if self.p_value < LEVEL else inf
        lasts = (np.searchsorted(ranks, ranks + reach) - 1).tolist()
        pairs = enumerate(lasts)
        return [(a, b) for a, b in pairs if a < b and (a == 0 or lasts[a - 1] < b)]

    @property
    def legend(self) -> str:
        p = "p < 0.001" if self.p_value < 0.001 else f"p = {self.p_value:.2g}"
        text = (
            f"Mean ranks over {self.settings} settings; 1 is best. Friedman's test that all are "
            f"alike: {p}. Nemenyi's critical difference at 5% is {self.critical_difference:.2f}. "
            "The tests take the settings for independent, though they may share graphs."
        )
        return " ".join([text, *self.remarks])


def setting_means(summary: pd.DataFrame, trials: pd.DataFrame | None, name: str) -> pd.DataFrame:
    """[setting, learner]: higher is better. A failed trial counts against its learner."""
    if not (sign := find_measure(name).sign):
        raise InputError(f"no value of {name} is better than another, so it gives no ranks")
    found = []
    for _, rows in (summary if trials is None else trials).groupby(list(MODEL_KEYS), dropna=False):
        if trials is None:  # without the rows, any failure puts a learner last
            rows = rows.set_index("learner")
            found.append((sign * rows[name]).mask(rows["failed"] > 0, -inf))
            continue
        means = sign * charged_values(rows, name).mean()
        is_ok = rows.groupby("learner")["status"].agg(lambda own: own.eq("ok").any())
        found.append(means[[has_values(rows, x, name) or not is_ok[x] for x in means.index]])
    return pd.DataFrame(found).reset_index(drop=True)


def ranks_of(
    means: pd.DataFrame,
    name: str,
    titles: Mapping[str, str],
    remarks: Sequence[str],
    are_chosen: bool,
) -> Ranks:
    """Ranks need every learner in every setting. If the learners `are_chosen`, settings go."""
    means, notes = means.dropna(axis="columns", how="all"), [*dict.fromkeys(filter(None, remarks))]
    whole = means.dropna(axis="index" if are_chosen else "columns")
    if lost := len(means) - len(whole):
        notes.insert(0, f"Left out: {lost} setting(s) that lack one of these learners.")
    if absent := [titles[label] for label in means if label not in whole]:
        notes.insert(0, f"Left out, for lacking some setting: {listed(absent)}.")
    count, k = whole.shape
    if k < 2 or count < FEWEST_SETTINGS:
        raise InputError(
            f"ranks need two learners or more with {name} in the same {FEWEST_SETTINGS} settings "
            f"or more, and here are {k} in {count}; {flag('--learner')} chooses the learners"
        )
    ranks = whole.astype(float).round(10).rank(axis=1, ascending=False)
    gaps = ranks.to_numpy() - (k + 1) / 2
    # This form of the statistic allows for ties.
    chi_square = (k - 1) * np.square(gaps.sum(axis=0)).sum() / (np.square(gaps).sum() or 1)
    p_value = float(scipy.stats.chi2.sf(chi_square, k - 1))
    reach = scipy.stats.studentized_range.isf(LEVEL, k, inf) * sqrt(k * (k + 1) / 12 / count)
    in_order = ranks.mean().sort_values(kind="stable")
    return Ranks(in_order, count, p_value, float(reach), name, titles, notes)
