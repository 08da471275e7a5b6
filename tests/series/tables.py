"""Small time series with known links."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from dagsim.core.graphs.lags import is_own_lag


def remembered(noise, memory):
    return lfilter([1], [1, -memory], noise, axis=0)


def earlier(values, lag=1):
    return np.append(np.zeros(lag), values[:-lag])


def frame(columns):
    return pd.DataFrame(np.column_stack(columns), columns=list("abcdefgh")[: len(columns)])


def noises(count, m, seed=0):
    return np.random.default_rng(seed).normal(size=(count, m))


def chain(m=500, seed=0):
    """a drives b two steps later, and b drives c at once. d stands alone."""
    e = noises(4, m, seed)
    a = remembered(e[0], 0.7)
    b = remembered(e[1] + 0.6 * earlier(a, 2), 0.4)
    return frame([a, b, remembered(e[2] + 0.6 * b, 0.5), remembered(e[3], 0.8)])


CHAIN = {("a@2", "b"), ("b", "c")}


def walks(seed, m=200):
    rng = np.random.default_rng(seed)
    return frame((rng.normal(size=(6, m)) + rng.normal(0, 0.3, (6, 1))).cumsum(axis=1))


def diaries(seed, subjects=40, days=25):
    """a drives b a day later. The rows are shuffled, and one in ten is lost."""
    rng, parts = np.random.default_rng(seed), []
    for person in range(subjects):
        e = rng.normal(size=(3, days + 20))
        a = remembered(e[0], 0.7)
        own = frame([a, remembered(e[1] + 0.7 * earlier(a), 0.3), remembered(e[2], 0.6)])[20:]
        parts.append((own + rng.normal(0, 2, 3)).assign(person=f"p{person}", day=range(days)))
    return pd.concat(parts).sample(frac=0.9, random_state=seed)


def links(graph):
    return {edge for edge in graph.edges if not is_own_lag(edge)}


def warned(graph):
    return {x.name for x in graph.findings if x.gravity != "note"}
