"""A paper's tables: what their cells hold, and how each format writes them."""
