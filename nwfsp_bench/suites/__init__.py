"""Named suites, instance sets on disk, best-known solutions and publishing."""
