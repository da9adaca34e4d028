"""Runs in; tables, statistics, plots and HTML out. Nothing here runs a solver."""
