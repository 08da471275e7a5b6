"""Figures of sweeps, and pictures of graphs."""
