"""One table -> one graph: data checks, the fit, diagnostics and the bootstrap."""
