"""All that touches numba: compiling kernels, and keeping them between runs."""
