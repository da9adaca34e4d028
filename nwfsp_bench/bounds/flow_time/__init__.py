"""Bounds on the total flow time."""
