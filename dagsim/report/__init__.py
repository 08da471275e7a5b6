"""Summary tables and graphs -> pictures."""
