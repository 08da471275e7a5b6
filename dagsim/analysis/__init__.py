"""One table to an answer in words: a graph with its verdict, or an effect."""
