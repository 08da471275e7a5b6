"""A table of cells with its columns' names and kinds, and its rows' conditions."""
