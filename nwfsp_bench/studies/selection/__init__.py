"""Choosing a hard and varied set from a pool: `measuring`, then `choosing`, then `showing`."""
