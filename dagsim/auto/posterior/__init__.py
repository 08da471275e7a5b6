"""The posterior over linear DAGs: its mode, exact sums, and Markov chains."""
