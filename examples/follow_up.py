"""A new first phase for Algorithm 1, and a new family of graphs."""

import numpy as np

import dagsim


def by_variance(data: np.ndarray, d: int, b_min: float) -> dagsim.Graph:
    """Order the columns by their variance, and leave the parents to Algorithm 1."""
    order = np.argsort(np.square(data).mean(axis=0)).tolist()
    return dagsim.learn(data, "alg1", d=d, b_min=b_min, ordering=order, center=False)


def star(n: int, rng: np.random.Generator) -> np.ndarray:
    """One parent of all the others, so that τ grows with n."""
    edges = np.zeros((n, n), bool)
    edges[0, 1:] = True
    return edges
