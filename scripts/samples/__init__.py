"""The page on sample counts, results/samples.md, and its figures."""
