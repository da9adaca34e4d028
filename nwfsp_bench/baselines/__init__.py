"""Constructive heuristics and lower bounds."""
