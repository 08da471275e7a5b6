"""Least squares on the triangular factor, best subsets, Algorithm 1's test and the Lasso.

Every sum of squares here is divided by the number of samples, so a squared norm is an MSE.
"""
