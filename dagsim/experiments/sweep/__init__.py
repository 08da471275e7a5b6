"""Sweeps: planning one, computing a trial, running them all, and reading the results back."""
