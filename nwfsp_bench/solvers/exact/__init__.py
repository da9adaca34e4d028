"""The exact solver: a sequence and a bound at any time limit, and a proof when they meet."""
