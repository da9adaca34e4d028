"""The makespan's own pricing and dominance."""
