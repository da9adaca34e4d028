"""`hybrid` and `exact` for the total flow time."""
