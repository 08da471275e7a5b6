"""The additive model of a node given its parents: curves, categories and any noise."""
