"""Least squares on the triangular factor, and the searches built on it: the only compiled code.

Every sum of squares here is divided by the number of samples, so a squared norm is an MSE.
"""
