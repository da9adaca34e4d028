"""Plans runs, executes them in supervised processes, and checks and stores each result."""
