"""Calling a function safely: processes, timeouts, Dask and users' code. Knows nothing of DAGs."""
