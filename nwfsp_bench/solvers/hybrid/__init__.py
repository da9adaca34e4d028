"""The strongest heuristic: edge assembly, with guided annealing where jobs can wait for their release."""
