"""Mending what real tables do to the model's assumptions: one file for each adjustment."""
