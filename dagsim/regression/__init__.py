"""Least squares on the triangular factor, best subsets and the Lasso.

Every sum of squares here is divided by the number of samples, so a squared norm is an MSE.
"""
