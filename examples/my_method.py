import numpy as np


def learn(data: np.ndarray, b_min: float = 0.5, share: float = 0.5) -> np.ndarray:
    """Order by variance, regress on the earlier nodes, and keep the large coefficients."""
    order, weights = np.argsort(data.var(axis=0)), np.zeros((data.shape[1],) * 2)
    for position, child in enumerate(order):
        earlier = order[:position]
        weights[earlier, child] = np.linalg.lstsq(data[:, earlier], data[:, child], rcond=None)[0]
    return np.abs(weights) >= share * b_min  # [parent, child]
