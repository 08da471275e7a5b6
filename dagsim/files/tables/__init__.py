"""Users' tables of samples: from a file in any format to a DataFrame of numbers."""
