"""What the thesis and the literature compare with: constructive heuristics and LB1."""
