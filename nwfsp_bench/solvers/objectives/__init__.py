"""What only one objective can do faster, or prove."""
