"""Orders and parent sets under a score. Compiled, like `regression`, and in its units."""
