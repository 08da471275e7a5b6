"""What to adjust for, the regression on the user's rows, its errors, and its sensitivity."""
