"""Gao'22 for d = 1, computed from XᵀX: the control in normal_equations.yaml."""

import numpy as np


def learn(data: np.ndarray, b_min: float) -> np.ndarray:
    gram = data.T @ data / len(data)
    variances = gram.diagonal()
    mse = variances - gram**2 / variances[:, None]  # [regressor, target]
    placed, edges = [int(variances.argmin())], np.zeros_like(gram)
    while len(placed) < len(gram):
        candidates = mse[placed]
        candidates[:, placed] = np.inf
        row, node = divmod(int(candidates.argmin()), len(gram))
        edges[placed[row], node] = variances[node] - mse[placed[row], node] >= b_min**2 / 2
        placed.append(node)
    return edges
