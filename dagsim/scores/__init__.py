"""What a score needs of a table, and how well a graph fits it."""
