"""What both models use: a table's statistic, misfit, and the shape of noise."""
