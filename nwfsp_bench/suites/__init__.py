"""Named suites, sets on disk, best-known solutions, and choosing among sources."""
