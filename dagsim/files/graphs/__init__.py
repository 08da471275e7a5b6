"""Graph files, one module a format. Each understands a token or refuses it with its line."""
