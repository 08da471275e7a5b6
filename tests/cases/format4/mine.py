import numpy as np

import dagsim


def star(n, rng):
    weights = np.zeros((n, n))
    weights[0, 1:] = 3.0
    return weights


def matrix(data):
    return np.triu(np.abs(np.corrcoef(data.T)) > 0.6, 1)


def ordered(data):
    order = np.argsort(data.var(axis=0)).tolist()
    return dagsim.Graph(len(order), zip(order[:1], order[1:2]), order=order)
