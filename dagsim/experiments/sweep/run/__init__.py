"""Running a plan: which rows are missing, who computes them, and what a fault costs."""
