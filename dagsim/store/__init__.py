"""The results folder: rows, their summary, and the record of what they came from."""
