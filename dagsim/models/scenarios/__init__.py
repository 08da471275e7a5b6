"""Ways of breaking the model's assumptions, as real data do: one file each, and their registry."""
