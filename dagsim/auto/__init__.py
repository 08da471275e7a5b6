"""The default learner, from a table to candidate fits, one choice, and its checks."""
