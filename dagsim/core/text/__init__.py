"""Text in and out: decoding, unpacking, YAML, CSV cells, safe writing and terminal output."""
