"""The runner, from a config to trials to results."""
