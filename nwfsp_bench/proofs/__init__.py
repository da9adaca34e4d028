"""Certificates of lower bounds, and their checker, which shares no code with what it checks."""
