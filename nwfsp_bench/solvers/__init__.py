"""The solvers and their lookup by name."""
