"""Linear models on DAGs: their families, their noise and the quantities that the paper studies."""
