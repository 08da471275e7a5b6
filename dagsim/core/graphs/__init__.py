"""Graphs, their equivalence classes, and the distances between them."""
