"""Sets for others: the datasheet and archive, verifying, and taking in improvements."""
