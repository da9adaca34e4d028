"""Compiling kernels with numba: the decorators, their cache on disk, and explicit vectors."""
