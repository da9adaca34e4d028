"""Parameters and a seed in, an instance out."""
