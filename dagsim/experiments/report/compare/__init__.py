"""Paired tests between learners, and which of them count as best."""
