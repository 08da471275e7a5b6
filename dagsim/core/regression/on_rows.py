"""Small regressions on the rows themselves, in plain NumPy. Arrays are [term, row]."""

import numpy as np

from dagsim.core.array_types import Floats

_RIDGE = 1e-9  # of each term's own square, so that terms which repeat share their weight


def solve_normal(products: Floats, overlaps: Floats) -> Floats:
    """[response, term], from the terms' products with each other and with the responses."""
    ridge = np.diag(_RIDGE * products.diagonal() + 1e-12)
    return np.asarray(np.linalg.solve(products + ridge, overlaps).T)


def weights_on(terms: Floats, responses: Floats) -> Floats:
    return solve_normal(terms @ terms.T, terms @ responses.T)


def residuals_on(terms: Floats, responses: Floats) -> Floats:
    return np.asarray(responses - weights_on(terms, responses) @ terms)
