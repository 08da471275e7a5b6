"""The posterior over DAGs: exact sums, Markov chains, and the effects that follow from it."""
