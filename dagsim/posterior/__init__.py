"""The posterior over DAGs: a Markov chain, and the edges' probabilities from it."""
