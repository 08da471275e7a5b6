"""The results folder: rows, graphs, the summary, and the record of what they came from."""
